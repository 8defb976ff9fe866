"""The columns of a table of edges: a data frame, Arrow data, an array, or any rows."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterable, Set
from typing import Any, NamedTuple

from . import _native
from ._building import Building
from ._errors import InvalidError

_LENGTHS = ("length", "len", "distance", "dist", "weight", "w", "cost")


class Columns(NamedTuple):
    """Each is a list, a NumPy array or an Arrow array."""

    ends: tuple[Any, Any]
    lengths: Any
    # Which of the ends has parents, if the names say so.
    parents: int | None


def is_arrow(data: Any) -> bool:
    return type(data).__module__.startswith("pyarrow")


def is_frame(table: Any) -> bool:
    return hasattr(table, "columns") and not isinstance(table, Set)


def listed(column: Any) -> list[Any]:
    """A masked entry, or Arrow's null, is `None`."""
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def _named(table: Any) -> list[tuple[str, Any]]:
    if not hasattr(table, "iloc") and importlib.util.find_spec("pyarrow"):
        import pyarrow

        table = pyarrow.table(table)
        return list(zip(table.column_names, table.columns))

    def values(column: Any) -> Any:
        is_numpy = getattr(column.dtype, "kind", "O") in "iuf" and hasattr(column.dtype, "char")
        return column.to_numpy() if is_numpy else column

    if not is_frame(table):
        raise InvalidError("to read Arrow data, install pyarrow")
    return [(str(name), values(table[name])) for name in table.columns]


def _of_names(named: list[tuple[str, Any]], building: Building) -> Columns:
    names = [name for name, _ in named]
    found, are_parents = _native.columns_of_ends(names) or ([], False)
    ends = found[::-1] if are_parents else found
    if {"source", "target"} <= set(names):
        ends, are_parents = [names.index("source"), names.index("target")], False
    elif len(names) == 2:
        ends = [0, 1]
    elif not ends:
        raise InvalidError(
            f"it is not clear which of the columns {names} are the ends; select those two, or name "
            "them source and target"
        )
    lengths = building.lengths if building.lists_lengths() else None
    if lengths is None and building.wants_lengths():
        others = [own for place, own in enumerate(named) if place not in ends]
        if isinstance(building.lengths, str):
            others = [own for own in others if own[0] == building.lengths]
        elif len(others) > 1:
            others = [own for own in others if own[0].lower() in _LENGTHS]
        if len(others) != 1:
            raise InvalidError(f"`lengths` must name one of the further columns of {names}")
        lengths = others[0][1]
    parents = ends.index(found[1]) if are_parents else None
    return Columns((named[ends[0]][1], named[ends[1]][1]), lengths, parents)


def columns(table: Any, building: Building, what: str) -> Columns:
    """`what` names the two ends in messages."""
    if is_frame(table) or hasattr(table, "__arrow_c_stream__") and not hasattr(table, "items"):
        return _of_names(_named(table), building)
    if isinstance(building.lengths, str):
        raise InvalidError("`lengths` names a column, but these have no names; give True")
    width = 3 if building.wants_lengths() and not building.lists_lengths() else 2
    if getattr(table, "shape", ())[1:] == (width,) and not hasattr(table, "mask"):
        import numpy

        own = list(numpy.asarray(table).T)
    else:
        # The edges of a NetworkX graph are a set of pairs, and a mapping as well.
        is_mapping = hasattr(table, "items") and not isinstance(table, Set)
        own = [[] for _ in range(width)]
        for row in table.items() if is_mapping else listed(table):
            cells = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else ()
            if len(cells) != width:
                wanted = f"a pair ({what})" if width == 2 else f"({what}, length)"
                raise InvalidError(f"expected {wanted}, not {row!r}")
            for column, cell in zip(own, cells):
                column.append(cell)
    given = building.lengths if building.lists_lengths() else None
    return Columns((own[0], own[1]), own[2] if width == 3 else given, None)
