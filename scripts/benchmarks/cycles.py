"""Benchmarks of searches without a tree."""

from __future__ import annotations

import json
import zipfile
from functools import partial
from pathlib import Path

from .bench import Bench
from .choosing import waits
from .measure import Word, best_of, measure, output, show

# The same method as `centroid`'s. It prints the seconds and the queries of a search.
NETWORKX = """
import random, sys, time, networkx
graph = networkx.read_edgelist(sys.argv[1], nodetype=int)

def look(vertex, left):
    parents = networkx.predecessor(graph, vertex)
    steps, sides = {vertex: set()}, {step: set() for step in graph[vertex]}
    for node in list(parents)[1:]:
        first = parents[node] == [vertex]
        steps[node] = {node} if first else set().union(*(steps[up] for up in parents[node]))
        for step in steps[node] if node in left else ():
            sides[step].add(node)
    return parents, steps, sides

def median(vertex, left):
    while True:
        parents, steps, sides = look(vertex, left)
        heavy = max(sides, key=lambda step: len(sides[step]))
        if 2 * len(sides[heavy]) <= len(left):
            return vertex, sides
        below = {node: int(node in left) for node in parents}
        for vertex in reversed(parents):
            if 2 * below[vertex] > len(left):
                break
            below[max(parents[vertex], key=lambda up: heavy in steps[up])] += below[vertex]

random.seed(1)
targets, queries, started = random.sample(list(graph), 1), 0, time.perf_counter()
for target in targets:
    left, vertex = set(graph), min(graph)
    while True:
        (vertex, sides), queries = median(vertex, left), queries + 1
        if vertex == target:
            break
        left = next(side for side in sides.values() if target in side)
print((time.perf_counter() - started) / len(targets), queries / len(targets))
"""


def edge_list(bench: Bench) -> Path:
    """The road graph's zip has a Matrix Market file."""
    with zipfile.ZipFile(bench.road_file()) as archive:
        text = archive.read(next(name for name in archive.namelist() if name.endswith(".mtx")))
    path, lines = bench.work / "road.edges", text.decode().splitlines()
    path.write_text("\n".join([line for line in lines if not line.startswith("%")][1:]))
    return path


def cycles(bench: Bench) -> None:
    """A search without a tree on the road graph, against a breadth-first search and NetworkX."""
    edges, plain, python = (
        edge_list(bench),
        bench.peer_binary("breadth"),
        bench.peer_python("networkx"),
    )
    flags: list[Word] = ["--tree", "none", "--threads", 1, "--distances", "10,100", "--seconds", 2]
    times: dict[str, list[float]] = {}
    for _ in range(bench.turns):
        times.setdefault("A plain breadth-first search", []).append(float(output(plain, edges)))
        printed = output(
            bench.kspine,
            "bench",
            "-q",
            edges,
            "--json",
            "--strategies",
            "centroid,weighted,bayes",
            *flags,
        )
        for row in json.loads(printed):
            name = f"`{row['strategy']}`, d = {row['distance']}"
            times.setdefault(name, []).append(1 / row["searches_per_second"])
        peer = float(output(python, "-c", NETWORKX, edges).split()[0])
        times.setdefault("`centroid`'s method on NetworkX", []).append(peer)
    unit = min(next(iter(times.values())))
    rows = [
        [name, f"{1000 * min(seconds):,.2f} ms", f"{min(seconds) / unit:,.1f}"]
        for name, seconds in times.items()
    ]
    show(["One search", "Time", "Breadth-first searches"], rows)


def untreed(bench: Bench) -> None:
    """The wait for each query on the social graph without a tree, against building its store."""
    store, n = bench.work / "social-none.store", bench.vertices
    build = partial(
        measure, bench.kspine, "build", "-q", bench.social(), "--tree", "none", "--out", store
    )
    built = best_of(bench.turns, {"build": build})["build"]
    guess: list[Word] = ["--prediction", n // 2]
    cases: dict[str, list[Word]] = {
        "`centroid`": [],
        "`weighted`": guess,
        "`bayes`, allowing for 5% of wrong answers": [*guess, "--error-rate", 0.05],
    }
    rows = [["Building the store", "", built.cells()[0], built.cells()[2]]]
    for name, flags in cases.items():
        command: list[Word] = [bench.kspine, "search", "-q", store, "--json", *flags]
        turns = [waits(command, ["--target", n // 3]) for _ in range(bench.turns)]
        slowest, memory = min(map(max, turns)), measure(*command, "--target", n // 3).cells()[2]
        rows.append([name, str(len(turns[0])), f"{slowest:.2f} s", memory])
    show(["", "Queries", "Longest wait", "Peak anonymous"], rows)
