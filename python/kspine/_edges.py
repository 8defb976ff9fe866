"""Numbers the vertices of a table of edges, since the Rust extension takes columns of integers."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, compress
from numbers import Integral, Real
from typing import Any, NamedTuple

from . import _arrays
from ._columns import Columns, is_arrow
from ._errors import InvalidError
from ._tables import listed


class Edges(NamedTuple):
    # Two lists or arrays of indices into `vertices`. If `vertices` is `None`, the numbers are the
    # vertices themselves.
    ends: tuple[Any, Any]
    vertices: list[Any] | None
    lengths: Any = None
    # The vertices whose rows had no parent.
    roots: tuple[Any, ...] = ()


def is_missing(value: Any) -> bool:
    if isinstance(value, Real):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _restore_integers(vertices: list[Any]) -> list[Any]:
    """Turns floats into ints, if all the vertices are whole numbers.

    Such floats were integers until a file format or a missing value changed their column's type.
    """
    floats = [vertex for vertex in vertices if not isinstance(vertex, Integral)]
    if not all(isinstance(vertex, float) and vertex.is_integer() for vertex in floats):
        return vertices
    if any(abs(vertex) > 1 << 53 for vertex in floats):
        raise InvalidError("ids as large as these are rounded as floats; read them as integers")
    return [int(vertex) if isinstance(vertex, float) else vertex for vertex in vertices]


def positions(ends: Iterable[list[Any]], vertices: Iterable[Any]) -> tuple[Any, Any]:
    """Replaces each end by its index in `vertices`, or by -1 if it is not among them."""
    known = {vertex: position for position, vertex in enumerate(vertices)}
    first, second = ([known.get(end, -1) for end in column] for column in ends)
    return first, second


def _arrow_positions(ends: tuple[Any, Any]) -> tuple[tuple[Any, Any], list[Any]]:
    """Numbers the ends of Arrow columns, and returns the indices and the vertices.

    Arrow does the work, so only the distinct vertices become Python objects.
    """
    import pyarrow
    import pyarrow.compute

    def kind(column: Any) -> Any:
        value_type = getattr(column.type, "value_type", column.type)
        # Polars uses the type `string_view`, which few of Arrow's functions support.
        return pyarrow.schema(
            {"end": "large_string" if str(value_type) == "string_view" else value_type}
        )

    try:
        common = pyarrow.unify_schemas(list(map(kind, ends)), promote_options="permissive").types[0]
        both = [column.cast(common) for column in ends]
        values = pyarrow.chunked_array(both[0].chunks + both[1].chunks, common).unique()
    except pyarrow.ArrowException as error:
        raise InvalidError(f"the two ends must be of one simple type: {error}") from None
    values = values.filter(pyarrow.compute.invert(values.is_null(nan_is_null=True)))
    first, second = (
        pyarrow.compute.index_in(column, values).fill_null(-1).to_numpy() for column in both
    )
    return (first, second), values.to_pylist()


def numbered(columns: Columns) -> Edges:
    """The edges of a table, with each end as a number."""
    if ends := _arrays.small_numbers(columns.ends):
        return Edges(ends, None, columns.lengths)
    if is_arrow(columns.ends[0]):
        ends, vertices = _arrow_positions(columns.ends)
    else:
        cells = [listed(column) for column in columns.ends]
        distinct = dict.fromkeys(chain.from_iterable(zip(*cells)))
        vertices = [vertex for vertex in distinct if not is_missing(vertex)]
        ends = positions(cells, vertices)
    return _extract_roots(
        Edges(ends, _restore_integers(vertices), columns.lengths), columns.parents
    )


def _extract_roots(edges: Edges, parents: int | None) -> Edges:
    """Moves the vertices of rows without a parent from the edges to `roots`.

    A missing end has the index -1. Any missing end other than a parent is an error.
    """
    (first, second), vertices, lengths, _ = edges
    is_listed = isinstance(first, list)
    if vertices is None or not len(first):
        return edges
    if min(min(column) if is_listed else column.min() for column in edges.ends) >= 0:
        return edges
    complete = [min(row) >= 0 for row in zip(first, second)] if is_listed else (first | second) >= 0
    gaps = (
        [row for row, has_both in enumerate(complete) if not has_both]
        if is_listed
        else (~complete).nonzero()[0]  # type: ignore[operator]
    )
    for row in gaps:
        if parents is None or edges.ends[1 - parents][row] < 0:
            raise InvalidError(
                f"row {row}, counted from 0, lacks an end: NaN or None cannot be a vertex. If it "
                "is a root without a parent, use Tree.from_parents"
            )
    if lengths is not None and len(lengths) != len(first):
        raise InvalidError(f"there are {len(first)} rows, but {len(lengths)} lengths")

    def kept(column: Any) -> Any:
        if is_listed or isinstance(column, (list, tuple)):
            return list(compress(listed(column), complete))
        return column.filter(complete) if is_arrow(column) else column[complete]

    roots = tuple(vertices[max(first[row], second[row])] for row in gaps)
    lengths = None if lengths is None else kept(lengths)
    return Edges((kept(first), kept(second)), vertices, lengths, roots)
