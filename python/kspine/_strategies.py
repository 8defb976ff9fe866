"""Runs a Python function as a strategy, and stops it on Ctrl-C or after a timeout."""

from __future__ import annotations

import ctypes
import inspect
import threading
import time
from typing import Any, Callable

from . import _native
from ._listener import Listener, Progress
from ._tree import Tree

# A function of the tree, the prediction and `ask`, and perhaps of `guesses`.
Strategy = Callable[..., object]


class _Ended(BaseException):
    """Raised in a strategy when its search is over. `except Exception` does not catch it."""


class _Overdue(BaseException):
    """Raised in a strategy whose search has exceeded the timeout."""


def name_of(strategy: Any) -> str:
    """A function's name, that of the function in a `partial`, or that of an object's class."""
    named = getattr(strategy, "name", None) or getattr(strategy, "__name__", None)
    if named is None and hasattr(strategy, "func"):
        return name_of(strategy.func)
    return str(named or type(strategy).__name__).strip("<>")


def _wants_guesses(strategy: Strategy) -> bool:
    """Whether a further parameter is named `guesses`. One with a value of its own keeps that."""
    try:
        parameters = list(inspect.signature(strategy).parameters.values())
    except (TypeError, ValueError):
        return False
    return any(
        parameter.name == "guesses"
        and (parameter.default is None or parameter.default is parameter.empty)
        for parameter in parameters[3:]
    )


class Supervisor(Listener):
    """Wraps custom strategies, and stops those that are interrupted or take too long.

    Searches run on other threads, and Python delivers Ctrl-C only to the main one. So the
    supervisor raises exceptions in those threads asynchronously.
    """

    def __init__(self, progress: Progress, threads: int | None, timeout: float | None) -> None:
        super().__init__(progress, threads)
        self._timeout = timeout
        self._started: dict[int, float] = {}
        self._is_interrupted = False

    def show(self, tree: Tree) -> None:
        """Sets the tree that the strategies search from now on."""
        id_of, vertex_of = tree._ids.id, tree._ids.vertex

        def ask(vertex: Any) -> Any:
            answer = _native.ask(id_of(vertex))
            if answer is None:
                raise _Ended
            return vertex_of(answer)

        self._tree, self._ask = tree, ask

    def wrap(self, strategy: Strategy) -> Callable[[str], None]:
        """Wraps a strategy as the Rust extension calls it: a function of the prediction's id."""
        wants_guesses = _wants_guesses(strategy)

        def search(prediction: str) -> None:
            thread, vertex_of = threading.get_ident(), self._tree._ids.vertex
            further = {}
            if wants_guesses:
                further["guesses"] = [(vertex_of(id), share) for id, share in _native.guesses()]
            try:
                self._started[thread] = time.monotonic()
                if not self._is_interrupted:
                    strategy(self._tree, vertex_of(prediction), self._ask, **further)
            except _Ended:
                pass
            except _Overdue:
                message = f"the search had not ended after the timeout of {self._timeout} s"
                raise TimeoutError(message) from None
            finally:
                self._started.pop(thread, None)

        return search

    def update(self, stage: str, unit: str, done: int, total: int | None) -> None:
        super().update(stage, unit, done, total)
        if self._timeout is not None:
            self._raise(_Overdue, time.monotonic() - self._timeout)

    def interrupt(self) -> None:
        self._is_interrupted = True
        self._raise(_Ended, float("inf"))

    def _raise(self, exception: type[BaseException], started_before: float) -> None:
        """Raises `exception` in each thread whose search started before the given time."""
        for thread, started in list(self._started.items()):
            if started < started_before:
                self._started.pop(thread, None)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(exception)
                )
