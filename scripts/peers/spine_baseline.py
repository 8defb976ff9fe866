#!/usr/bin/env python3
"""The `spine` strategy in plain CPython, the paper's language, as a baseline for speed.

It reads what `kspine export tree`, `kspine export spines` and `kspine sample` print, and
searches each pair against a simulated oracle, and prints how many queries each search took.
"""

from __future__ import annotations

import argparse
import csv
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path


def read_rows(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


@dataclass
class Spine:
    parent: Spine | None
    level: int
    path: list[int] = field(default_factory=list)
    anchor: int = 0  # The position on the parent spine from which the component hangs.


class Tree:
    """Vertices are numbered in the order of the export, which is a preorder."""

    def __init__(self, tree_file: Path, spines_file: Path) -> None:
        rows = read_rows(tree_file)
        self.number = {vertex: index for index, (vertex, _) in enumerate(rows)}
        self.parent = [self.number.get(parent, -1) for _, parent in rows]
        self.children: list[list[int]] = [[] for _ in rows]
        self.end = list(range(1, len(rows) + 1))
        for vertex in range(1, len(rows)):
            self.children[self.parent[vertex]].append(vertex)
        for vertex in range(len(rows) - 1, 0, -1):
            self.end[self.parent[vertex]] = max(self.end[self.parent[vertex]], self.end[vertex])

        spines: dict[str, Spine] = {}
        seats: dict[int, tuple[Spine, int]] = {}
        for name, key, position, parent_key, _ in read_rows(spines_file):
            if key not in spines:
                above = spines.get(parent_key)
                spines[key] = Spine(above, above.level + 1 if above else 0)
            spines[key].path.append(self.number[name])
            seats[self.number[name]] = (spines[key], int(position))
        self.spine = [seats[vertex][0] for vertex in range(len(rows))]
        self.position = [seats[vertex][1] for vertex in range(len(rows))]
        for vertex in range(1, len(rows)):
            high, low = sorted((vertex, self.parent[vertex]), key=lambda v: self.spine[v].level)
            if component := self.component_below(self.spine[high], low):
                component.anchor = self.position[high]

    def component_below(self, spine: Spine, vertex: int) -> Spine | None:
        """The child component of `spine` that holds `vertex`, if any does."""
        component: Spine | None = self.spine[vertex]
        while component and component.parent is not spine:
            component = component.parent
        return component

    def toward(self, vertex: int, target: int) -> int:
        if vertex == target:
            return vertex
        if not vertex < target < self.end[vertex]:
            return self.parent[vertex]
        children = self.children[vertex]
        return children[bisect_right(children, target) - 1]


class Oracle:
    """Answers for one target, and remembers its answers so as to count each vertex once."""

    def __init__(self, tree: Tree, target: int) -> None:
        self.tree = tree
        self.target = target
        self.answers: dict[int, int] = {}

    def ask(self, vertex: int) -> int:
        if vertex not in self.answers:
            self.answers[vertex] = self.tree.toward(vertex, self.target)
        return self.answers[vertex]


def exponential_search(tree: Tree, spine: Spine, anchor: int, oracle: Oracle) -> tuple[int, int]:
    """The vertex whose answer is not along the spine, and that answer."""

    def ask(position: int) -> int:
        answer = oracle.ask(spine.path[position])
        return tree.position[answer] - position if tree.spine[answer] is spine else 0

    offset = 0
    step = heading = ask(anchor)
    if step:
        room = len(spine.path) - 1 - anchor if step > 0 else anchor
        short, offset = 0, 1
        while (heading := ask(anchor + step * offset)) == step:
            short, offset = offset, min(2 * offset, room)
        past = offset
        while heading:
            offset = (short + past) // 2
            heading = ask(anchor + step * offset)
            short, past = (offset, past) if heading == step else (short, offset)
    vertex = spine.path[anchor + step * offset]
    return vertex, oracle.ask(vertex)


def search(tree: Tree, prediction: int, oracle: Oracle) -> int:
    answer = oracle.ask(prediction)
    if answer == prediction:
        return prediction
    # Start from the highest spine that meets the side that the answer points to.
    spine = below = tree.spine[answer]
    while below.parent:
        if tree.toward(prediction, below.parent.path[below.anchor]) == answer:
            spine = below.parent
        below = below.parent
    start = prediction if tree.spine[prediction].level >= spine.level else answer
    while True:
        holding = tree.component_below(spine, start)
        anchor = holding.anchor if holding else tree.position[start]
        vertex, answer = exponential_search(tree, spine, anchor, oracle)
        entered = tree.component_below(spine, answer)
        if entered is None:
            return vertex
        if entered is not holding:
            start = answer
        spine = entered


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("tree", "spines", "pairs"):
        parser.add_argument(name, type=Path, help=f"the {name} as CSV")
    args = parser.parse_args()
    tree = Tree(args.tree, args.spines)
    pairs = [(tree.number[row[0]], tree.number[row[1]]) for row in read_rows(args.pairs)]

    counts = []
    for prediction, target in pairs:
        oracle = Oracle(tree, target)
        if search(tree, prediction, oracle) != target:
            raise SystemExit("a search did not end on its target")
        counts.append(len(oracle.answers))
    print(*counts, sep="\n")


if __name__ == "__main__":
    main()
