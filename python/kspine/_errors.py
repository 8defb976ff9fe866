"""The exceptions and the warning."""

from __future__ import annotations

import re
from typing import Any


def spelled(message: str) -> str:
    """A message of the library's, with each setting that it names as a keyword argument."""

    def spell(match: re.Match[str]) -> str:
        key, value = match.groups()
        if key.endswith("columns"):
            value = value.replace('"', "").replace(",", ", ")
            value = value if value == "…" else f"({value})"
            return f"columns={value}" if key == "columns" else f"a table of its columns {value}"
        return f"{key}={value.title() if value in ('true', 'false') else value}"

    return re.sub(r'`([a-z_]+) = (…|true|false|[\d.]+|"[^`]*")`', spell, message)


class Error(Exception):
    """The base of kspine's exceptions. The message names the cause and any remedy."""

    __module__ = "kspine"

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
