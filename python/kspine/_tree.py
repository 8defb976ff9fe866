"""Making a tree from a file, from edges, or from another library's graph."""

from __future__ import annotations

import os
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from numbers import Real
from typing import Any, Callable

from . import _arrays, _native
from ._errors import InvalidError
from ._ids import Ids, ObjectIds
from ._listener import Listener, Progress
from ._tables import PathLike, count, pairs, texts
from ._view import View


def _building(
    root: str | None,
    spanning: tuple[str | None, int] = (None, 1),
    store: PathLike | None = None,
    memory: int | None = None,
    scratch: PathLike | None = None,
) -> dict[str, Any]:
    budget = None if memory is None else count("memory, in bytes,", memory)
    kind = {"tree": spanning[0], "seed": count("the seed", spanning[1])}
    places = {"store": store, "scratch": scratch}
    return {"root": root, **kind, **places, "memory": budget, "lengths": None}


def _root_id(ids: Ids, root: Any) -> str | None:
    return None if root is None else ids.id(root)


def _lengths(graph: Any, name: bool | str) -> list[float]:
    if not isinstance(name, str):
        name = "length" if any("length" in own for *_, own in graph.edges(data=True)) else "weight"
    lengths = []
    for a, b, length in graph.edges(data=name):
        if a != b and not (hasattr(length, "__float__") and 0 < float(length) < float("inf")):
            raise InvalidError(
                f"the {name!r} of the edge from {a!r} to {b!r} is {length!r}, but a length must be "
                "a positive number"
            )
        lengths.append(1.0 if a == b else float(length))
    return lengths


def _is_no_parent(parent: Any, child: Any, children: Container[Any]) -> bool:
    if parent is None or (not isinstance(parent, str) and str(parent) in ("nan", "<NA>")):
        return True
    return bool(
        parent == child or (isinstance(parent, Real) and parent < 0 and parent not in children)
    )


class Tree(View):
    """A tree that is ready to be searched, made by `open` or one of the `from_` methods.

    A graph with cycles is spanned by a DFS tree of its largest component, or of the `root`'s.
    With `tree="none"` it is searched as it is. Repeated edges and self-loops are dropped. A tree
    from a file has its ids as vertices, which are strings. One from Python objects takes and
    returns those objects.
    """

    # Makes the tree again at the root that its source gives, as yes/no questions need.
    _reroot: Callable[[], Tree] | None = None
    _rerooted: Tree | None = None
    # What its last search said that the answers must be about, so that the next need not.
    _premise: str | None = None

    @classmethod
    def open(
        cls,
        path: PathLike | Sequence[PathLike],
        *,
        root: Any = None,
        file_root: bool = False,
        tree: str | None = None,
        seed: int = 1,
        store: PathLike | None = None,
        memory: int | None = None,
        scratch: PathLike | None = None,
        format: str | None = None,
        member: str | None = None,
        graph: str | int | None = None,
        bipartite: bool = False,
        columns: Sequence[str | int] | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        none: str | int | None = None,
        comments: bool | None = None,
        text_ids: bool = False,
        raw_ids: bool = False,
        lengths: bool | str = False,
        lengths_column: str | int | None = None,
        progress: Progress = None,
        threads: int | None = None,
    ) -> Tree:
        """Reads a graph file of any size, a folder or a list of a table's parts, or a store.

        `tree` is "dfs", "bfs", "dfs-random" with its `seed`, or "none" to search the graph itself,
        by the file's `lengths` if that is true or names a column. `file_root` roots the tree where
        the file does. `store` keeps it in a folder that opens at once, and `memory` is the budget
        in bytes. `format` to `raw_ids` override detection as the command's flags do. `progress` is
        true, false, or a function of the stage, the work done and the total; by default it is shown
        in a terminal or a notebook.
        """
        if columns is not None and (isinstance(columns, str) or len(columns) != 2):
            raise InvalidError(f"columns must be two names or positions from 1, not {columns!r}")
        column = lengths if isinstance(lengths, str) else lengths_column
        reading = {
            "file_root": file_root,
            "columns": columns and [str(column) for column in columns],
            "options": texts(format=format, member=member, delimiter=delimiter, encoding=encoding)
            + texts(none=none, text_ids=bool(text_ids), raw_ids=bool(raw_ids))
            + texts(graph=graph, bipartite=bool(bipartite))
            + texts(header=header, comments=comments, lengths=bool(lengths), lengths_column=column),
        }

        def read(paths: list[PathLike], reading: dict[str, Any], store: PathLike | None) -> Tree:
            building = _building(_root_id(Ids(), root), (tree, seed), store, memory, scratch)
            with Listener(progress, threads) as listener:
                return cls(_native.open(paths, reading, building, listener), Ids())

        paths = [path] if isinstance(path, (str, bytes, os.PathLike)) else list(path)
        made = read(paths, reading, store)
        if root is None and made._info["file_root"] not in (None, made._info["root"]):
            made._reroot = partial(
                read, [os.path.abspath(own) for own in paths], {**reading, "file_root": True}, None
            )
        return made

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Any],
        *,
        root: Any = None,
        span: bool = False,
        tree: str | None = None,
        seed: int = 1,
        progress: Progress = None,
        threads: int | None = None,
    ) -> Tree:
        """The tree with these edges: pairs of hashable objects, an array, or a data frame.

        They must form one tree, unless `span` allows any graph. `tree` is as for `open`.
        """
        with Listener(progress, threads) as listener:
            if _arrays.are_numbered(edges):
                ids, listener.warns = Ids(int), span
                building = _building(_root_id(ids, root), (tree, seed))
                made = cls(_arrays.read_edges(edges, building, listener), ids)
                # If it is no tree, the slower way below names the edge that is at fault.
                if span or len(edges) + 1 == len(made) == made._info["vertices"]:  # type: ignore[arg-type]
                    return made
            listed = pairs(edges, ("source", "target"))
            vertices = chain.from_iterable(listed)
            return cls._of_objects(vertices, listed, root, span, listener, (tree, seed))

    @classmethod
    def from_parents(cls, parents: Mapping[Any, Any] | Iterable[int | None]) -> Tree:
        """The tree in which each vertex has this parent, rooted at the one that has none.

        A sequence or an array has the vertices 0, 1, 2 and so on. A mapping goes from any objects
        to their parents. `None`, NaN, the vertex itself, or a negative number that is no vertex
        stands for no parent.
        """
        if not hasattr(parents, "items"):
            numbers = [
                None if _is_no_parent(parent, child, ()) else count("a parent", parent)
                for child, parent in enumerate(parents)
            ]
            return cls(_native.from_parents(numbers, Listener()), Ids(int))
        listed = dict(parents.items())
        edges = {
            child: parent
            for child, parent in listed.items()
            if not _is_no_parent(parent, child, listed)
        }
        vertices = dict.fromkeys([*listed, *edges.values()])
        roots = [vertex for vertex in vertices if vertex not in edges]
        if len(roots) > 1:
            raise InvalidError(f"not a tree: neither {roots[0]!r} nor {roots[1]!r} has a parent")
        root = next(iter(roots), None)
        return cls._of_objects(vertices, list(edges.items()), root, len(vertices) == 1, Listener())

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        root: Any = None,
        lengths: bool | str = False,
        tree: str | None = None,
        seed: int = 1,
        progress: Progress = None,
        threads: int | None = None,
    ) -> Tree:
        """Spans any kind of NetworkX graph. The other arguments are those of `open`.

        `lengths` names the attribute of the edges that has them, and `True` means "length" or else
        "weight". If a directed one has a single node without predecessors, yes/no questions are
        rooted there.
        """
        nodes, edges = list(graph), list(graph.edges())
        measured = _lengths(graph, lengths) if lengths else None
        tree = tree or ("none" if lengths else None)
        # An undirected edge has its ends in any order, so "below" can only mean the spanning tree.
        tree = tree if graph.is_directed() else tree or "dfs"

        def span(root: Any) -> Tree:
            with Listener(progress, threads) as listener:
                return cls._of_objects(nodes, edges, root, True, listener, (tree, seed), measured)

        made = span(root)
        if root is None and graph.is_directed():
            sources = [node for node, degree in graph.in_degree() if degree == 0]
            made._reroot = partial(span, sources[0]) if len(sources) == 1 else None
        return made

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        *,
        root: int | None = None,
        tree: str | None = None,
        seed: int = 1,
        store: PathLike | None = None,
        memory: int | None = None,
        scratch: PathLike | None = None,
        progress: Progress = None,
        threads: int | None = None,
    ) -> Tree:
        """Spans the graph of a square adjacency matrix, sparse or dense. Its vertices count from 0.

        Every stored entry of a sparse matrix is an edge, even a zero. CSR, CSC and COO are read in
        place, and must not be changed meanwhile. The other arguments are those of `open`.
        """
        building = _building(_root_id(Ids(), root), (tree, seed), store, memory, scratch)
        with Listener(progress, threads) as listener:
            return cls(_arrays.read_matrix(matrix, building, listener), Ids(int))

    @classmethod
    def from_numpy(cls, matrix: Any, *, root: int | None = None, tree: str | None = None) -> Tree:
        """Spans the graph of a dense adjacency matrix. An array of edges goes to `from_edges`."""
        return cls.from_scipy(matrix, root=root, tree=tree)

    @classmethod
    def _of_objects(
        cls,
        vertices: Iterable[Hashable],
        edges: Sequence[tuple[Any, Any]],
        root: Any,
        span: bool,
        listener: Listener,
        spanning: tuple[str | None, int] = (None, 1),
        lengths: list[float] | None = None,
    ) -> Tree:
        ids = ObjectIds(vertices)
        if None in ids.positions:
            raise InvalidError("None cannot be a vertex")
        root_id = _root_id(ids, root)
        if span:
            ends = [ids.positions[a] for a, _ in edges], [ids.positions[b] for _, b in edges]
            building = {**_building(root_id, spanning), "lengths": lengths}
            return cls(_native.read_edges(ends, None, ids.ids, building, listener), ids)
        spelled = [(ids.id(a), ids.id(b)) for a, b in edges]
        return cls(_native.from_edges(spelled, root_id, listener), ids)

    def _rooted(self) -> Tree:
        """The same vertices under a root that means something, if there is one."""
        if self._rerooted is None and self._reroot is not None:
            self._rerooted = self._reroot()
        return self if self._rerooted is None else self._rerooted
