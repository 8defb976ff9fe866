"""Taking what long work reports: notices become warnings, and progress a line or a callback."""

from __future__ import annotations

import inspect
import logging
import sys
import time
import warnings
from typing import Callable, Optional, Union

from ._errors import InvalidError, Notice, spelled

Progress = Union[bool, Callable[[str, int, Optional[int]], object], None]

# Work that ends sooner than this many seconds shows no line.
PATIENCE = 1.0


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Listener:
    """The compiled code calls its methods from the thread that started the work."""

    def __init__(self, progress: Progress = False, threads: int | None = None) -> None:
        if threads is not None and not 1 <= threads <= 1024:
            raise InvalidError(f"threads must be from 1 to 1024, not {threads}")
        self.threads = threads or 0
        self.warns = True
        self.spell: Callable[[str], str] = spelled
        self._progress = _is_watched() if progress is None else progress
        self._due = time.monotonic() + PATIENCE
        self._width = 0

    def __enter__(self) -> Listener:
        return self

    def __exit__(self, *exception: object) -> None:
        self._show("")

    def notice(self, message: str) -> None:
        if not self.warns:
            return
        self._show("")
        # The warning belongs to the caller's own line.
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(self.spell(message), Notice, stacklevel=level)

    def status(self, message: str) -> None:
        logging.getLogger("kspine").info("%s", message)

    def update(self, stage: str, unit: str, done: int, total: int | None) -> None:
        if callable(self._progress):
            self._progress(stage, done, total)
        elif self._progress and time.monotonic() >= self._due:
            self._due = time.monotonic() + PATIENCE / 4
            share = f" ({done / total:.0%})" if total else ""
            self._show(f"{stage}: {done:,} {unit}{share}")

    def interrupt(self) -> None:
        """The work has been asked to stop."""

    def _show(self, line: str) -> None:
        if line or self._width:
            print(f"\r{line:{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
            self._width = len(line)
