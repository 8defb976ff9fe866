"""The exceptions and the warning."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from . import _native


def _as_argument(key: str, value: Any) -> str:
    if key.endswith("columns"):
        columns = "…" if value is ... else f"({value.replace(',', ', ')})"
        return f"columns={columns}" if key == "columns" else f"a table of its columns {columns}"
    if isinstance(value, str):
        return f"{key}={json.dumps(value, ensure_ascii=False)}"
    return f"{key}={'…' if value is ... else value}"


def spelled(message: str) -> str:
    """A message of the library's, with each setting that it names as a keyword argument."""
    return _native.respell(message, _as_argument)


class Error(Exception):
    """The base of kspine's exceptions. The message names the cause and any remedy.

    Attributes:
        settings: The settings that the message names, each with its value, or `...` for any value.
    """

    __module__ = "kspine"
    settings: Mapping[str, Any] = {}

    def __init_subclass__(cls) -> None:
        cls.__module__ = cls.__module__.replace(__name__, "kspine")

    def __str__(self) -> str:
        # KeyError would quote the message, and OSError would put its number first.
        return str(self.args[0]) if self.args else ""


class FileError(Error, OSError):
    """A file cannot be read or written, or is in the way of an output."""


class MissingFileError(FileError, FileNotFoundError):
    """A file is not there."""


class InputError(Error, ValueError):
    """A file does not hold what it should, is damaged, or is from a newer kspine."""


class InvalidError(Error, ValueError):
    """A setting or an argument cannot be used."""


class UnknownVertexError(Error, KeyError, ValueError):
    """Something is not a vertex of the tree."""


class NotANeighbourError(Error, ValueError):
    """An answer is neither the queried vertex nor one of its neighbours in the tree."""


class ContradictionError(Error, ValueError):
    """No target fits both an answer and an earlier one."""


class NoTargetError(Error):
    """The answers to yes/no questions show that no vertex is the target."""


class StrategyError(Error):
    """A strategy of your own failed on a pair. Any exception that it raised is the `__cause__`."""

    strategy: str
    prediction: Any
    target: Any


class SweepError(Error):
    """Some datasets of a sweep failed. `result` has the others, which have been saved too."""

    result: Any


class Notice(UserWarning):
    """Something that is no error, but that you should know."""

    __module__ = "kspine"
