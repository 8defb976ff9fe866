"""Step-by-step searches."""

import json
import math

import kspine
import networkx
import numpy
import pandas
import pytest
from kspine import SKIP, OracleCommand, Search, Setup, Tree


@pytest.mark.filterwarnings("ignore:The graph has cycles")
@pytest.mark.parametrize("strategy", ["trace", "spine", "weighted", "bayes"])
def test_a_search_asks_what_the_command_asks(road, command, strategy):
    flags = ["--prediction", 7, "--target", 40, "--strategy", strategy, "--json"]
    expected = json.loads(command("search", "road.mtx", *flags))["queries"]
    search = Search(road, prediction=7, strategy=strategy)
    assert search.run(lambda vertex: road.toward(vertex, "40")) == "40"
    assert search.history() == [(q["vertex"], q["answer"] or q["vertex"]) for q in expected]


def test_refused_answers_change_nothing_and_others_can_be_undone(chain):
    search = Search(chain, prediction=0, strategy="trace")
    assert search.next_query() == 0 and not search.undo()
    search.answer(numpy.int64(1))
    for answer, error in [
        (0, kspine.ContradictionError),
        (5, kspine.NotANeighbourError),
        (SKIP, kspine.InvalidError),
    ]:
        with pytest.raises(error):
            search.answer(answer)
    assert (search.history(), search.candidates(), search.target()) == ([(0, 1)], 99, None)
    assert search.undo() and search.next_query() == 0


def test_tables_may_come_in_any_form(chain, tmp_path):
    past = pandas.DataFrame({"target": [60, 61], "note": ["", ""], "prediction": [40, 40]})
    past.to_csv(tmp_path / "past.csv", index=False)
    (tmp_path / "costs.csv").write_text("vertex,cost\n60,inf\n61,2.5\n")
    costs = {60: math.inf, 61: 2.5}
    histories = []
    for history, prices in [
        ([(40, 60), (40, 61)], costs),
        (past, pandas.Series(costs)),
        (numpy.array([[40, 60], [40, 61]]), list(costs.items())),
        (tmp_path / "past.csv", str(tmp_path / "costs.csv")),
    ]:
        setup = Setup(
            chain,
            question="under",
            history=history,
            costs=prices,
            prior={61: 1},
            names={40: "Forty"},
        )
        search = Search(setup, "forty")
        assert search.run(lambda commit: numpy.bool_(commit <= 61)) == 61
        assert search.cost() == len(search.history()) + 1.5 and setup.label(40) == "Forty"
        histories.append(search.history())
    assert all(history == histories[0] for history in histories)
    with pytest.raises(kspine.InvalidError, match="needs the columns"):
        Setup(chain, history=past.rename(columns={"prediction": "guess"})[["target", "guess"]])


def test_skips_errors_and_probabilities(chain):
    search = Search(chain, question="under")
    with pytest.raises(kspine.InvalidError, match="True, False"):
        search.answer(0)
    assert search.run(lambda commit: SKIP if commit == 43 else commit <= 43) is None
    assert search.tied() == [(42, 0.5), (43, 0.5)] and (43, SKIP) in search.history()

    lies = iter([False, True])
    search = Search(chain, question="under", error_rate=0.05, confidence=0.999)
    assert search.run(lambda commit: (commit <= 43) != next(lies, False)) == 43
    assert search.likeliest()[1] >= 0.999 and search.strategy() == "bayes"


def test_a_journal_goes_between_python_and_the_command(command, tmp_path):
    (tmp_path / "t.csv").write_text(
        "child,parent\n" + "".join(f"{v + 1},{v}\n" for v in range(1, 99))
    )
    tree = Tree.open("t.csv")
    with Search(tree, question="under", journal="j") as search:
        search.answer(False)
        with pytest.raises(kspine.InputError, match="another search is using"):
            Search(tree, question="under", journal="j")
    with pytest.raises(kspine.InvalidError, match="closed"):
        search.answer(True)
    test = "[ $KSPINE_VERTEX -gt 20 ]"
    assert "Found 20" in command("search", "t.csv", "--journal", "j", "--test", test)
    resumed, fresh = Search(tree, question="under", journal="j"), Search(tree, question="under")
    assert fresh.run(OracleCommand(test, test=True)) == resumed.target() == "20"
    assert fresh.history() == resumed.history()
    with pytest.raises(kspine.Error, match="timed out"):
        Search(tree).run(OracleCommand("sleep 60", timeout=0.1))


def test_yes_no_questions_need_a_root():
    edges = [("b", "a"), ("b", "c"), ("c", "d")]
    rooted = Tree.from_networkx(networkx.DiGraph(edges))
    assert Search(rooted, question="under").run(lambda vertex: vertex == "b") == "b"
    with pytest.raises(kspine.InvalidError, match="need a root.* with root=…"):
        Search(Tree.from_edges(edges), question="under")


def test_an_answer_that_was_not_earned_is_an_error_or_a_notice(chain):
    for oracle in [lambda _: False, OracleCommand("true", test=True)]:
        with pytest.raises(kspine.NoTargetError, match='error_rate="flaky"'):
            Search(chain, question="under").run(oracle)
    search = Search(chain, question="under")
    with pytest.warns(kspine.Notice, match="never passed"):
        assert search.run(lambda _: True) == 99 and len(search.doubts()) == 1
    with pytest.warns(kspine.Notice, match="not confirmed"):
        assert Search(chain).run(lambda v: SKIP if v == 7 else chain.toward(v, 7)) == 7


@pytest.mark.filterwarnings("ignore:The graph")
def test_a_history_with_merges_is_searched_whole_unless_its_spanning_tree_is_meant():
    edges = [(4, 2), (4, 3), (2, 1), (3, 1)]
    bad = {1: {1, 2, 3, 4}, 2: {2, 4}, 3: {3, 4}, 4: {4}}
    for tree in [
        Tree.from_networkx(networkx.DiGraph(edges)),
        Tree.from_networkx(networkx.DiGraph(edges).reverse(), root=4),
        Tree.from_edges(numpy.array(edges), root=4, span=True),
    ]:
        for culprit in [2, 3, 4]:
            assert Search(tree, question="under").run(bad[culprit].__contains__) == culprit
        with pytest.warns(kspine.Notice, match="never passed"):
            assert Search(tree, question="under").run(bad[1].__contains__) == 1
    for tree in [
        Tree.from_networkx(networkx.Graph(edges), root=4),
        Tree.from_edges(edges, root=4, span=True, tree="dfs"),
    ]:
        # That tree is the path 4, 2, 1, 3.
        assert Search(tree, question="under").run(lambda vertex: vertex != 3) == 1


def test_a_command_runs_several_times_at_once(chain):
    test = OracleCommand("[ $KSPINE_VERTEX -gt 43 ]", test=True, jobs=3)
    assert Search(chain, question="under").run(test) == 43
    with pytest.raises(kspine.InvalidError, match="jobs"):
        Search(chain, question="under").run(OracleCommand("true", test=True, jobs=0))


def test_advice_is_spelled_as_arguments(tmp_path):
    (tmp_path / "g.csv").write_text("child,parent\n1,0\n2,1\n")
    with pytest.warns(kspine.Notice, match='give none="0"'):
        Tree.open(tmp_path / "g.csv")
    with pytest.raises(kspine.InputError, match=r"columns=\(2, 2\) names no") as raised:
        Tree.open(tmp_path / "g.csv", columns=(2, 2))
    assert raised.value.settings == {"columns": "2,2", "format": "paths"}


@pytest.mark.parametrize("lengths", [False, True, "time"])
def test_a_graph_with_cycles_is_searched_along_its_shortest_paths(lengths):
    graph = networkx.MultiGraph(networkx.grid_2d_graph(6, 7))
    graph.add_edges_from([((0, 0), (0, 1)), ((2, 2), (2, 2))])
    for number, (*_, attributes) in enumerate(graph.edges(data=True)):
        attributes.update(weight=0.1 * (1 + number % 4), time=1 + number % 7)
    tree = Tree.from_networkx(graph, tree="none", lengths=lengths)
    name = {False: None, True: "weight"}.get(lengths, lengths)
    for target in graph:
        paths = networkx.shortest_path(graph, target, weight=name)
        for prediction in [None, (5, 5)]:
            search = Search(tree, prediction)
            assert search.run(lambda v, paths=paths: paths[v][-2:][0]) == target
            assert prediction or len(search.history()) <= 6
    assert tree.distance((0, 0), (5, 6)) == 11 and len(tree.neighbours((2, 2))) == 4
    with pytest.raises(kspine.InvalidError, match='spines.*tree="none"'):
        Search(tree, (0, 0), strategy="spine")
    with pytest.raises(kspine.InvalidError, match="'size' of the edge.*None"):
        Tree.from_networkx(graph, lengths="size")
    assert len(kspine.run(tree, distances=[2], samples=10).rows) == 3


def test_the_first_search_of_a_spanning_tree_says_that_the_graph_has_cycles():
    tree = Tree.from_networkx(networkx.cycle_graph(5))
    with pytest.warns(kspine.Notice, match='has cycles.*tree="none"') as notices:
        assert Search(tree).next_query() == Search(tree).next_query()
    assert len(notices) == 1


def test_a_file_s_lengths_are_read_on_request(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,length,time\na,b,1,9\nb,c,1,9\na,c,5,1\n")
    for lengths, step in [(True, "b"), ("time", "c")]:
        assert Tree.open(tmp_path / "g.csv", lengths=lengths).toward("a", "c") == step
