"""Counting queries over many pairs."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from typing import Any, Union

from . import _native
from ._building import budget
from ._errors import InvalidError, StrategyError, SweepError
from ._ids import Ids
from ._listener import Progress
from ._result import Result
from ._searches import searches_of
from ._setup import Setup, setup_of
from ._strategies import Strategy, Supervisor, name_of
from ._tables import PathLike, Table, count
from ._tree import Tree
from ._versions import hash_of, version_of

# The words that start the command of this package, which a sweep times against other programs.
PROGRAM: list[str] = [sys.executable, "-m", "kspine"]

Strategies = Union[
    str,
    Strategy,
    Iterable[Union[str, Strategy, tuple[str, Strategy]]],
    Mapping[str, Strategy],
    None,
]


def _distances(distances: int | Iterable[int] | None, tree: Tree) -> list[int] | None:
    if distances is None:
        return None
    if isinstance(distances, range) and distances.step > 0:
        # A range may go on far past the tree's diameter.
        distances = distances[: tree.info()["diameter"] + 10_000]
    several = isinstance(distances, Iterable) and not isinstance(distances, str)
    return [count("a distance", d) for d in (distances if several else [distances])]  # type: ignore[union-attr]


def _strategies(strategies: Any) -> tuple[list[str] | None, list[tuple[str, Strategy]]]:
    """The names of the built-in strategies, and the user's functions, each after its name."""
    if strategies is None:
        return None, []
    if isinstance(strategies, str) or callable(strategies):
        strategies = [strategies]
    built_in, custom = [], []
    for entry in strategies.items() if isinstance(strategies, Mapping) else strategies:
        name, strategy = entry if isinstance(entry, tuple) else (name_of(entry), entry)
        if isinstance(entry, str):
            built_in.append(entry)
        elif callable(strategy):
            custom.append((name, strategy))
        else:
            raise InvalidError(
                f"a strategy is a name, a function, or a name with a function, not {entry!r}"
            )
    if not built_in and not custom:
        raise InvalidError("there are no strategies to run")
    return built_in, custom


def run(
    tree: Tree | Setup,
    *,
    distances: int | Iterable[int] | None = None,
    samples: int | str | None = None,
    strategies: Strategies = None,
    seed: int = 1,
    pairs: Table | None = None,
    guesses: int | Iterable[Any] | None = None,
    weights: Iterable[Any] | None = None,
    targets: Iterable[Any] | None = None,
    name: str | None = None,
    log: PathLike | None = None,
    true_error_rate: float | None = None,
    false_alarm_rate: float | None = None,
    skip_rate: float | None = None,
    timeout: float | None = 60.0,
    progress: Progress = None,
    threads: int | None = None,
    **settings: Any,
) -> Result:
    """Counts the queries of each strategy on the same pairs, as `kspine run` does.

    Args:
        distances: The prediction errors. By default they suit the tree.
        samples: The pairs to draw at each distance, 10,000 by default, or "all".
        strategies: Names of built-in strategies, such as "centroid" or "spine:growth=4", and
            functions `(tree, prediction, ask)` of your own, alone or each in a tuple after its
            name. `ask(vertex)` returns the neighbour toward the target, and ends the search if the
            vertex is the target. A function with a further parameter `guesses` gets the search's
            guesses there, each with its share of the weight, the heaviest first.
        pairs: A table to search instead of drawn pairs. It has `(prediction, target)`; or
            `(search, prediction, weight, target)`, with a row for each guess; or `target` alone.
        guesses: An array of shape (searches, guesses), such as a classifier's top k, to go with
            `targets`. Or a number of guesses, among which each drawn prediction is hidden.
        weights: An array of the same shape. By default the guesses weigh the same.
        targets: The target of each search. Without `guesses`, they all start from the `prior`.
        name: The dataset's name. The default is the tree's.
        log: A file for every pair's counts, as CSV. It is compressed if it ends in .zst or .gz.
        true_error_rate: How often a simulated answer is wrong, if that is not `error_rate`.
        false_alarm_rate: How often a simulated no becomes a yes, if that differs.
        skip_rate: The share of the vertices that the simulated oracle cannot test.
        timeout: The most seconds that one search by a strategy of your own may take.
        progress: True, false, or a function of the stage, the work done and the total.
        threads: The default is one a core, or just one if there is a strategy of your own.
        **settings: Those of `Setup`, which describe the oracle to simulate.

    Raises:
        StrategyError: If a strategy of your own raises an exception, asks something that is not a
            vertex, returns before it has asked the target, or does not end.

    >>> def walk(tree, vertex, ask):
    ...     while True:
    ...         vertex = ask(vertex)
    >>> path = Tree.from_parents([None, *range(99)])
    >>> [row["mean"] for row in run(path, distances=[3, 7], samples=9, strategies=[walk]).rows]
    [4.0, 8.0]
    """
    for key in {"strategy", "confirm"} & set(settings):
        raise TypeError(f"`{key}` is for one Search; run() takes `strategies`, and always confirms")
    for key, value in (("pairs", pairs), ("targets", targets)):
        if value is not None and not (distances is None and samples is None):
            raise InvalidError(
                f"distances and samples are for drawn pairs, and cannot go with `{key}`"
            )
    setup = setup_of(tree, settings)
    ids, (built_in, custom) = setup.tree._ids, _strategies(strategies)
    plan = {
        "name": setup.tree.name() if name is None else name,
        "distances": _distances(distances, setup.tree),
        "samples": None if samples is None else str(samples),
        "seed": count("the seed", seed),
        **searches_of(ids, pairs, guesses, weights, targets),
        "strategies": built_in,
        "versions": [hash_of(strategy) for _, strategy in custom],
        "true_error_rate": true_error_rate,
        "false_alarm_rate": false_alarm_rate,
        "skip_rate": skip_rate,
        "log": log,
    }
    supervisor = Supervisor(progress, 1 if custom and threads is None else threads, timeout)
    supervisor.show(setup.tree)
    functions = [(label, supervisor.wrap(strategy)) for label, strategy in custom]
    try:
        with supervisor:
            return Result(_native.run(setup._native, plan, functions, supervisor))
    except StrategyError as error:
        error.prediction, error.target = ids.vertex(error.prediction), ids.vertex(error.target)
        raise


def sweep(
    config: PathLike,
    out: PathLike | None = None,
    *,
    strategies: Strategies = None,
    only: str | Iterable[str] = (),
    overrides: str | Iterable[str] = (),
    shard: tuple[int, int] | None = None,
    memory: int | str | None = None,
    scratch: PathLike | None = None,
    timeout: float | None = 60.0,
    progress: Progress = None,
    threads: int | None = None,
) -> Result:
    """Runs a config file as `kspine sweep` does, and resumes from what either has saved in `out`.

    `strategies` and `timeout` are as for `run`. Functions are added to the config's strategies, and
    any names replace those. A function's saved results are used only while it stays the same, with
    all that it refers to.

    `only` names the datasets to run. Each of the `overrides` is a text such as "samples=100", as
    `--set` takes it. `shard=(i, n)` does the ith of n shares of the work, counted from 1, and
    writes no report. `memory` is the budget, in bytes or as text such as "2G".

    Raises:
        SweepError: If a dataset fails or is slower than `fail_below` allows, after all the others
            have been run and reported.
    """
    built_in, custom = _strategies(strategies)
    supervisor = Supervisor(progress, 1 if custom and threads is None else threads, timeout)
    settings = {
        "strategies": built_in or None,
        "versions": [version_of(name, strategy, supervisor) for name, strategy in custom],
        "on_tree": lambda native: supervisor.show(Tree(native, Ids())),
        "out": out,
        "only": [only] if isinstance(only, str) else list(only),
        "set": [overrides] if isinstance(overrides, str) else list(overrides),
        "shard": shard and tuple(count("a shard", number) for number in shard),
        "memory": budget(memory),
        "scratch": scratch,
        "program": PROGRAM,
    }
    functions = [(name, supervisor.wrap(strategy)) for name, strategy in custom]
    with supervisor:
        supervisor.spell = str  # the settings are in a config
        report = _native.sweep(config, settings, functions, supervisor)
    if failures := report.failures():
        error = SweepError("\n".join(f"{name} failed: {why}" for name, why in failures))
        error.result = Result(report)
        raise error
    return Result(report)
