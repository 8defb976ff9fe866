"""Maps between the Python objects that are vertices and their ids, which are text in Rust."""

from __future__ import annotations

import copy
import dataclasses
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from decimal import Decimal
from numbers import Number
from typing import Any, Callable

# Matches text that the Rust library rejects as an id, or might reject.
_UNFIT = re.compile(r"[\0\n\r\ud800-\udfff]|\A(#[A-Z]|.{16000}|\Z)")
# Matches a memory address in a `repr`, which would differ in the next process.
_ADDRESS = re.compile(r" at 0x[0-9a-f]+>")


class _Text(str):
    """A string whose `repr` has no quotes."""

    __repr__ = str.__str__


def _has_only_numbers(value: Any) -> bool:
    if isinstance(value, (tuple, frozenset)):
        return all(map(_has_only_numbers, value))
    return isinstance(value, Number)


def _canonical(value: Any) -> Any:
    """An object that prints like `value`, but the same in every process.

    A set prints in the order of its items' hashes, and only those of numbers are the same in every
    process. So the items of any other frozenset are sorted.
    """
    if isinstance(value, (str, int)) or _has_only_numbers(value):
        return value
    if isinstance(value, frozenset):
        items = ", ".join(sorted(repr(_canonical(item)) for item in value))
        return _Text(f"{type(value).__name__}({{{items}}})")
    if isinstance(value, tuple) and "frozenset(" in repr(value):
        return tuple.__new__(type(value), map(_canonical, value))
    if dataclasses.is_dataclass(value) and "frozenset(" in repr(value):
        value = copy.copy(value)
        for field in dataclasses.fields(value):
            object.__setattr__(value, field.name, _canonical(getattr(value, field.name)))
    return value


class _Objects(dict[str, Any]):
    """The vertex objects by their ids.

    If all the ids are whole numbers, the Rust library normalises them, so that `1.0` and `+1`
    become `1`. The normalised ids are added the first time that a look-up fails.
    """

    has_plain_numbers = False

    def __missing__(self, id: str) -> Any:
        if not self.has_plain_numbers:
            self.has_plain_numbers = True
            with suppress(ArithmeticError, ValueError):
                numbers = {Decimal(text): vertex for text, vertex in self.items()}
                if all(number.adjusted() < 40 and number == int(number) for number in numbers):
                    self.update({str(int(text)): vertex for text, vertex in numbers.items()} | self)
            return self[id]
        raise KeyError(id)


class Ids:
    """The mapping for a tree whose vertices are the ids themselves, or the ids read as integers."""

    def __init__(self, vertex: Callable[[str], Any] = str) -> None:
        self.vertex = vertex

    def id(self, vertex: Any) -> str:
        return str(vertex)

    def optional(self, id: str | None) -> Any:
        return None if id is None else self.vertex(id)


class ObjectIds(Ids):
    """The mapping for a tree of any hashable objects.

    The ids are the objects' `str`, or else their `repr`, provided that those are all distinct and
    valid. Otherwise the objects are numbered.
    """

    def __init__(self, vertices: Iterable[Hashable]) -> None:
        objects = list(dict.fromkeys(vertices))
        self.ids = [str(position) for position in range(len(objects))]
        canonical = list(map(_canonical, objects))
        for spell in (str, repr):
            ids = [spell(vertex) for vertex in canonical]
            shown = (id for id, vertex in zip(ids, objects) if not isinstance(vertex, str))
            is_unfit = any(map(_UNFIT.search, ids)) or any(map(_ADDRESS.search, shown))
            if len(set(ids)) == len(ids) and not is_unfit:
                self.ids = ids
                break
        self.positions = {vertex: position for position, vertex in enumerate(objects)}
        super().__init__(_Objects(zip(self.ids, objects)).__getitem__)

    def id(self, vertex: Any) -> str:
        position = self.positions.get(vertex)
        if position is not None:
            return self.ids[position]
        try:
            twin = self.vertex(str(vertex))
        except KeyError:
            # The text may be a vertex's label. If it is not, the Rust library reports the error.
            return str(vertex)
        # This object is not a vertex, but prints like one. Return an id that no vertex has, so that
        # it is not mistaken for that vertex.
        return f"{vertex!r} (not {twin!r})"
