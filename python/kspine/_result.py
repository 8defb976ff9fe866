"""The results of an experiment or a sweep."""

from __future__ import annotations

import json
import re
from functools import cached_property
from typing import Any

from . import _native
from ._listener import Listener
from ._tables import PathLike


class Result:
    """What `run` and `sweep` return. It prints as tables, and a notebook shows it as the report.

    Attributes:
        rows: A dict for each row of results.csv, with its columns as the keys.
    """

    def __init__(self, native: _native.Report) -> None:
        self._native = native
        self.rows: list[dict[str, Any]] = [
            {"dataset": name, **row} for name, row in json.loads(native.rows())
        ]

    def __repr__(self) -> str:
        return self._native.tables().rstrip()

    @cached_property
    def files(self) -> dict[str, bytes]:
        """The content of every file that `save` writes, by its name."""
        return dict(self._native.files())

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json has: each dataset's facts, settings, win ranges and overall means."""
        return dict(json.loads(self.files["summary.json"]))

    def to_pandas(self) -> Any:
        """The rows as a data frame."""
        import pandas

        return pandas.DataFrame(self.rows)

    def save(self, folder: PathLike) -> None:
        """Writes the files that `kspine run` writes, and replaces nothing but earlier results."""
        self._native.save(folder, Listener())

    def _repr_html_(self) -> str:
        """The report, with styles that leave the rest of the notebook alone."""
        _, style, _, body, _ = re.split(r"</?(?:style|body)>", self.files["report.html"].decode())

        def scoped(rule: re.Match[str]) -> str:
            selectors = (selector.strip() for selector in rule[1].split(","))
            return (
                ", ".join(f".kspine-report {own}".removesuffix(" body") for own in selectors) + " {"
            )

        style = re.sub(r"^([^{@\n]+)\{", scoped, style, flags=re.MULTILINE)
        return f'<div class="kspine-report"><style>{style}</style>{body}</div>'
