"""Tests of Python functions as strategies: in sweeps, in a single search and in a log."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import kspine
import pandas
import pytest

CONFIG = (
    "samples = 40\ndistances = [3]\nstrategies = ['spine']\n"
    "[[dataset]]\nname = 'line'\ngenerate = { kind = 'path', vertices = 99 }\n"
)
HELPERS = "def extra():\n    return 0\n"
STUDY = """
import functools, logging, re, sys, numpy, kspine, helpers
logging.basicConfig(level="INFO", stream=sys.stdout)
REPEATS, NAMES, ARRAY, WORD = 0, {"a", "b", "c"}, numpy.array([0]), re.compile("a")

@functools.cache
def cached():
    return 0

class Walker:
    def __init__(self, more):
        self.more = more

    @property
    def few(self):
        return 0

    def __call__(self, tree, vertex, ask, default=0):
        import late
        repeats = REPEATS + len(NAMES) - 3 + ARRAY[0] + len(WORD.pattern) - 1 + self.few + default
        for _ in range(repeats + self.more() + helpers.extra() + cached() + late.extra()):
            ask(vertex)
        while True:
            vertex = ask(vertex)

def closure(count):
    return lambda: count

print(kspine.sweep("s.toml", "out", strategies=[Walker(closure(0))]).rows[-1]["mean"])
"""


def walk(tree, vertex, ask):
    while True:
        vertex = ask(vertex)


def halving(tree, _, ask):
    centroid = tree.first_centroid()
    while True:
        centroid = tree.next_centroid(centroid, ask(centroid))


def test_a_sweep_reuses_a_function_only_while_nothing_of_it_changes(command):
    files = {"s.toml": CONFIG, "study.py": STUDY, "helpers.py": HELPERS, "late.py": HELPERS}

    def sweep(name="study.py", old="", new="", seed=0, tool=()):
        assert old in files[name]
        for file, text in {**files, name: files[name].replace(old, new, 1)}.items():
            Path(file).write_text(text)
        environment = {**os.environ, "PYTHONHASHSEED": str(seed)}
        return subprocess.check_output(
            [sys.executable, "-B", *tool, "study.py"], text=True, env=environment
        )

    assert sweep().endswith("4.0\n")
    assert "0 distances to run" in sweep(old="class W", new="# A remark.\nclass W", seed=1)
    for change in [
        ("study.py", "WORD = 0", "WORD = 1"),
        ("study.py", '"c"}', '"c", "d"}'),
        ("study.py", "array([0])", "array([1])"),
        ("study.py", 'compile("a")', 'compile("ab")'),
        ("study.py", "cached():\n    return 0", "cached():\n    return 1"),
        ("study.py", "        return 0", "        return 1"),
        ("study.py", "default=0", "default=1"),
        ("study.py", "closure(0)", "closure(1)"),
        ("study.py", "- 3", "- 2"),
        ("helpers.py", "0", "1"),
        ("late.py", "0", "1"),
    ]:
        assert sweep(*change).endswith("5.0\n"), change
    profiled = ("-m", "cProfile", "-o", "profile")
    assert sweep(tool=profiled).endswith("4.0\n")
    assert sweep(old="WORD = 0", new="WORD = 1", tool=profiled).endswith("5.0\n")


def test_what_cannot_be_looked_into_is_never_reused(command):
    Path("s.toml").write_text(CONFIG)
    for repeats in (0, 1):
        endless = (repeats for _ in iter(int, 1))

        def opaque(tree, vertex, ask, endless=endless):
            for _ in range(next(endless)):
                ask(vertex)
            walk(tree, vertex, ask)

        with pytest.warns(kspine.Notice, match="opaque is run anew"):
            assert kspine.sweep("s.toml", "out", strategies=opaque).rows[-1]["mean"] == 4 + repeats


def test_a_sweep_compares_the_packages_command_with_a_rival(command):
    table = "[throughput]\nthreads = 1\nwork = 'run'\nmax_seconds = 0.001\nseconds = 0.001\n"
    Path("s.toml").write_text(CONFIG + table + "timeout = 600\ncommands = { idle = 'true' }\n")
    assert "Against idle, kspine is " in str(kspine.sweep("s.toml", "out"))
    assert "Against idle, kspine is " in command("sweep", "s.toml")


def test_a_saved_result_is_repeated_only_with_the_same_function(command):
    command("generate", "random", "-n", "300", "--out", "g.mtx")
    tree, tuned = kspine.Tree.open("g.mtx"), "spine:growth=3"
    assert kspine.Search(tree, "1", strategy=tuned).strategy() == tuned
    first = kspine.run(tree, distances=[3], samples=9, strategies=[tuned, halving])
    first.save("out")
    assert kspine.sweep("out/study.toml", "again", strategies=halving).rows == first.rows
    with pytest.raises(kspine.Error, match="halving has changed"):
        kspine.sweep("out/study.toml", "again", strategies={"halving": lambda *_: None})
    assert kspine.sweep("out/study.toml", "trial", overrides="samples=4").rows[0]["samples"] == 4


def test_a_sweep_gives_each_tree_to_the_function_and_times_it(command):
    more = "[[dataset]]\nname = 'road'\ngenerate = { kind = 'road', vertices = 500 }\n"
    more += "trees = ['dfs', 'bfs', 'none']\n[throughput]\nturns = 1\nseconds = 0.001\n"
    Path("s.toml").write_text(CONFIG + more + "datasets = ['line']\n")
    result = kspine.sweep("s.toml", "out", strategies=["centroid", halving], memory="1G")
    assert [row["strategy"] for row in result.rows] == ["centroid", "halving"] * 3 + ["centroid"]
    assert [(row["mean_difference"], row["stderr"]) for row in result.differences] == [(0, 0)] * 6
    assert b"line,halving,3," in result.files["throughput.csv"]
    with pytest.warns(kspine.Notice), pytest.raises(kspine.SweepError, match="ZeroDivisionError"):
        kspine.sweep("s.toml", "out", strategies=lambda *_: 1 / 0)


def test_one_search_asks_what_the_function_asks_and_resumes(command, chain):
    expected = kspine.Search(chain, 5, strategy="centroid")
    expected.run(lambda vertex: chain.toward(vertex, 70))
    with kspine.Search(chain, 5, strategy=halving, journal="j") as search:
        for _ in range(3):
            search.answer(chain.toward(search.next_query(), 70))
        assert search.undo() and search.strategy() == "halving"
    with pytest.raises(kspine.InputError, match='strategy was "halving"'):
        kspine.Search(chain, 5, strategy=walk, journal="j")
    search = kspine.Search(chain, 5, strategy=halving, journal="j")
    assert len(search.history()) == 2 and search.run(lambda vertex: chain.toward(vertex, 70)) == 70
    assert search.history() == expected.history()
    oracle = kspine.OracleCommand("echo $((KSPINE_VERTEX + (KSPINE_VERTEX < 9)))")
    assert kspine.Search(chain, 5, strategy=walk).run(oracle) == 9


def test_a_function_that_fails_in_one_search_keeps_the_answers(chain):
    search = kspine.Search(chain, 5, strategy=lambda tree, vertex, ask: ask(vertex) / 0)
    with pytest.raises(kspine.StrategyError, match='prediction "5": it raised') as caught:
        search.answer(6)
    assert isinstance(caught.value.__cause__, ZeroDivisionError) and search.history() == [(5, 6)]
    with pytest.raises(kspine.StrategyError):
        search.next_query()
    assert search.undo() and search.next_query() == 5
    for settings, words in [
        ({"prediction": 5, "strategy": lambda *_: None}, "returned before"),
        ({"strategy": walk}, "needs a prediction"),
        ({"prediction": 5, "strategy": walk, "error_rate": 0.1}, "wrong answers"),
    ]:
        with pytest.raises(kspine.Error, match=words):
            kspine.Search(chain, **settings)


def test_a_log_is_the_commands_with_a_column_for_each_function(road, command):
    command("run", "road.mtx", "--distances", 4, "--samples", 50, "--log", "theirs.csv")
    kspine.run(road, distances=4, samples=50, log="ours.csv.gz")
    assert gzip.open("ours.csv.gz").read() == Path("theirs.csv").read_bytes()
    for _ in range(2):
        kspine.run(road, pairs=[(1, 2), (9, 4)], strategies=[walk], log="own.csv")
    log = pandas.read_csv("own.csv")
    assert list(log["walk"]) == list(log["distance"] + 1) and len(log) == 2
    with pytest.raises(kspine.FileError):
        kspine.run(road, log="road.mtx")
