"""Benchmarks of searches and experiments."""

from __future__ import annotations

import json
import re
import sys
from functools import partial
from pathlib import Path
from typing import Callable

from .bench import SCRIPTS, Bench
from .measure import Cost, Word, best_of, compare, measure, output, show


def rates(bench: Bench, store: Path, distance: int) -> dict[tuple[str, int], float]:
    """Searches a second, by strategy and number of threads."""
    flags: list[Word] = ["--strategies", "spine,weighted", "--distances", distance]
    flags += ["--threads", 2, "--seconds", 1]
    rows = json.loads(output(bench.kspine, "bench", store, "--json", *flags))
    return {(row["strategy"], row["threads"]): row["searches_per_second"] for row in rows}


def search(bench: Bench) -> None:
    """Searches a second on the road graph, against the CPython baseline."""
    store = bench.store(bench.road_file())
    files = [bench.work / f"{name}.csv" for name in ("tree", "spines", "pairs")]
    for file in files[:2]:
        file.write_text(output(bench.kspine, "export", file.stem, store))
    rows = []
    for d in (10, 30, 100):
        flags: list[Word] = ["--distance", d, "--samples", 30000]
        files[2].write_text(output(bench.kspine, "sample", store, *flags))
        turns = []
        for _ in range(bench.turns):
            python = json.loads(output(sys.executable, SCRIPTS / "spine_baseline.py", *files))
            kspine_rates = rates(bench, store, d)
            turns.append(
                (
                    python["searches_per_second"],
                    kspine_rates["spine", 1],
                    kspine_rates["spine", 2],
                    kspine_rates["weighted", 1],
                )
            )
        best = [max(column) for column in zip(*turns)]
        rows.append([str(d), *(f"{rate:,.0f}" for rate in best), f"{best[1] / best[0]:.0f}"])
    columns = ["CPython `spine`", "`spine`", "`spine`, 2 threads", "`weighted`"]
    show(["d", *columns, "`spine` over CPython"], rows)


def experiment(bench: Bench) -> None:
    """The paper's experiment on the road graph, and a default run on the social one."""
    paper = (SCRIPTS.parent / "config/paper.toml").read_text()
    flags: list[Word] = []
    for key, value in re.findall(r"^(seed|samples|distances|strategies) = (.*)$", paper, re.M):
        flags += [f"--{key}", re.sub(r'[][" ]', "", value)]
    contenders = bench.versions(bench.road_file(), flags, "paper")
    compare("The paper's settings, on the road graph", best_of(bench.turns, contenders))
    contenders = bench.versions(bench.store(bench.social()), [], "default")
    compare("A default `run`, on the social store", best_of(bench.turns, contenders))


def store(bench: Bench) -> None:
    """Work on a store, against building it."""
    path = bench.work / "social.store"
    one: list[Word] = ["--prediction", 1, "--target", 2]
    contenders: dict[str, Callable[[], Cost]] = {
        "`build`": partial(measure, bench.kspine, "build", "-q", bench.social(), "--out", path),
        "`verify`": partial(measure, bench.kspine, "verify", "-q", path, "--scratch", bench.work),
        "One `search`": partial(measure, bench.kspine, "search", "-q", path, *one),
    }
    compare("Command", best_of(bench.turns, contenders))
