"""The options that every way of making a tree takes."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, replace
from typing import Any, TypedDict

from . import _native
from ._errors import InvalidError
from ._ids import Ids
from ._listener import Listener, Progress
from ._tables import PathLike, count


class Options(TypedDict, total=False):
    root: Any
    tree: str | None
    seed: int
    lengths: Any
    store: PathLike | None
    memory: int | str | None
    scratch: PathLike | None
    progress: Progress
    threads: int | None


def budget(memory: int | str | None) -> int | None:
    if isinstance(memory, str):
        return _native.parse_size(memory)
    return None if memory is None else count("memory, in bytes,", memory)


def _doubles(lengths: Any) -> bytes:
    try:
        if not hasattr(lengths, "__array__"):
            return array("d", lengths).tobytes()
        import numpy

        return numpy.asarray(lengths, dtype=numpy.float64).tobytes()
    except (TypeError, ValueError) as error:
        raise InvalidError(f"the lengths must be numbers: {error}") from None


@dataclass(frozen=True)
class Building:
    root: Any = None
    tree: str | None = None
    seed: int = 1
    lengths: Any = False
    store: PathLike | None = None
    memory: int | str | None = None
    scratch: PathLike | None = None
    progress: Progress = None
    threads: int | None = None

    def wants_lengths(self) -> bool:
        return self.lengths is not None and self.lengths is not False

    def lists_lengths(self) -> bool:
        """Whether `lengths` has the numbers themselves, and does not only say where they are."""
        return hasattr(self.lengths, "__iter__") and not isinstance(self.lengths, str)

    def is_plain(self) -> bool:
        """Whether a tree that is made in memory will do."""
        others = (self.tree, self.store, self.memory, self.scratch, self.threads)
        return not self.wants_lengths() and all(own is None for own in others)

    def again(self, root: Any) -> Building:
        """For the same tree at another root. It can be pickled, which a function may not."""
        progress = None if callable(self.progress) else self.progress
        return replace(self, root=root, store=None, progress=progress)

    def listener(self) -> Listener:
        return Listener(self.progress, self.threads)

    def native(self, ids: Ids, lengths: Any = None) -> dict[str, Any]:
        return {
            "root": None if self.root is None else ids.id(self.root),
            "tree": self.tree,
            "seed": count("the seed", self.seed),
            "store": self.store,
            "scratch": self.scratch,
            "memory": budget(self.memory),
            "lengths": None if lengths is None else _doubles(lengths),
        }
