"""`Setup`: checks the settings of searches on one tree, and converts them for the Rust library."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from . import _native
from ._errors import InvalidError
from ._listener import Listener
from ._strategies import Strategy, Supervisor, name_of
from ._tables import PathLike, Table, converted, count, texts
from ._tree import Tree

PAIR = ("prediction", "target")


class Setup:
    """What the oracle is like, and what is known about the target. The settings combine freely.

    `Search` and `run` take a setup in place of a tree, which saves reading its tables each time.
    They also take these arguments directly.

    Args:
        question: "direction" asks for the neighbour toward the target. "under" asks whether the
            target is the vertex or below it. That needs a root that the source or you have chosen.
        error_rate: How often an answer is wrong; or "learn" to infer it. For a test, "one-sided"
            if it only misses faults, or "flaky" if it also fails without one.
        confidence: Stop once a vertex has this probability. It is 0.99 with an error rate.
        costs: Each vertex's cost. Others cost 1, and one that costs infinity is never asked.
        history: Past pairs of a prediction and its target.
        prior: Several guesses, each with a weight.
        profile: Past errors as distances, or a file of past pairs.
        names: Each vertex's label, which may stand for it in files and as a prediction.
        strategy: A built-in strategy's name. The default is "bayes" if a setting or a skip needs
            it, and otherwise "weighted", or "centroid" without a guess. Or a function, as for
            `run`. The function is called anew for each query, and the earlier answers are replayed.
        confirm: Whether a search still queries its last candidate, or the root if no answer was
            a yes.

    A table is a file's path, a mapping, a data frame or series, an array, or any iterable of pairs.
    """

    def __init__(
        self,
        tree: Tree,
        *,
        question: str = "direction",
        error_rate: float | str | None = None,
        confidence: float | None = None,
        costs: Table | None = None,
        history: Table | None = None,
        prior: Table | None = None,
        profile: PathLike | Iterable[int] | None = None,
        names: Table | None = None,
        strategy: str | Strategy | None = None,
        confirm: bool = True,
    ) -> None:
        if not isinstance(tree, Tree):
            raise TypeError(
                f"expected a kspine.Tree, such as Tree.open makes, not {type(tree).__name__}"
            )
        if not (strategy is None or isinstance(strategy, str) or callable(strategy)):
            raise InvalidError(f"a strategy is a name or a function, not {strategy!r}")
        self.question = question.strip().lower()
        self.tree = tree._rooted() if self.question == "under" else tree
        id = self.tree._ids.id

        def numbered(vertex: Any, number: Any) -> tuple[str, float]:
            try:
                return id(vertex), float(number)
            except (TypeError, ValueError):
                raise InvalidError(f"{vertex!r} has {number!r}, which is not a number") from None

        errors: PathLike | list[int] | None
        if profile is None or isinstance(profile, (str, os.PathLike)):
            errors = profile
        else:
            errors = [count("each error of a profile", error) for error in profile]
        settings = {
            "strategy": strategy if isinstance(strategy, str) else None,
            "confirm": bool(confirm),
            "oracle": texts(question=question, error_rate=error_rate, confidence=confidence),
            "names": converted(names, ("vertex", "name"), lambda v, name: (id(v), str(name))),
            "history": converted(history, PAIR, lambda a, b: (id(a), id(b))),
            "profile": errors,
            "prior": converted(prior, ("vertex", "weight"), numbered),
            "costs": converted(costs, ("vertex", "cost"), numbered),
        }
        self._function = None
        if callable(strategy):
            supervisor = Supervisor(False, None, None)
            supervisor.show(self.tree)
            self._function = name_of(strategy), supervisor.wrap(strategy)
        self._native = _native.Setup(self.tree._native, settings, self._function, Listener())

    def label(self, vertex: Any) -> str | None:
        """The vertex's label from `names`, if it has one."""
        return self._native.label(self.tree._ids.id(vertex))


def setup_of(tree: Tree | Setup, settings: dict[str, Any]) -> Setup:
    """The setup that was given, or a new one from a tree and the settings."""
    if not isinstance(tree, Setup):
        return Setup(tree, **settings)
    if settings:
        raise TypeError(f"give {', '.join(settings)} to the Setup, not beside it")
    return tree
