"""The picture of a search, and the conversion of the coordinates that it is drawn on."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._columns import is_frame
from ._errors import InvalidError
from ._ids import Ids
from ._tables import PathLike, listed

_AXES = (["x", "y"], ["lon", "lat"], ["longitude", "latitude"])


@dataclass(frozen=True)
class Picture:
    """What `Search.picture` returns. A notebook shows it, and `svg` is its text."""

    svg: str = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Writes a file whose name ends in .svg, and replaces nothing but an earlier picture."""
        _native.save_picture(self.svg, path)

    def _repr_svg_(self) -> str:
        return self.svg


def coordinate_rows(table: Any, ids: Ids) -> str | list[tuple[str, list[float]]] | None:
    """Converts coordinates for the Rust extension.

    A path stays a path. A table becomes a list of each vertex's id with its x and y.
    """
    if table is None or isinstance(table, (str, os.PathLike)):
        return None if table is None else os.fspath(table)
    try:
        if is_frame(table):
            names = list(getattr(table, "column_names", table.columns))
            vertices = table.index if len(names) == 2 else table[names.pop(0)]
            names = next((axes for axes in _AXES if set(axes) <= set(names)), names)
            rows = list(zip(listed(vertices), *(listed(table[name]) for name in names)))
        elif hasattr(table, "items"):
            rows = [(vertex, *point) for vertex, point in table.items()]
        else:
            rows = [
                (index, *row) if len(row) == 2 else row for index, row in enumerate(listed(table))
            ]
        return [(ids.id(vertex), [float(x), float(y)]) for vertex, x, y in rows]
    except (AttributeError, TypeError, ValueError) as error:
        raise InvalidError(f"coordinates are an x and a y for each vertex: {error}") from None
