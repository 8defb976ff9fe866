"""The read-only methods of a tree, which are all that a strategy may see of it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from . import _native
from ._ids import Ids


class Spine(NamedTuple):
    """A path whose removal from its component leaves only components of smaller pathwidth.

    The smaller components have spines of their own. `parent` says where this spine's component is
    attached: the number of the parent spine, and the position on it. `entry` is the component's
    vertex that is adjacent to that position. Both are `None` for the top spine.
    """

    number: int
    vertices: tuple[Any, ...]
    parent: tuple[int, int] | None
    entry: Any
    pathwidth: int


class View:
    """The methods of a `Tree` that read it. Each raises `UnknownVertexError` for a non-vertex."""

    def __init__(self, native: _native.Tree, ids: Ids) -> None:
        self._native, self._ids = native, ids
        self._spines: dict[int, Spine] = {}
        self._info: dict[str, Any] = json.loads(native.info())
        for key in ("root", "file_root"):
            self._info[key] = ids.optional(self._info[key])

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_native": self._native.pack(), "_spines": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.unpack(*state["_native"]))

    def __len__(self) -> int:
        return int(self._info["tree_vertices"])

    def __contains__(self, vertex: object) -> bool:
        return self._native.contains(self._ids.id(vertex))

    def __iter__(self) -> Iterator[Any]:
        return iter(self.vertices())

    def __repr__(self) -> str:
        size, root, k = len(self), self._info["root"], self._info["pathwidth"]
        return f"<kspine.Tree {self.name()!r}: {size:,} vertices, root {root!r}, pathwidth {k}>"

    def info(self) -> dict[str, Any]:
        """Facts about the tree and its graph, with the keys of `kspine info --json`."""
        return dict(self._info)

    def name(self) -> str:
        """The tree's name in results: the name of its file, or else `graph`."""
        return self._native.name()

    def vertices(self) -> list[Any]:
        """Every vertex, parents before their children."""
        return list(map(self._ids.vertex, self._native.vertices()))

    def neighbours(self, vertex: Any) -> list[Any]:
        """The neighbours in the tree, in the order of their ids."""
        return list(map(self._ids.vertex, self._native.neighbours(self._ids.id(vertex))))

    def parent(self, vertex: Any) -> Any:
        """The neighbour toward the root, or `None` at the root."""
        return self._ids.optional(self._native.parent(self._ids.id(vertex)))

    def children(self, vertex: Any) -> list[Any]:
        """The neighbours other than the parent, the one with the tallest subtree first."""
        return list(map(self._ids.vertex, self._native.children(self._ids.id(vertex))))

    def depth(self, vertex: Any) -> int:
        """The number of edges from the root."""
        return self._native.depth(self._ids.id(vertex))

    def subtree_size(self, vertex: Any) -> int:
        """The number of vertices in the subtree, `vertex` included."""
        return self._native.subtree_size(self._ids.id(vertex))

    def distance(self, a: Any, b: Any) -> int:
        """The number of edges between two vertices."""
        return self._native.distance(self._ids.id(a), self._ids.id(b))

    def toward(self, vertex: Any, target: Any) -> Any:
        """What a truthful oracle answers: the neighbour toward `target`, or `target` once there."""
        return self._ids.vertex(self._native.toward(self._ids.id(vertex), self._ids.id(target)))

    def spine(self, number: int) -> Spine:
        """The spine with this number. The top one is 0, and there are `info()["spines"]`."""
        if number not in self._spines:
            ids, parent, entry, pathwidth = self._native.spine(number)
            vertices = tuple(map(self._ids.vertex, ids))
            self._spines[number] = Spine(
                number, vertices, parent, self._ids.optional(entry), pathwidth
            )
        return self._spines[number]

    def spine_of(self, vertex: Any) -> tuple[Spine, int]:
        """The spine that a vertex is on, and its position there."""
        number, position = self._native.spine_of(self._ids.id(vertex))
        return self.spine(number), position

    def first_centroid(self) -> Any:
        """A centroid of the whole tree."""
        return self._ids.vertex(self._native.first_centroid())

    def next_centroid(self, centroid: Any, answer: Any) -> Any:
        """The next query of a centroid search, after `centroid` was answered with `answer`.

        It is a centroid of the remaining candidates. The search must have begun at
        `first_centroid`.
        """
        id = self._native.next_centroid(self._ids.id(centroid), self._ids.id(answer))
        return self._ids.vertex(id)
