"""Benchmarks of the way from a file to a tree."""

from __future__ import annotations

import json
import shutil
import sys
from functools import partial
from typing import Callable

from .bench import BRIEF, SCRIPTS, Bench
from .measure import COST, Cost, Word, best_of, compare, measure, output, show, show_stages
from .spellings import write_all

SCIPY = """
import sys, scipy.io, scipy.sparse.csgraph
scipy.sparse.csgraph.depth_first_order(scipy.io.mmread(sys.argv[1]).tocsr(), 0)
"""
NETWORKIT = """
import sys, networkit
networkit.readGraph(sys.argv[1], networkit.Format.MatrixMarket)
"""


def install_peers(bench: Bench) -> dict[str, list[Word]]:
    python = bench.peer_python("scipy", "networkit")
    return {
        "SciPy": [python, "-c", SCIPY],
        "graph_builder": [bench.peer_binary("peer")],
        "NetworKit": [python, "-c", NETWORKIT],
    }


def peers(bench: Bench) -> None:
    """A text file to results, sorted and in random order, against other tools."""
    commands = install_peers(bench)
    for order in ("sorted", "random"):
        graph = bench.social(order=order)
        contenders = bench.versions(graph, BRIEF, "social")
        for name, command in commands.items():
            contenders[name] = partial(measure, *command, graph)
        # NetworKit is far behind, and would take longer than all the other turns together.
        slow = {"NetworKit, one turn": contenders.pop("NetworKit")}
        costs = {**best_of(bench.turns, contenders), **best_of(1, slow)}
        compare(f"In {order} order", costs)
        show_stages(costs)


def warm(bench: Bench) -> None:
    """The sorted file against SciPy, with each turn run three times in a row."""
    # On a virtual machine, memory that has just been used is much quicker to get again. That helps
    # SciPy, which needs gigabytes, more than it helps kspine.
    contenders = bench.versions(bench.social(), BRIEF, "social")
    contenders["SciPy"] = partial(measure, *install_peers(bench)["SciPy"], bench.social())

    def in_a_row(run: Callable[[], Cost]) -> Cost:
        return best_of(3, {"": run})[""]

    turns = {name: partial(in_a_row, run) for name, run in contenders.items()}
    costs = best_of(bench.turns, turns)
    compare("Three times in a row", costs)
    show_stages(costs)


def files(bench: Bench) -> None:
    """Text ids, long ids, quoted CSV and METIS, against two plain numbers a line."""
    size = bench.scaled(1_000_000, 20_000_000)
    contenders: dict[str, Callable[[], Cost]] = {}
    for name, path in write_all(bench.social(size, "random"), size[0]).items():
        # Other ids sort in another order, and so give another tree.
        same = name if name.endswith("ids") else "spellings"
        contenders[name] = partial(bench.run, [bench.kspine], path, BRIEF, same)
    compare("The file", best_of(bench.turns, contenders))


def zipped(bench: Bench) -> None:
    """The file in random order from a zip, against `unzip -p`."""
    graph = bench.social(order="random")
    archive = graph.with_suffix(".zip")
    if not archive.exists():
        output("zip", "-1", "--junk-paths", archive, graph)
    contenders: dict[str, Callable[[], Cost]] = {
        "kspine, from the zip": partial(bench.run, [bench.kspine], archive, BRIEF, "social"),
        "kspine, from the plain file": partial(bench.run, [bench.kspine], graph, BRIEF, "social"),
        "`unzip -p` alone": partial(measure, "unzip", "-p", archive),
    }
    compare("Command", best_of(bench.turns, contenders))


def beyond(bench: Bench) -> None:
    """A CSR of 10.7 GB with 1 GiB of memory left, against the same with all. Linux only."""
    graph = bench.social(bench.scaled(6_000_000, 1_340_000_000), "random")
    seconds = bench.work / "seconds"

    def with_all() -> Cost:
        # The turn before has pushed the file out of the system's cache.
        output("wc", "-l", graph)
        return bench.run([bench.kspine], graph, BRIEF, "beyond")

    def with_little() -> Cost:
        holder: list[Word] = [sys.executable, SCRIPTS / "benchmarks/hold_memory.py", 1024, seconds]
        cost = bench.run([*holder, bench.kspine], graph, BRIEF, "beyond")
        cost.seconds = float(seconds.read_text())
        return cost

    costs = best_of(bench.turns, {"All": with_all, "1 GiB": with_little})
    compare("Memory left", costs)
    show_stages(costs)


def scale(bench: Bench) -> None:
    """The social graph's file, against one of --factor times its size, in both orders."""
    sizes = [(bench.vertices * times, bench.edges * times) for times in (1, bench.factor)]

    def turn(size: tuple[int, int], order: str) -> Cost:
        # The smaller file is always in the system's cache, and the larger as far as it fits.
        output("wc", "-l", bench.social(size, order))
        return bench.run([bench.kspine], bench.social(size, order), BRIEF, str(size))

    for order in ("random", "sorted"):
        costs = best_of(bench.turns, {f"{size[1]:,}": partial(turn, size, order) for size in sizes})
        per_edge = [cost.seconds / size[1] for size, cost in zip(sizes, costs.values())]
        rows = [
            [name, *cost.cells(), f"{256 + (64 * n >> 20):,} MiB", f"{each / per_edge[0]:.2f}"]
            for (name, cost), (n, _), each in zip(costs.items(), sizes, per_edge)
        ]
        show([f"Edges in {order} order", *COST, "Allowed", "Time an edge"], rows)
        show_stages(costs)

    store = bench.store(bench.social(sizes[1]))
    output(bench.kspine, "verify", store, "--scratch", bench.work)
    info = json.loads(output(bench.kspine, "info", store, "--json"))
    shutil.rmtree(store)
    if (info["tree_vertices"], info["edges"] + info["repeats"]) != sizes[1]:
        raise SystemExit("the store is not the graph that was generated")
