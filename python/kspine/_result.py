"""The results of an experiment or a sweep."""

from __future__ import annotations

import csv
import io
import json
import re
from functools import cached_property
from typing import Any

from . import _native
from ._listener import Listener
from ._tables import PathLike


class Result:
    """What `run` and `sweep` return. It prints as tables, and a notebook shows it as the report.

    It can be pickled.

    Attributes:
        rows: A dict for each row of results.csv, with its columns as the keys.
    """

    def __init__(self, native: _native.Report) -> None:
        self._native, self._tables = native, native.tables().rstrip()
        self.rows: list[dict[str, Any]] = [
            {"dataset": name, **row} for name, row in json.loads(native.rows())
        ]

    def __repr__(self) -> str:
        return self._tables

    def __getstate__(self) -> dict[str, Any]:
        return {"rows": self.rows, "files": self.files, "_tables": self._tables}

    @cached_property
    def files(self) -> dict[str, bytes]:
        """The content of every file that `save` writes, by its name."""
        return dict(self._native.files())

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json has: each dataset's facts, settings, win ranges and overall means."""
        return dict(json.loads(self.files["summary.json"]))

    @property
    def differences(self) -> list[dict[str, Any]]:
        """A dict for each row of differences.csv: a strategy against a rival, on the same pairs."""
        kinds = {"distance": int, "mean_difference": float, "stderr": float}
        return self._rows_of("differences.csv", kinds)

    @property
    def distributions(self) -> list[dict[str, Any]]:
        """A dict for each row of distributions.csv: the queries by entropy and expected distance.

        There are none unless the searches have several guesses.
        """
        kinds = {"low": float, "high": float, "samples": int, "mean": float, "stderr": float}
        return self._rows_of("distributions.csv", kinds)

    def _rows_of(self, name: str, kinds: dict[str, type]) -> list[dict[str, Any]]:
        rows = csv.DictReader(io.StringIO(self.files.get(name, b"").decode()))
        return [
            {key: kinds.get(key, str)(text) if text else None for key, text in row.items()}
            for row in rows
        ]

    def to_pandas(self) -> Any:
        """The rows as a data frame."""
        import pandas

        return pandas.DataFrame(self.rows)

    def save(self, folder: PathLike) -> None:
        """Writes the files that `kspine run` writes, and replaces nothing but earlier results."""
        _native.save_files(folder, list(self.files.items()), Listener())

    def _repr_html_(self) -> str:
        """The HTML report, with its CSS scoped so that it cannot affect the rest of a notebook."""
        _, style, _, body, _ = re.split(r"</?(?:style|body)>", self.files["report.html"].decode())

        def scoped(rule: re.Match[str]) -> str:
            selectors = (selector.strip() for selector in rule[1].split(","))
            return (
                ", ".join(
                    f".kspine-report {selector}".removesuffix(" body") for selector in selectors
                )
                + " {"
            )

        style = re.sub(r"^([^{@\n]+)\{", scoped, style, flags=re.MULTILINE)
        return f'<div class="kspine-report"><style>{style}</style>{body}</div>'
