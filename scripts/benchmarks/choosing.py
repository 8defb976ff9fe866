"""Benchmarks of the time that `bayes` takes to choose."""

from __future__ import annotations

import json
import os
import random
import subprocess
import time
from pathlib import Path
from typing import Callable

from .bench import Bench
from .measure import Word, output, show

BAYESECT = """
import sys, time, numpy, git_bayesect
vertices, times = int(sys.argv[1]), []
bisector = git_bayesect.Bisector(numpy.ones(vertices))
for _ in range(5):
    started = time.perf_counter()
    index = bisector.select()
    bisector.record(index, index <= vertices // 3)
    times.append(time.perf_counter() - started)
print(min(times))
"""


def waits(command: list[Word], simulation: list[Word]) -> list[float]:
    """Types the answers of a simulated search, and returns the wait for each prompt."""
    queries = json.loads(output(*command, *simulation))["queries"]
    started, seconds, pipe = time.perf_counter(), [], subprocess.PIPE
    with subprocess.Popen(list(map(str, command)), stdin=pipe, stdout=pipe, stderr=pipe) as search:
        assert search.stdin and search.stderr
        for query in queries:
            shown = b""
            while not shown.endswith(b"quit> "):
                more = os.read(search.stderr.fileno(), 1 << 16)
                if not more:
                    raise SystemExit(f"the search ended early: {shown.decode()}")
                shown += more
            seconds.append(time.perf_counter() - started)
            answer = query["answer"] or "here"
            started = time.perf_counter()
            os.write(search.stdin.fileno(), f"{'=' * answer.isdigit()}{answer}\n".encode())
        search.communicate()
    return seconds


def numbers(path: Path, column: str, vertices: int, draw: Callable[[], float]) -> Path:
    rows = (f"{vertex},{draw():.3f}\n" for vertex in range(1, vertices + 1))
    path.write_text(f"vertex,{column}\n" + "".join(rows))
    return path


def choice(bench: Bench) -> None:
    """The wait for each query of `bayes` on the social graph's tree, against git-bayesect's."""
    store, chance, n = bench.store(bench.social()), random.Random(1), bench.vertices
    root = json.loads(output(bench.kspine, "info", store, "--json"))["root"]
    past = bench.work / "past.csv"
    past.write_text(output(bench.kspine, "sample", store, "--distance", 30, "--samples", 100000))
    costs = numbers(bench.work / "costs.csv", "cost", n, lambda: chance.uniform(1, 10))
    prior = numbers(bench.work / "prior.csv", "weight", n, lambda: chance.expovariate(1))
    guess: list[Word] = ["--prediction", n // 2]
    flaky: list[Word] = ["--question", "under", "--root", root, "--error-rate", "learn"]
    cases: dict[str, list[Word]] = {
        "Directions, from a prediction": guess,
        "Yes/no, learning the error rate": flaky,
        "The same, with a prediction and 100,000 past pairs": [*flaky, *guess, "--history", past],
        "Yes/no, learning, with a cost for every vertex": [*flaky, "--costs", costs],
        "Directions, with a cost and a prior for every vertex": [
            "--costs",
            costs,
            "--prior",
            prior,
        ],
    }
    python = bench.peer_python("git-bayesect")
    peer = []
    starts: dict[str, list[float]] = {name: [] for name in cases}
    slowest: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(bench.turns):
        peer.append(float(output(python, "-c", BAYESECT, n)))
        for name, flags in cases.items():
            command: list[Word] = [bench.kspine, "search", "-q", store, "--json", *flags]
            simulation: list[Word] = ["--target", n // 3, "--skip-rate", 0.1]
            simulation += ["--true-error-rate", 0.05] if "learn" in flags else []
            first, *rest = waits([*command, "--strategy", "bayes"], simulation)
            starts[name].append(first)
            slowest[name].append(max(rest))
    rows = [
        [
            name,
            f"{min(starts[name]):.2f} s",
            f"{1000 * min(slowest[name]):.1f} ms",
            f"{min(peer) / min(slowest[name]):,.0f}",
        ]
        for name in cases
    ]
    rows.append(
        ["git-bayesect on a path, its quickest query", "", f"{1000 * min(peer):.0f} ms", "1"]
    )
    show(["Search", "To the first query", "Slowest later query", "git-bayesect over this"], rows)
