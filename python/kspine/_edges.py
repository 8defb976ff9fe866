"""Edges as the compiled code takes them: two columns of numbers."""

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
    # Lists or arrays of positions among the vertices; or without those, the vertices themselves.
    ends: tuple[Any, Any]
    vertices: list[Any] | None
    lengths: Any = None
    # Those whose rows have no parent.
    roots: tuple[Any, ...] = ()


def is_missing(value: Any) -> bool:
    if isinstance(value, Real):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _whole(vertices: list[Any]) -> list[Any]:
    """Floats that are all whole were integers, until a file or a missing value changed them."""
    floats = [own for own in vertices if not isinstance(own, Integral)]
    if not all(isinstance(own, float) and own.is_integer() for own in floats):
        return vertices
    if any(abs(own) > 1 << 53 for own in floats):
        raise InvalidError("ids as large as these are rounded as floats; read them as integers")
    return [int(own) if isinstance(own, float) else own for own in vertices]


def positions(ends: Iterable[list[Any]], vertices: Iterable[Any]) -> tuple[Any, Any]:
    """What is no vertex is -1."""
    known = {vertex: position for position, vertex in enumerate(vertices)}
    first, second = ([known.get(end, -1) for end in column] for column in ends)
    return first, second


def _arrow_positions(ends: tuple[Any, Any]) -> tuple[tuple[Any, Any], list[Any]]:
    """Only the distinct vertices become Python objects."""
    import pyarrow
    import pyarrow.compute

    def kind(column: Any) -> Any:
        own = getattr(column.type, "value_type", column.type)
        # Polars has views of strings, for which Arrow has few functions.
        return pyarrow.schema({"end": "large_string" if str(own) == "string_view" else own})

    try:
        common = pyarrow.unify_schemas(list(map(kind, ends)), promote_options="permissive").types[0]
        both = [column.cast(common) for column in ends]
        values = pyarrow.chunked_array(both[0].chunks + both[1].chunks, common).unique()
    except pyarrow.ArrowException as error:
        raise InvalidError(f"the two ends must be of one simple type: {error}") from None
    values = values.filter(pyarrow.compute.invert(values.is_null(nan_is_null=True)))
    first, second = (pyarrow.compute.index_in(own, values).fill_null(-1).to_numpy() for own in both)
    return (first, second), values.to_pylist()


def numbered(columns: Columns) -> Edges:
    if ends := _arrays.small_numbers(columns.ends):
        return Edges(ends, None, columns.lengths)
    if is_arrow(columns.ends[0]):
        ends, vertices = _arrow_positions(columns.ends)
    else:
        cells = [listed(column) for column in columns.ends]
        distinct = dict.fromkeys(chain.from_iterable(zip(*cells)))
        vertices = [vertex for vertex in distinct if not is_missing(vertex)]
        ends = positions(cells, vertices)
    return _without_gaps(Edges(ends, _whole(vertices), columns.lengths), columns.parents)


def _without_gaps(edges: Edges, parents: int | None) -> Edges:
    """A row without a parent names a root. Any other missing end is a mistake."""
    (first, second), vertices, lengths, _ = edges
    is_listed = isinstance(first, list)
    if vertices is None or not len(first):
        return edges
    if min(min(own) if is_listed else own.min() for own in edges.ends) >= 0:
        return edges
    whole = [min(row) >= 0 for row in zip(first, second)] if is_listed else (first | second) >= 0
    gaps = [row for row, own in enumerate(whole) if not own] if is_listed else (~whole).nonzero()[0]  # type: ignore[operator]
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
            return list(compress(listed(column), whole))
        return column.filter(whole) if is_arrow(column) else column[whole]

    roots = tuple(vertices[max(first[row], second[row])] for row in gaps)
    lengths = None if lengths is None else kept(lengths)
    return Edges((kept(first), kept(second)), vertices, lengths, roots)
