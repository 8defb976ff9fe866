"""The options that `Tree.open` and the `Tree.from_` methods share."""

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
    """The memory budget in bytes, from a number or from text such as "2G"."""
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
    """The options of one build, with their defaults. `Tree` documents them."""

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
        """Whether `lengths` holds the numbers themselves, and is not a flag or a column's name."""
        return hasattr(self.lengths, "__iter__") and not isinstance(self.lengths, str)

    def is_plain(self) -> bool:
        """Whether the options allow the simple in-memory build, which takes only a root."""
        others = (self.tree, self.store, self.memory, self.scratch, self.threads)
        return not self.wants_lengths() and all(option is None for option in others)

    def with_root(self, root: Any) -> Building:
        """The options to build the same tree at another root, without writing a store.

        A progress function is dropped, since the options must be picklable and it may not be.
        """
        progress = None if callable(self.progress) else self.progress
        return replace(self, root=root, store=None, progress=progress)

    def listener(self) -> Listener:
        return Listener(self.progress, self.threads)

    def native(self, ids: Ids, lengths: Any = None) -> dict[str, Any]:
        """The options as the dict that the Rust extension takes."""
        return {
            "root": None if self.root is None else ids.id(self.root),
            "tree": self.tree,
            "seed": count("the seed", self.seed),
            "store": self.store,
            "scratch": self.scratch,
            "memory": budget(self.memory),
            "lengths": None if lengths is None else _doubles(lengths),
        }
