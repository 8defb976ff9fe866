"""Picks the ends and the lengths out of a table of edges.

The table may be a data frame, Arrow data, an array, or any iterable of rows.
"""

from __future__ import annotations

import importlib.util
from collections.abc import Set
from typing import Any, NamedTuple

from . import _native
from ._building import Building
from ._errors import InvalidError
from ._tables import listed, rows


class Columns(NamedTuple):
    """The columns of a table of edges. Each is a list, a NumPy array or an Arrow array."""

    ends: tuple[Any, Any]
    lengths: Any
    # The index in `ends` of the column of parents, if the columns' names show that there is one.
    parents: int | None


def is_arrow(data: Any) -> bool:
    return type(data).__module__.startswith("pyarrow")


def is_frame(table: Any) -> bool:
    return hasattr(table, "columns") and not isinstance(table, Set)


def _named(table: Any) -> list[tuple[str, Any]]:
    """The name and the values of each column of a data frame or of Arrow data."""
    if not hasattr(table, "iloc") and importlib.util.find_spec("pyarrow"):
        import pyarrow

        table = pyarrow.table(table)
        return list(zip(table.column_names, table.columns))

    def values(column: Any) -> Any:
        if not hasattr(column, "iloc"):
            return listed(column)
        is_numpy = getattr(column.dtype, "kind", "O") in "iuf" and hasattr(column.dtype, "char")
        return column.to_numpy() if is_numpy else column

    if not is_frame(table):
        raise InvalidError("to read Arrow data, install pyarrow")
    return [(str(name), values(table[name])) for name in table.columns]


def _of_names(named: list[tuple[str, Any]], building: Building) -> Columns:
    """Chooses the columns of the two ends and of the lengths by their names."""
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
        if isinstance(building.lengths, str):
            place = names.index(building.lengths) if building.lengths in names else None
        else:
            place = _native.column_of_lengths(names, ends)
        if place is None or place in ends:
            raise InvalidError(f"`lengths` must name one of the further columns of {names}")
        lengths = named[place][1]
    parents = ends.index(found[1]) if are_parents else None
    return Columns((named[ends[0]][1], named[ends[1]][1]), lengths, parents)


def columns(table: Any, building: Building, ends: tuple[str, str]) -> Columns:
    """The columns of any table of edges. `ends` is what error messages call the two ends."""
    if is_frame(table) or hasattr(table, "__arrow_c_stream__") and not hasattr(table, "items"):
        return _of_names(_named(table), building)
    if isinstance(building.lengths, str):
        raise InvalidError("`lengths` names a column, but these have no names; give True")
    width = 3 if building.wants_lengths() and not building.lists_lengths() else 2
    if getattr(table, "shape", ())[1:] == (width,) and not hasattr(table, "mask"):
        import numpy

        values = list(numpy.asarray(table).T)
    else:
        cells = rows(table, (*ends, "length")[:width])
        values = [[row[column] for row in cells] for column in range(width)]
    given = building.lengths if building.lists_lengths() else None
    return Columns((values[0], values[1]), values[2] if width == 3 else given, None)
