"""Searches with several guesses, or with only a target."""

import functools

import kspine
import numpy
import pandas
import polars
import pytest

TREE = kspine.Tree.from_parents([None, *(vertex // 2 for vertex in range(199))])
RANDOM = numpy.random.default_rng(1)
TOP = numpy.array([RANDOM.choice(200, 5, replace=False) for _ in range(30)])
WEIGHTS = RANDOM.random((30, 5))
TARGETS = RANDOM.integers(200, size=30)


def total(result):
    return round(sum(row["mean"] * row["samples"] for row in result.rows))


def single(target, **settings):
    search = kspine.Search(TREE, **settings)
    search.run(lambda vertex: TREE.toward(vertex, target))
    return len(search.history())


def test_arrays_tables_and_files_all_count_as_single_searches(tmp_path):
    run = functools.partial(kspine.run, TREE, strategies="weighted")
    result = run(guesses=TOP, weights=WEIGHTS, targets=TARGETS)
    searches = zip(TOP, WEIGHTS, TARGETS)
    assert total(result) == sum(single(t, prior=dict(zip(g, w))) for g, w, t in searches)
    assert sum(row["samples"] for row in result.distributions if row["measure"] == "entropy") == 30

    columns = {
        "search": numpy.repeat(range(30), 5),
        "prediction": TOP.ravel(),
        "weight": WEIGHTS.ravel(),
        "target": numpy.repeat(TARGETS, 5),
    }
    frame = pandas.DataFrame(columns)
    frame.to_csv(tmp_path / "top.csv")
    frame.to_parquet(tmp_path / "top.parquet")
    tables = [frame.sort_values("weight"), polars.DataFrame(columns), zip(*columns.values())]
    for table in [*tables, tmp_path / "top.csv", tmp_path / "top.parquet"]:
        assert run(pairs=table).rows == result.rows


def test_targets_alone_start_from_the_prior():
    prior = {3: 1, 150: 2}
    expected = sum(single(target, prior=prior) for target in TARGETS)
    for given in ({"targets": TARGETS}, {"pairs": pandas.DataFrame({"target": TARGETS})}):
        assert total(kspine.run(TREE, strategies="weighted", prior=prior, **given)) == expected
    assert {row["strategy"] for row in kspine.run(TREE, targets=TARGETS).rows} == {"centroid"}


def test_a_function_gets_the_guesses_if_it_asks_for_them():
    heard = []

    def listener(tree, vertex, ask, guesses):
        heard.append(guesses)
        while True:
            vertex = ask(vertex)

    kspine.run(TREE, guesses=[[4, 9]], weights=[[1, 3]], targets=[7], strategies=listener)
    kspine.Search(TREE, prior={4: 1, 9: 3}, strategy=listener)
    kspine.run(TREE, pairs=[(4, 7)], strategies=listener)
    kspine.run(TREE, pairs=[(4, 7)], strategies=functools.partial(listener, guesses="its own"))
    assert heard == [[(9, 0.75), (4, 0.25)]] * 2 + [[(4, 1.0)], "its own"]
    kspine.run(TREE, guesses=3, distances=1, samples=1, strategies=listener)
    assert len(heard[-1]) == 3


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"guesses": TOP}, "needs `targets`"),
        ({"guesses": TOP.T, "targets": TARGETS}, "has 5 rows, but there are 30 targets"),
        ({"guesses": TOP[:, 0], "targets": TARGETS}, "must have the shape"),
        ({"guesses": TOP, "weights": WEIGHTS[:, :3], "targets": TARGETS}, "the same shape"),
        ({"guesses": TOP, "weights": numpy.log(WEIGHTS), "targets": TARGETS}, "0 or more"),
        ({"pairs": [(1, 2, 1.0, 3), (1, 4, 1.0, 5)]}, "two targets"),
        ({"guesses": 3, "targets": TARGETS}, "for drawn pairs"),
    ],
)
def test_mistakes_are_refused(arguments, message):
    with pytest.raises(kspine.InvalidError, match=message):
        kspine.run(TREE, **arguments)


def test_minimax_tells_its_guarantee():
    guarantee = kspine.Search(TREE, 50, strategy="minimax").guarantee
    for target in TARGETS:
        queries = single(target, prediction=50, strategy="minimax")
        assert queries <= guarantee(TREE.distance(50, target))
    assert kspine.Search(TREE, 50).guarantee(0) is None
