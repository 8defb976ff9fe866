"""`Search`: one search, a query at a time. It wraps the Rust search, and converts the vertices."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import Any, Callable

from . import _native
from ._errors import InvalidError, StrategyError, spelled
from ._listener import Listener
from ._picture import Picture, coordinate_rows
from ._setup import Setup, setup_of
from ._tables import PathLike, count
from ._tree import Tree


class Skip(enum.Enum):
    """The type of `SKIP`."""

    SKIP = "skip"

    def __repr__(self) -> str:
        return "kspine.SKIP"


SKIP = Skip.SKIP
"""The answer at a vertex that cannot be tested."""


@dataclass(frozen=True)
class OracleCommand:
    """A shell command as the oracle, as for `kspine search --oracle`.

    If `test` is true, the command is a test, as for `--test`. `timeout` is the most seconds that
    one run of the command may take, and `jobs` is how many runs are kept under way at once.
    """

    command: str
    test: bool = False
    timeout: float | None = None
    jobs: int = 1


class Search:
    """One search: take the next query, find its answer in your own time, and give it.

    `journal` is a file that records each answer, so that the same search can be resumed later,
    from Python or with the `kspine` command. The other settings are those of `Setup`. In a `with`
    block, the journal is closed at the end.

    >>> commits = Tree.from_parents([None, *range(99)])
    >>> search = Search(commits, prediction=40, question="under", error_rate="learn")
    >>> while (commit := search.next_query()) is not None:
    ...     search.answer(SKIP if commit == 41 else commit <= 43)
    >>> search.target()
    43
    """

    def __init__(
        self,
        tree: Tree | Setup,
        prediction: Any = None,
        *,
        journal: PathLike | None = None,
        **settings: Any,
    ) -> None:
        setup = self._setup = setup_of(tree, settings)
        self._ids, self._is_under = setup.tree._ids, setup.question == "under"
        guess = None if prediction is None else self._ids.id(prediction)
        self._native = _native.Search(setup._native, guess, journal, Listener())
        self._told: set[str] = set()
        if (premise := self._native.premise()) not in (None, setup.tree._premise):
            setup.tree._premise = premise
            Listener().notice(str(premise))
        self._raise_if_strategy_failed()

    def __enter__(self) -> Search:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        query = self._ids.optional(self._native.next_query())
        state = f"next query {query!r}, target {self.target()!r}"
        return f"<kspine.Search by {self.strategy()}: {len(self.history())} answers, {state}>"

    def next_query(self) -> Any:
        """The vertex to ask about, or `None` once the search is over."""
        self._raise_if_strategy_failed()
        return self._ids.optional(self._native.next_query())

    def answer(self, answer: Any) -> None:
        """Answers the next query. If the answer is refused, the search is unchanged.

        A direction is the neighbour toward the target, or the vertex itself if it is the target. A
        yes/no question takes `True` or `False`, or "yes" or "no". Either takes `SKIP`.
        """
        if answer is SKIP:
            self._native.answer(None)
        elif not self._is_under:
            self._native.answer(self._ids.id(answer))
        elif isinstance(answer, str):
            self._native.answer(answer)
        # Numbers are refused: one may be an exit status, where 0 means success but is false.
        elif type(answer).__name__ in ("bool", "bool_"):
            self._native.answer(bool(answer))
        else:
            raise InvalidError(f"the answer must be True, False or kspine.SKIP, not {answer!r}")
        self._warn()

    def _raise_if_strategy_failed(self) -> None:
        """Raises the error that ended a custom strategy, if any. The answers so far are kept."""
        if self._setup._function is None:
            return
        cause = self._setup._native.raised()
        try:
            self._native.outcome()
        except StrategyError as error:
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            error.prediction, error.target = self._ids.vertex(error.prediction), None
            raise error from cause

    def _warn(self) -> None:
        """Gives a notice for each doubt about the outcome that has not been reported yet."""
        self._raise_if_strategy_failed()
        for doubt in self.doubts():
            if doubt not in self._told:
                self._told.add(doubt)
                Listener().notice(doubt)

    def skip(self) -> None:
        """Says that the next query cannot be answered. That vertex is not asked again."""
        self.answer(SKIP)

    def undo(self) -> bool:
        """Takes back the last answer, and returns whether there was one."""
        return self._native.undo()

    def run(self, oracle: Callable[[Any], Any] | OracleCommand) -> Any:
        """Runs the search to its end. The oracle is a function of the vertex, or a command.

        Returns the target, or `None` if several are `tied`.

        Raises:
            NoTargetError: If yes/no questions show that no vertex is the target.
        """
        if isinstance(oracle, OracleCommand):
            listener = Listener(threads=1)
            self._native.run(oracle.command, oracle.test, oracle.timeout, oracle.jobs, listener)
        else:
            while (vertex := self.next_query()) is not None:
                self.answer(oracle(vertex))
        self._warn()
        return self._ids.optional(self._native.outcome())

    def close(self) -> None:
        """Closes the journal. The search can still be read, but takes no more answers."""
        self._native.close()

    def history(self) -> list[tuple[Any, Any]]:
        """The queries so far, each with its answer: a vertex, `True`, `False` or `SKIP`."""

        def read(answer: str | bool | None) -> Any:
            if isinstance(answer, str):
                return self._ids.vertex(answer)
            return SKIP if answer is None else answer

        return [(self._ids.vertex(id), read(answer)) for id, answer in self._native.history()]

    def candidates(self) -> int:
        """How many vertices can still be the target. With an error rate, all can."""
        return self._native.candidates()

    def target(self) -> Any:
        """The target, once one candidate is left or has reached the confidence, or else `None`."""
        return self._ids.optional(self._native.target())

    def doubts(self) -> list[str]:
        """The reasons to doubt the outcome. Each is also issued as a `Notice` when it arises."""
        return [spelled(doubt) for doubt in self._native.doubts()]

    def likeliest(self) -> tuple[Any, float] | None:
        """The likeliest vertex and its probability, for "bayes" or yes/no questions."""
        found = self._native.likeliest()
        return found and (self._ids.vertex(found[0]), found[1])

    def tied(self) -> list[tuple[Any, float]]:
        """The candidates, the likeliest first, if the search is over without a target."""
        return [(self._ids.vertex(id), probability) for id, probability in self._native.tied()]

    def guarantee(self, distance: int) -> int | None:
        """For "minimax", the most queries in all if the target is this far from the prediction."""
        return self._native.guarantee(count("a distance", distance))

    def cost(self) -> float:
        """What the queries so far have cost."""
        return self._native.cost()

    def strategy(self) -> str:
        """The name of the strategy that chooses the next query."""
        return self._setup._function[0] if self._setup._function else self._native.strategy()

    def picture(self, coordinates: Any = None) -> Picture:
        """Draws the search so far, as `kspine search --picture` does.

        `coordinates` is a file's path, a mapping from each vertex to its `(x, y)`, rows of
        `(vertex, x, y)`, or an array with a row for each of the vertices 0, 1, 2 and so on.
        """
        return Picture(self._native.picture(coordinate_rows(coordinates, self._ids), Listener()))

    def _repr_svg_(self) -> str:
        return self.picture().svg
