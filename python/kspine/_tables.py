"""Rows from whatever a caller has: a file's path, a mapping, pandas, NumPy or any iterable."""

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
    """A whole number that is not negative."""
    try:
        number = operator.index(value)
    except TypeError:
        number = -1
    if not 0 <= number < 1 << 64:
        raise InvalidError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return number


def listed(column: Any) -> list[Any]:
    """A masked entry, or Arrow's null, is `None`."""
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def rows(table: Any, columns: tuple[str, ...]) -> list[tuple[Any, ...]]:
    """The items of a mapping, or the rows of anything else, each with a cell for every column."""

    def cells(row: Any) -> tuple[Any, ...]:
        own = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else ()
        if len(own) != len(columns):
            kind = "a pair" if len(columns) == 2 else "a row"
            raise InvalidError(f"expected {kind} ({', '.join(columns)}), not {row!r}")
        return own

    # The edges of a NetworkX graph are a set of pairs, and a mapping as well.
    is_mapping = hasattr(table, "items") and not isinstance(table, Set)
    return list(map(cells, table.items() if is_mapping else listed(table)))


def pairs(table: Any, columns: tuple[str, str]) -> list[tuple[Any, ...]]:
    """A data frame gives the two `columns`, or its only two unless a name is out of place."""
    if hasattr(table, "columns"):
        own = list(table.columns)
        chosen = list(columns) if set(columns) <= set(own) else own
        if len(chosen) != 2 or chosen[0] == columns[1] or chosen[1] == columns[0]:
            raise InvalidError(f"the table needs the columns {list(columns)}, but has {own}")
        return list(zip(table[chosen[0]].to_list(), table[chosen[1]].to_list()))
    return rows(table, columns)


def converted(
    table: Table | None,
    columns: tuple[str, str],
    convert: Callable[[Any, Any], T],
) -> str | list[T] | None:
    """A path as it is, or else the table's rows, each through `convert`."""
    if table is None:
        return None
    if isinstance(table, (str, os.PathLike)):
        return os.fspath(table)
    return [convert(first, second) for first, second in pairs(table, columns)]


def texts(**settings: Any) -> list[tuple[str, str]]:
    """The settings that are given, each as the text that the library reads."""
    given = ((key, value) for key, value in settings.items() if value is not None)
    return [(key, str(own).lower() if isinstance(own, bool) else str(own)) for key, own in given]
