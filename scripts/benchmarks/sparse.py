"""Benchmarks on roads and trees, where the work for each vertex outweighs that for the edges."""

from __future__ import annotations

import shutil
from functools import partial
from pathlib import Path

from .bench import BRIEF, Bench
from .building import SCIPY
from .measure import COST, Cost, Word, best_of, compare, measure, output, show, show_stages

PAPER: list[Word] = ["--strategies", "trace,centroid,spine"]
# igraph's depth-first search for Python is not native code, so it gets a breadth-first one.
IGRAPH = """
import sys, igraph
igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).bfs(1)
"""


def road(bench: Bench) -> Path:
    return bench.generated("road", "sorted", bench.scaled(24_000_000, 0)[0])


def without_header(matrix: Path) -> Path:
    edges = matrix.with_suffix(".edges")
    with matrix.open("rb") as source, edges.open("wb") as copy:
        while source.readline().startswith(b"%"):
            pass
        shutil.copyfileobj(source, copy)
    return edges


def roads(bench: Bench) -> None:
    """A road graph of 24 million vertices, against SciPy and igraph."""
    graph, python = road(bench), bench.peer_python("scipy", "igraph")
    contenders = bench.versions(graph, BRIEF, "roads")
    contenders["SciPy"] = partial(measure, python, "-c", SCIPY, graph)
    contenders["igraph"] = partial(measure, python, "-c", IGRAPH, without_header(graph))
    costs = best_of(bench.turns, contenders)
    kspine_cost = costs["kspine"]
    same = sum((kspine_cost.stages or {})[stage] for stage in ("parse", "sort", "dfs"))
    rows = [
        [
            name,
            *cost.cells(),
            f"{cost.seconds / same:.2f}",
            f"{cost.seconds / kspine_cost.seconds:.2f}",
        ]
        for name, cost in costs.items()
    ]
    show(["Tool", *COST, "Over kspine's parse, sort and DFS", "Over its whole run"], rows)
    show_stages(costs)


def sparse(bench: Bench) -> None:
    """Whole runs on a road graph and on two trees, and the first on one thread too."""
    graph, size = road(bench), bench.scaled(10_000_000, 0)[0]
    runs: dict[str, tuple[Path, list[Word]]] = {
        "Road, one distance": (graph, [*PAPER, "--distances", 10]),
        "Its store": (bench.store(graph), PAPER),
        "Road": (graph, []),
        "Random tree": (bench.generated("random", "random", size), []),
        "Recursive tree": (bench.generated("recursive", "random", size), []),
    }
    for name, (path, flags) in runs.items():
        contenders = bench.versions(path, flags, name)
        if name == "Road":
            alone: list[Word] = ["--threads", 1]
            contenders["One thread"] = partial(bench.run, [bench.kspine], path, alone, name)
        costs = best_of(bench.turns, contenders)
        compare(name, costs)
        show_stages(costs)


def continent(bench: Bench) -> None:
    """A road graph of 100 million vertices, against one of 10 million."""
    sizes = [bench.scaled(size, 0)[0] for size in (10_000_000, 100_000_000)]

    def turn(size: int) -> Cost:
        graph = bench.generated("road", "sorted", size)
        output("wc", "-l", graph)
        return bench.run([bench.kspine], graph, BRIEF, f"road {size}")

    costs = best_of(bench.turns, {f"{size:,}": partial(turn, size) for size in sizes})
    each = [cost.seconds / size for size, cost in zip(sizes, costs.values())]
    rows = [
        [name, *cost.cells(), f"{256 + (64 * size >> 20):,} MiB", f"{per_vertex / each[0]:.2f}"]
        for (name, cost), size, per_vertex in zip(costs.items(), sizes, each)
    ]
    show(["Vertices", *COST, "Allowed", "Time a vertex"], rows)
    show_stages(costs)
