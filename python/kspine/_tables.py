"""Reads the rows of a table that a caller gives as a mapping, pandas, NumPy or any iterable.

A file's path is passed on, for the Rust library to read.
"""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any, Callable, TypeVar, Union

from ._errors import InvalidError

PathLike = Union[str, "os.PathLike[str]"]
Table = Union[PathLike, Mapping[Any, Any], Iterable[Any]]
T = TypeVar("T")


def count(what: str, value: Any) -> int:
    """Checks that `value` is a whole number that fits a u64. `what` names it in the error."""
    try:
        number = operator.index(value)
    except TypeError:
        number = -1
    if not 0 <= number < 1 << 64:
        raise InvalidError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return number


def listed(column: Any) -> list[Any]:
    """A column's values as a list. A masked entry, or Arrow's null, becomes `None`."""
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def rows(table: Any, columns: tuple[str, ...]) -> list[tuple[Any, ...]]:
    """The items of a mapping, or the rows of any other table. Each must have a cell per column."""

    def cells(row: Any) -> tuple[Any, ...]:
        values = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else ()
        if len(values) != len(columns):
            kind = "a pair" if len(columns) == 2 else "a row"
            raise InvalidError(f"expected {kind} ({', '.join(columns)}), not {row!r}")
        return values

    # The edges of a NetworkX graph are a set of pairs, and a mapping as well.
    is_mapping = hasattr(table, "items") and not isinstance(table, Set)
    return list(map(cells, table.items() if is_mapping else listed(table)))


def pairs(table: Any, columns: tuple[str, str]) -> list[tuple[Any, ...]]:
    """The rows of a table of two columns.

    From a data frame, this takes the columns with the names in `columns`. Failing that, the frame
    must have exactly two, and neither may have the name that is expected of the other.
    """
    if hasattr(table, "columns"):
        names = list(table.columns)
        chosen = list(columns) if set(columns) <= set(names) else names
        if len(chosen) != 2 or chosen[0] == columns[1] or chosen[1] == columns[0]:
            raise InvalidError(f"the table needs the columns {list(columns)}, but has {names}")
        return list(zip(table[chosen[0]].to_list(), table[chosen[1]].to_list()))
    return rows(table, columns)


def converted(
    table: Table | None,
    columns: tuple[str, str],
    convert: Callable[[Any, Any], T],
) -> str | list[T] | None:
    """Returns a path unchanged, and otherwise applies `convert` to each row of the table."""
    if table is None:
        return None
    if isinstance(table, (str, os.PathLike)):
        return os.fspath(table)
    return [convert(first, second) for first, second in pairs(table, columns)]


def texts(**settings: Any) -> list[tuple[str, str]]:
    """The settings that are not `None`, each as its key and the text that Rust parses."""
    given = ((key, value) for key, value in settings.items() if value is not None)
    return [
        (key, str(value).lower() if isinstance(value, bool) else str(value)) for key, value in given
    ]
