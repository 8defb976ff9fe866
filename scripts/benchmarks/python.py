"""Benchmarks of strategies of one's own, and of the Python package."""

from __future__ import annotations

import json
from functools import partial
from typing import Callable

from .bench import SCRIPTS, Bench
from .measure import Cost, Word, best_of, compare, measure, output, show

RUN = """
import sys, kspine
store, strategies, samples, out = sys.argv[1:]
tree = kspine.Tree.open(store)
names = strategies.split(",")
kspine.run(tree, distances=range(1, 101), samples=samples, strategies=names).save(out)
"""
MATRICES = """
import json, sys, time, kspine, scipy.io, scipy.sparse
path, turns = sys.argv[1], int(sys.argv[2])
both = scipy.io.mmread(path)
lower = scipy.sparse.tril(both)
sources = {
    "Its text file": (kspine.Tree.open, path),
    "CSR, symmetric": (kspine.Tree.from_scipy, both.tocsr()),
    "CSR, one triangle": (kspine.Tree.from_scipy, lower.tocsr()),
    "COO, symmetric": (kspine.Tree.from_scipy, both),
    "COO, one triangle": (kspine.Tree.from_scipy, lower),
}
seconds, heights = {name: [] for name in sources}, set()
for _ in range(turns):
    for name, (make, source) in sources.items():
        started = time.perf_counter()
        tree = make(source)
        seconds[name].append(time.perf_counter() - started)
        heights.add((tree.info()["edges"], tree.info()["height"]))
        del tree
assert len(heights) == 1
print(json.dumps(seconds))
"""


def custom(bench: Bench) -> None:
    """Algorithm 1 written against the public view, against the built-in one."""
    flags: list[Word] = ["--release", "--manifest-path", SCRIPTS.parent / "Cargo.toml"]
    print(output("cargo", "run", "-q", *flags, "--example", "algorithm_1", bench.road_file()))


def python(bench: Bench) -> None:
    """Experiments from Python against the command's, and SciPy matrices against their files."""
    interpreter = bench.peer_python("scipy")
    output(interpreter, "-m", "pip", "install", "--quiet", "--force-reinstall", SCRIPTS.parent)
    store, out = bench.store(bench.road_file()), bench.work / "results"
    for strategies, samples in [("spine", 500_000), ("trace,centroid,spine,weighted", 100_000)]:
        flags: list[Word] = ["--distances", "1-100", "--samples", samples, "--out", out]
        contenders: dict[str, Callable[[], Cost]] = {
            "The command": partial(
                measure, bench.kspine, "run", "-q", store, "--strategies", strategies, *flags
            ),
            "Python": partial(measure, interpreter, "-c", RUN, store, strategies, samples, out),
        }
        compare(strategies, best_of(bench.turns, contenders))
    for order in ("sorted", "random"):
        graph = bench.social(bench.scaled(1_000_000, 20_000_000), order)
        seconds = json.loads(output(interpreter, "-c", MATRICES, graph, bench.turns))
        unit = min(seconds["Its text file"])
        rows = [
            [name, f"{min(times):.2f} s", f"{max(times):.2f} s", f"{min(times) / unit:.2f}"]
            for name, times in seconds.items()
        ]
        show([f"In {order} order", "Time", "Slowest turn", "Ratio"], rows)
