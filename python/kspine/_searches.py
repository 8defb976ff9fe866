"""The searches that a caller gives to `run`: pairs, several guesses for each, or targets alone."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sized
from numbers import Integral
from typing import Any

from ._errors import InvalidError
from ._ids import Ids
from ._setup import PAIR
from ._tables import converted, count, listed, rows

GUESS = ("search", "prediction", "weight", "target")

# Each search's guesses as ids with their weights, and the id of its target.
Searches = list[tuple[list[tuple[str, float]], str]]


def _weight(weight: Any) -> float:
    try:
        return float(weight)
    except (TypeError, ValueError):
        raise InvalidError(f"the weight {weight!r} is not a number") from None


def _rows_of_array(name: str, array: Any, searches: int) -> list[list[Any]]:
    """The rows of `guesses` or `weights`, of which there must be one for each search."""
    found = listed(array.to_numpy() if hasattr(array, "columns") else array)
    if any(isinstance(row, str) or not isinstance(row, Iterable) for row in found):
        raise InvalidError(f"`{name}` must have the shape (searches, guesses)")
    if len(found) != searches:
        raise InvalidError(f"`{name}` has {len(found)} rows, but there are {searches} targets")
    return [listed(row) for row in found]


def _of_arrays(ids: Ids, guesses: Any, weights: Any, targets: list[Any]) -> Searches:
    vertices = _rows_of_array("guesses", guesses, len(targets))
    if weights is None:
        weights = [[1.0] * len(row) for row in vertices]
    weights = _rows_of_array("weights", weights, len(targets))
    if list(map(len, vertices)) != list(map(len, weights)):
        raise InvalidError("`guesses` and `weights` must have the same shape")
    return [
        (list(zip(map(ids.id, row), map(_weight, shares))), ids.id(target))
        for row, shares, target in zip(vertices, weights, targets)
    ]


def _of_rows(ids: Ids, table: Iterable[tuple[Any, ...]]) -> Searches:
    """Groups rows of `GUESS`, which may come in any order."""
    searches: dict[Any, tuple[list[tuple[str, float]], str]] = {}
    for search, guess, weight, target in table:
        guesses, first_target = searches.setdefault(search, ([], ids.id(target)))
        if ids.id(target) != first_target:
            raise InvalidError(
                f"the search {search!r} has two targets, {first_target} and {ids.id(target)}"
            )
        guesses.append((ids.id(guess), _weight(weight)))
    return list(searches.values())


def _of_table(ids: Ids, table: Any) -> dict[str, Any]:
    if hasattr(table, "columns"):
        names = set(table.columns)
        if names == {"target"}:
            return {"targets": list(map(ids.id, listed(table["target"])))}
        if {"search", *PAIR} <= names:
            searches = listed(table["search"])
            if "weight" in names or len(set(searches)) < len(searches):
                equal = [1.0] * len(searches)
                columns = (listed(table[name]) if name in names else equal for name in GUESS)
                return {"searches": _of_rows(ids, zip(*columns))}
    elif not (isinstance(table, (str, os.PathLike)) or hasattr(table, "items")):
        table = listed(table)
        first = table[0] if table else ()
        if isinstance(first, Sized) and not isinstance(first, str) and len(first) == len(GUESS):
            return {"searches": _of_rows(ids, rows(table, GUESS))}
    return {"pairs": converted(table, PAIR, lambda a, b: (ids.id(a), ids.id(b)))}


def searches_of(ids: Ids, pairs: Any, guesses: Any, weights: Any, targets: Any) -> dict[str, Any]:
    """The entries of a run's plan that say what is searched."""
    plan: dict[str, Any] = dict.fromkeys(["pairs", "searches", "targets", "guesses"])
    has_array = guesses is not None and not isinstance(guesses, Integral)
    if weights is not None and not has_array:
        raise InvalidError("`weights` needs an array of `guesses`")
    if pairs is not None:
        if guesses is not None or targets is not None:
            raise InvalidError("give `pairs`, or `guesses` and `targets`, but not both")
        plan.update(_of_table(ids, pairs))
    elif targets is None:
        if has_array:
            raise InvalidError("an array of `guesses` needs `targets`")
        if guesses is not None:
            plan["guesses"] = min(count("the number of guesses", guesses), (1 << 32) - 1)
    elif isinstance(targets, (str, os.PathLike)):
        raise InvalidError("`targets` takes the vertices themselves; give a file as `pairs`")
    elif has_array:
        plan["searches"] = _of_arrays(ids, guesses, weights, listed(targets))
    elif guesses is None:
        plan["targets"] = list(map(ids.id, listed(targets)))
    else:
        raise InvalidError("a number of `guesses` is for drawn pairs, and cannot go with `targets`")
    return plan
