"""Dinitz and Dong's Algorithm 1 as a strategy of one's own, scored beside `spine-topdown`.

The two ask the same. Run it as `python examples/algorithm_1.py GRAPH`.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable
from typing import Callable

import kspine

Ask = Callable[[Hashable], Hashable]


def algorithm_1(tree: kspine.Tree, prediction: Hashable, ask: Ask) -> None:
    """Each phase finds where the way to the target leaves a spine, and goes on from there."""
    spine, start = tree.spine(0), prediction
    while True:
        anchor, branch = locate(tree, spine, start)
        entry = leave(spine, anchor, ask)
        # The start is kept while it is in the component that is entered.
        if branch.number == spine.number or branch.entry != entry:
            start, branch = entry, locate(tree, spine, entry)[1]
        spine = branch


def locate(tree: kspine.Tree, spine: kspine.Spine, vertex: Hashable) -> tuple[int, kspine.Spine]:
    """The position on `spine` that is nearest to a vertex of its component, and the child spine
    whose component holds the vertex. For a vertex of the spine itself, that is `spine` again."""
    at, position = tree.spine_of(vertex)
    branch = at
    while at.number != spine.number and at.parent is not None:
        branch, (number, position) = at, at.parent
        at = tree.spine(number)
    return position, branch


def leave(spine: kspine.Spine, anchor: int, ask: Ask) -> Hashable:
    """Asks at the anchor, then 1, 2, 4, ... steps from it until an answer points back, and then
    bisects. Returns the first answer that points off the spine."""

    def at(position: int) -> Hashable:
        return spine.vertices[position] if 0 <= position < len(spine.vertices) else None

    answer = ask(at(anchor))
    if answer not in (at(anchor - 1), at(anchor + 1)):
        return answer
    step, room = (-1, anchor) if answer == at(anchor - 1) else (1, len(spine.vertices) - 1 - anchor)
    # The way out is past `short`, and before `past` once an answer has pointed back.
    short, past, offset = 0, None, 1
    while True:
        answer = ask(at(anchor + step * offset))
        if answer == at(anchor + step * (offset + 1)):
            short = offset
        elif answer == at(anchor + step * (offset - 1)):
            past = offset
        else:
            return answer
        offset = min(room, 2 * offset) if past is None else (short + past) // 2


if __name__ == "__main__":
    graph = kspine.Tree.open(sys.argv[1])
    result = kspine.run(graph, distances=[1, 10, 100], strategies=["spine-topdown", algorithm_1])
    for row in result.rows:
        print(f"d = {row['distance']:<4} {row['strategy']:14} {row['mean']:.2f} queries")
