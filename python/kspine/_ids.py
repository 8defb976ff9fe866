"""Between the objects that stand for vertices in Python and their ids, which are text."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any, Callable

# Text that the library does not take as an id, or might not.
_UNFIT = re.compile(r"[\0\n\r\ud800-\udfff]|\A(#[A-Z]|.{16000}|\Z)")


class Ids:
    """For a tree whose vertices are the ids themselves, or the numbers that those spell."""

    def __init__(self, vertex: Callable[[str], Any] = str) -> None:
        self.vertex = vertex

    def id(self, vertex: Any) -> str:
        return str(vertex)

    def optional(self, id: str | None) -> Any:
        return None if id is None else self.vertex(id)


class ObjectIds(Ids):
    """For a tree of any hashable objects. An id is how its object prints, if that is possible."""

    def __init__(self, vertices: Iterable[Hashable]) -> None:
        objects = list(dict.fromkeys(vertices))
        self.ids = [str(position) for position in range(len(objects))]
        for spell in (str, repr):
            ids = [spell(vertex) for vertex in objects]
            if len(set(ids)) == len(ids) and not any(map(_UNFIT.search, ids)):
                self.ids = ids
                break
        self.positions = {vertex: position for position, vertex in enumerate(objects)}
        super().__init__(dict(zip(self.ids, objects)).__getitem__)

    def id(self, vertex: Any) -> str:
        position = self.positions.get(vertex)
        if position is not None:
            return self.ids[position]
        try:
            twin = self.vertex(str(vertex))
        except KeyError:
            # It may be a label. If not, the library says what is wrong.
            return str(vertex)
        # Another object that prints alike must not pass for it.
        return f"{vertex!r} (not {twin!r})"
