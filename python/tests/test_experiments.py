"""Tests of experiments, custom strategies and sweeps."""

import functools
import json
import runpy
from pathlib import Path

import kspine
import networkx
import pandas
import pytest

EXAMPLE = Path(__file__).parents[2] / "examples/algorithm_1.py"


def walk(tree, vertex, ask):
    while True:
        vertex = ask(vertex)


def table(folder):
    return pandas.read_csv(
        f"{folder}/results.csv",
        converters=dict.fromkeys(["mean", "stderr", "share_right", "mean_cost"], float),
    )


def test_run_gives_the_commands_rows_and_files(road, command):
    Path("p.csv").write_text(command("sample", "road.mtx", "--distance", 6, "--samples", 300))
    real = [
        "--history",
        "p.csv",
        "--error-rate",
        "learn",
        "--true-error-rate",
        0.1,
        "--skip-rate",
        0.1,
    ]
    for flags, settings in [
        (["--samples", 200, "--seed", 5], {"samples": 200, "seed": 5}),
        (["--distances", "1-3", "--samples", "all"], {"distances": range(1, 4), "samples": "all"}),
        (
            ["--pairs", "p.csv", "--profile", "p.csv"],
            {"pairs": pandas.read_csv("p.csv"), "profile": [6] * 300},
        ),
        (
            ["--pairs", "p.csv", *real],
            {
                "pairs": "p.csv",
                "history": "p.csv",
                "error_rate": "learn",
                "true_error_rate": 0.1,
                "skip_rate": 0.1,
            },
        ),
    ]:
        printed = command("run", "road.mtx", "--out", "theirs", *flags)
        result = kspine.run(road, **settings)
        result.save("ours")
        assert str(result) == printed.rstrip() and result.rows == table("theirs").to_dict("records")
        assert result.to_pandas().equals(table("ours"))
        assert {path.name for path in Path("theirs").glob("[!.]*")} == set(result.files)
        assert result.summary == json.loads(Path("ours/summary.json").read_text())


def test_the_example_asks_exactly_what_spine_topdown_asks():
    algorithm_1 = runpy.run_path(str(EXAMPLE))["algorithm_1"]
    asked = []

    def recorded(tree, prediction, ask):
        asked.append([])
        algorithm_1(tree, prediction, lambda vertex: asked[-1].append(vertex) or ask(vertex))

    for seed in range(6):
        tree = kspine.Tree.from_networkx(networkx.random_labeled_tree(40, seed=seed))
        pairs = [(s, t) for s in tree for t in tree]
        asked.clear()
        kspine.run(tree, pairs=pairs, strategies=recorded)
        assert len(asked) == len(pairs)
        for (prediction, target), queries in zip(pairs, asked):
            search = kspine.Search(tree, prediction, strategy="spine-topdown")
            search.run(functools.partial(tree.toward, target=target))
            assert queries == [vertex for vertex, _ in search.history()]


def test_custom_strategies_get_rows_under_their_names(road):
    def halving(tree, _, ask):
        centroid = tree.first_centroid()
        while True:
            try:
                centroid = tree.next_centroid(centroid, ask(centroid))
            except Exception:
                pytest.fail("the end of a search is no Exception")

    custom = [
        halving,
        functools.partial(walk),
        ("a <b> & c", walk),
        lambda t, s, ask: walk(t, ask(s) and s, ask),
    ]
    for threads in (None, 2):
        result = kspine.run(
            road, distances=5, samples=300, strategies=["centroid", *custom], threads=threads
        )
        means = {row["strategy"]: row["mean"] for row in result.rows}
        assert means.pop("halving") == means.pop("centroid")
        assert means == {"walk": 6, "a <b> & c": 6, "lambda": 7}
    page = result._repr_html_()
    assert "<svg" in page and "<td>halving</td>" in page and "<b>" not in page
    assert "\nbody" not in page and ".kspine-report th, .kspine-report td {" in page


def spin(tree, prediction, ask):
    while True:
        pass


def repeat(tree, prediction, ask):
    while True:
        ask(prediction)


@pytest.mark.parametrize(
    ("strategy", "words", "cause"),
    [
        (lambda *_: 1 / 0, "raised ZeroDivisionError", ZeroDivisionError),
        (lambda *_: exit(), "raised SystemExit", SystemExit),
        (lambda: None, "raised TypeError", TypeError),
        (lambda tree, _, ask: ask(100), '"100", which is not a vertex', type(None)),
        (lambda *_: None, "returned before", type(None)),
        (repeat, "had not ended after 101,000 queries", type(None)),
        (spin, "timeout of 2", TimeoutError),
    ],
)
def test_a_strategy_that_goes_wrong_is_an_error_that_names_the_pair(chain, strategy, words, cause):
    with pytest.raises(kspine.StrategyError, match=words) as caught:
        kspine.run(chain, distances=[5], strategies={"mine": strategy}, timeout=2)
    error = caught.value
    assert (error.strategy, abs(error.prediction - error.target)) == ("mine", 5)
    assert f'"{error.prediction}" to the target "{error.target}"' in str(error)
    assert isinstance(error.__cause__, cause)


def test_ask_is_of_no_use_after_its_search(chain):
    kept = []
    kspine.run(chain, pairs=[(1, 1)], strategies=lambda _, s, ask: kept.append(ask) or ask(s))
    with pytest.raises(RuntimeError, match="only in the search"):
        kept[0](1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"strategies": ["spien"]}, 'mean "spine"'),
        ({"strategies": [7]}, "a name, a function"),
        ({"strategies": []}, "no strategies"),
        ({"strategies": [walk, walk]}, "has that name"),
        ({"strategies": [walk], "question": "under"}, "`walk` cannot"),
        ({"distances": "1-10"}, "whole number"),
        ({"distances": [-1]}, "whole number"),
        ({"samples": 0}, "1 or more"),
        ({"pairs": [(1, 2)], "samples": 5}, "cannot go with"),
        ({"pairs": []}, "no pairs"),
        ({"pairs": [(1, 200)]}, "not a vertex"),
        ({"costs": {1: "dear"}}, "not a number"),
        ({"threads": 0}, "from 1"),
    ],
)
def test_bad_settings_are_refused(chain, settings, words):
    with pytest.raises(kspine.Error, match=words):
        kspine.run(chain, **settings)


def test_a_table_that_nothing_uses_gets_a_warning(chain):
    with pytest.warns(kspine.Notice, match="history is for the strategy `bayes`"):
        kspine.run(chain, samples=5, strategies="spine", history=[(1, 2)])


def test_a_sweep_equals_the_commands_and_a_failure_keeps_the_rest(road, command):
    config = "samples = 100\n[[dataset]]\npath = 'road.mtx'\n"
    Path("s.toml").write_text(config)
    command("sweep", "s.toml", "--out", "theirs")
    kspine.sweep("s.toml", "ours", shard=(1, 2))
    assert kspine.sweep("s.toml", "ours").to_pandas().equals(table("theirs"))
    Path("s.toml").write_text(config + "[[dataset]]\npath = 's.toml'\nname = 'bad'\n")
    with (
        pytest.warns(kspine.Notice),
        pytest.raises(kspine.SweepError, match="bad failed") as caught,
    ):
        kspine.sweep("s.toml", "ours")
    assert caught.value.result.to_pandas().equals(table("ours"))
    assert kspine.sweep("s.toml", only="road").rows == caught.value.result.rows
