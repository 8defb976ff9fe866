"""Between the objects that stand for vertices in Python and their ids, which are text."""

from __future__ import annotations

import copy
import dataclasses
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from decimal import Decimal
from numbers import Number
from typing import Any, Callable

# Text that the library does not take as an id, or might not; and an address, which does not last.
_UNFIT = re.compile(r"[\0\n\r\ud800-\udfff]|\A(#[A-Z]|.{16000}|\Z)")
_ADDRESS = re.compile(r" at 0x[0-9a-f]+>")


class _Text(str):
    __repr__ = str.__str__


def _has_only_numbers(value: Any) -> bool:
    if isinstance(value, (tuple, frozenset)):
        return all(map(_has_only_numbers, value))
    return isinstance(value, Number)


def _steady(value: Any) -> Any:
    """Something that prints as `value` does, but alike in every process. The order of a set follows
    the hashes of its items, which only for numbers are always the same."""
    if isinstance(value, (str, int)) or _has_only_numbers(value):
        return value
    if isinstance(value, frozenset):
        items = ", ".join(sorted(repr(_steady(item)) for item in value))
        return _Text(f"{type(value).__name__}({{{items}}})")
    if isinstance(value, tuple) and "frozenset(" in repr(value):
        return tuple.__new__(type(value), map(_steady, value))
    if dataclasses.is_dataclass(value) and "frozenset(" in repr(value):
        value = copy.copy(value)
        for field in dataclasses.fields(value):
            object.__setattr__(value, field.name, _steady(getattr(value, field.name)))
    return value


class _Objects(dict[str, Any]):
    """By their ids. If those are all whole numbers, the library writes `1.0` and `+1` as `1`."""

    has_plain_numbers = False

    def __missing__(self, id: str) -> Any:
        if not self.has_plain_numbers:
            self.has_plain_numbers = True
            with suppress(ArithmeticError, ValueError):
                numbers = {Decimal(text): own for text, own in self.items()}
                if all(own.adjusted() < 40 and own == int(own) for own in numbers):
                    self.update({str(int(text)): own for text, own in numbers.items()} | self)
            return self[id]
        raise KeyError(id)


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
        steady = list(map(_steady, objects))
        for spell in (str, repr):
            ids = [spell(vertex) for vertex in steady]
            shown = (id for id, own in zip(ids, objects) if not isinstance(own, str))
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
            # It may be a label. If not, the library says what is wrong.
            return str(vertex)
        # Another object that prints alike must not pass for it.
        return f"{vertex!r} (not {twin!r})"
