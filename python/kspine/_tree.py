"""Making a tree from a file, from edges, or from another library's graph."""

from __future__ import annotations

import os
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Callable

from . import _arrays, _native
from ._building import Building, Options
from ._columns import Columns, columns, is_frame
from ._edges import Edges, is_missing, numbered, positions
from ._errors import InvalidError
from ._ids import Ids, ObjectIds
from ._tables import PathLike, count, listed, texts
from ._view import View

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _lengths(graph: Any, name: bool | str) -> list[float]:
    """The length of each edge of a NetworkX graph. A self-loop gets 1, as it is dropped later."""
    if not isinstance(name, str):
        name = (
            "length" if any("length" in data for *_, data in graph.edges(data=True)) else "weight"
        )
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
    """Whether `parent` is one of the values that stand for no parent in `Tree.from_parents`."""
    if is_missing(parent):
        return True
    return bool(
        parent == child or (isinstance(parent, Real) and parent < 0 and parent not in children)
    )


def _parent_number(parent: Any, child: int) -> int | None:
    if _is_no_parent(parent, child, ()):
        return None
    return count(
        "a parent", int(parent) if isinstance(parent, float) and parent.is_integer() else parent
    )


class Tree(View):
    """A tree that is ready to be searched, made by `open` or one of the `from_` methods.

    A graph with cycles is spanned by a DFS tree of its largest component, or of the `root`'s.
    With `tree="none"` it is searched as it is. Repeated edges and self-loops are dropped. A tree
    from a file has its ids as vertices, which are strings. One from Python objects takes and
    returns those objects. It can be pickled, to go to another process.

    `open` and all the `from_` methods take these options.

    Args:
        root: The vertex to root it at.
        tree: "dfs", "bfs", "dfs-random" with its `seed`, or "none" to search the graph itself.
        lengths: True to search the graph by the lengths of its edges, or the name of the column or
            the attribute that has them. With edges, parents or a NetworkX graph it may list them.
        store: A folder in which to save the built tree, so that it later opens at once.
        memory: The budget, in bytes or as text such as "2G".
        scratch: The folder for scratch files.
        progress: True, false, or a function of the stage, the work done and the total. By default
            it is shown in a terminal or a notebook.
        threads: The number of threads. The default is one for each core.
    """

    # Builds the tree again at the root that its source names, which yes/no questions need.
    _reroot: Callable[[], Tree] | None = None
    _rerooted: Tree | None = None
    # The last notice that a search gave of what the answers must be about. It is kept so that the
    # next search on this tree does not repeat it.
    _premise: str | None = None

    @classmethod
    def open(
        cls,
        path: PathLike | Sequence[PathLike],
        *,
        file_root: bool = False,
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
        lengths_column: str | int | None = None,
        **options: Unpack[Options],
    ) -> Tree:
        """Reads a graph file of any size, a folder or a list of a table's parts, or a store.

        `file_root` roots the tree at the root that the file names. The arguments from `format` to
        `lengths_column` override the detection of the format, as the command's flags do.
        """
        building = Building(**options)
        if building.lists_lengths():
            raise InvalidError("a file has its own lengths; give True, or the name of their column")
        lengths = building.lengths
        if isinstance(columns, str) and format in ("paths", "lineages"):
            columns = [columns, columns]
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

        paths = [path] if isinstance(path, (str, bytes, os.PathLike)) else list(path)
        made = cls._of_files(paths, reading, building)
        if building.root is None and made._info["file_root"] not in (None, made._info["root"]):
            paths, reading = (
                [os.path.abspath(part) for part in paths],
                {**reading, "file_root": True},
            )
            made._reroot = partial(cls._of_files, paths, reading, building.with_root(None))
        return made

    @classmethod
    def from_edges(cls, edges: Any, *, span: bool = False, **options: Unpack[Options]) -> Tree:
        """The tree with these edges: pairs of objects, an array, a data frame, or Arrow data.

        The edges must form one tree, unless `span` allows any graph. If there are more than two
        columns, the ends are found by the columns' names, as in a file. A row whose parent is
        missing names the root.
        """
        building = Building(**options)
        numbered_edges = numbered(columns(edges, building, ("source", "target")))
        if building.root is None and len(numbered_edges.roots) == 1:
            building = replace(building, root=numbered_edges.roots[0])
        return cls._of_edges(numbered_edges, building, span)

    @classmethod
    def from_parents(
        cls, parents: Mapping[Any, Any] | Iterable[Any], **options: Unpack[Options]
    ) -> Tree:
        """The tree in which each vertex has this parent, rooted at the one that has none.

        A sequence or an array has the vertices 0, 1, 2 and so on. A mapping goes from any objects
        to their parents, and so does a table of two columns. `None`, NaN, the vertex itself, or a
        negative number that is no vertex stands for no parent.
        """
        building, table = Building(**options), parents
        if not (is_frame(table) or hasattr(table, "items") or getattr(table, "ndim", 1) == 2):
            numbers = [_parent_number(parent, child) for child, parent in enumerate(listed(table))]
            if building.is_plain() and building.root is None:
                return cls(_native.from_parents(numbers, building.listener()), Ids(int))
            for parent in (
                number for number in numbers if number is not None and number >= len(numbers)
            ):
                raise InvalidError(f"the parent {parent} is none of the {len(numbers)} vertices")
            table = dict(enumerate(numbers))
        ends, lengths, side = columns(table, building, ("child", "parent"))
        children, child_parents = map(listed, ends[::-1] if side == 0 else ends)
        known = set(children)
        child_parents = [
            None if _is_no_parent(a, b, known) else a for a, b in zip(child_parents, children)
        ]
        edges = numbered(Columns((children, child_parents), lengths, 1))
        with_parent = set(edges.ends[0])
        roots = [
            vertex for place, vertex in enumerate(edges.vertices or ()) if place not in with_parent
        ]
        if len(roots) > 1:
            first, second = sorted(roots, key=lambda root: root not in edges.roots)[:2]
            raise InvalidError(f"not a tree: neither {first!r} nor {second!r} has a parent")
        if building.root is None:
            building = replace(building, root=next(iter(roots), None))
        return cls._of_edges(edges, building, False)

    @classmethod
    def from_networkx(cls, graph: Any, **options: Unpack[Options]) -> Tree:
        """Spans any kind of NetworkX graph.

        `lengths=True` means the attribute "length", or else "weight". If a directed graph has a
        single node without predecessors, yes/no questions are rooted there.
        """
        building, nodes, lengths = Building(**options), list(graph), None
        for node in filter(is_missing, nodes):
            raise InvalidError(f"{node!r} cannot be a vertex")
        if building.wants_lengths():
            given = building.lengths
            lengths = given if building.lists_lengths() else _lengths(graph, given)
            building = replace(building, tree=building.tree or "none")
        # The ends of an undirected edge come in any order, so they cannot say which is the parent.
        # "Below" in a yes/no question can then only refer to the spanning tree.
        if not graph.is_directed():
            building = replace(building, tree=building.tree or "dfs")
        ends = [[edge[side] for edge in graph.edges()] for side in (0, 1)]
        edges = Edges(positions(ends, nodes), nodes, lengths)
        made = cls._of_edges(edges, building, True)
        if building.root is None and graph.is_directed():
            sources = [node for node, degree in graph.in_degree() if degree == 0]
            if len(sources) == 1:
                made._reroot = partial(cls._of_edges, edges, building.with_root(sources[0]), True)
        return made

    @classmethod
    def from_scipy(cls, matrix: Any, **options: Unpack[Options]) -> Tree:
        """Spans the graph of a square adjacency matrix, sparse or dense. Its vertices count from 0.

        Every stored entry of a sparse matrix is an edge, even a zero, except for the zeros that pad
        BSR and DIA. Repeated entries add up. In a dense matrix, zero, infinity, NaN and a masked
        entry are no edge. CSR, CSC and COO are read in place, and must not be changed meanwhile.
        """
        building = Building(**options)
        with building.listener() as listener:
            return cls(_arrays.read_matrix(matrix, building, listener), Ids(int))

    @classmethod
    def from_numpy(cls, matrix: Any, **options: Unpack[Options]) -> Tree:
        """Spans the graph of a dense adjacency matrix. An array of edges goes to `from_edges`."""
        return cls.from_scipy(matrix, **options)

    @classmethod
    def _of_files(cls, paths: list[PathLike], reading: dict[str, Any], building: Building) -> Tree:
        with building.listener() as listener:
            return cls(_native.open(paths, reading, building.native(Ids()), listener), Ids())

    @classmethod
    def _of_edges(cls, edges: Edges, building: Building, span: bool) -> Tree:
        ends, vertices, lengths, _ = edges
        if not span and building.store is not None:
            # Build without the store first, so that edges that are not a tree raise an error before
            # an existing store is replaced.
            cls._of_edges(edges, replace(building, store=None), span)
        ids = Ids(int) if vertices is None else ObjectIds(vertices)
        names = ids.ids if isinstance(ids, ObjectIds) else None
        settings, are_lists = building.native(ids, lengths), isinstance(ends[0], list)
        is_one = len(vertices or ()) == 1
        with building.listener() as listener:
            if span or is_one or (len(ends[0]) and not (are_lists and building.is_plain())):
                listener.warns, arrays = span, ends if are_lists else _arrays.as_int_arrays(*ends)
                made = cls(_native.read_edges(arrays, None, names, settings, listener), ids)
                # If the edges are not a tree, go on to the slower `from_edges`, whose error names
                # the edge at fault.
                if span or len(ends[0]) + 1 == len(made) == made._info["vertices"]:
                    return made
            spell = names.__getitem__ if names else str
            spelled = [(spell(a), spell(b)) for a, b in zip(*ends)]
            made = cls(_native.from_edges(spelled, settings["root"], listener), ids)
        for root in (root for root in edges.roots if root not in made):
            raise InvalidError(f"not a tree: {root!r} has neither a parent nor a child")
        return made

    def _rooted(self) -> Tree:
        """The tree rooted where its source says, for yes/no questions, or else this tree."""
        if self._rerooted is None and self._reroot is not None:
            self._rerooted = self._reroot()
        return self if self._rerooted is None else self._rerooted
