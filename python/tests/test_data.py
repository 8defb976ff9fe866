"""Tests of input from other packages, and of passing trees and results between processes."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import tracemalloc
from pathlib import Path

import kspine
import networkx
import numpy
import pandas
import polars
import pyarrow
import pytest
import scipy.sparse
from kspine import Tree

NAN = float("nan")


def test_whole_floats_are_numbers():
    for edges in (numpy.loadtxt(["1 2", "2 3"]), numpy.array([[1.0, 2], [2, 3e9]]), [(1.0, 2.0)]):
        for span in (False, True):
            vertices = Tree.from_edges(edges, root=1, span=span).vertices()
            assert vertices[:2] == [1, 2] and {type(vertex) for vertex in vertices} == {int}
    for nodes in ([1.0, 2.0], ["01", "+2"], ["1.0", "2e1"]):
        assert Tree.from_networkx(networkx.path_graph(nodes), root=nodes[0]).vertices() == nodes
    with pytest.raises(kspine.InvalidError, match="rounded"):
        Tree.from_edges(numpy.array([[1e17, 2]]))


@pytest.mark.parametrize(
    "make", [pandas.DataFrame, pyarrow.table, pyarrow.record_batch, polars.DataFrame]
)
@pytest.mark.parametrize("ids", [[1, 2, 3], [-1, 2**60 + 1, 2**60], ["a", "b", "c"]])
def test_the_ends_and_the_lengths_are_known_by_their_names(make, ids):
    a, b, c = ids
    table = make({"w": [1.0, 1.0, 5.0], "src": [a, b, c], "dst": [b, c, a]})
    for lengths, step in [(False, c), (True, b), ("w", b), ([1, 1, 1], c)]:
        assert Tree.from_edges(table, span=True, tree="none", lengths=lengths).toward(a, c) == step
    wide = make({"age": [9, 9, 1], "src": [a, b, c], "dst": [b, c, a], "length_m": [1, 1, 5]})
    assert Tree.from_edges(wide, span=True, lengths=True).toward(a, c) == b
    with pytest.raises(kspine.InvalidError, match="closes a cycle"):
        Tree.from_edges(table)
    with pytest.raises(kspine.InvalidError, match="which of the columns"):
        Tree.from_edges(make({"p": [a], "q": [b], "r": [c]}))
    with pytest.raises(kspine.InvalidError, match="row 1.*lacks an end"):
        Tree.from_edges(make({"src": ["a", "b"], "dst": ["b", None]}))


@pytest.mark.parametrize("kind", ["int64", "string"])
def test_arrow_edges_do_not_become_python_objects(kind):
    ends = numpy.random.default_rng(1).integers(0, 1000, (2, 500_000))
    table = pyarrow.table({"src": ends[0], "dst": ends[1]}).cast(
        pyarrow.schema({"src": kind, "dst": kind})
    )
    Tree.from_edges(table[:1])
    tracemalloc.start()
    tree = Tree.from_edges(table, span=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert tree.info()["graph_hash"] == Tree.from_edges(ends.T, span=True).info()["graph_hash"]
    assert peak < 8 * len(table)


def test_what_is_no_number_in_a_dense_matrix_is_no_edge():
    path = numpy.eye(4, k=1)
    for matrix in (
        numpy.where(path, 2, numpy.inf),
        numpy.where(path, 2, NAN),
        numpy.where(path, 2, None),
        numpy.ma.masked_array(numpy.ones((4, 4)), path == 0),
        pandas.DataFrame(numpy.where(path, 2, NAN)),
    ):
        assert Tree.from_numpy(matrix).info()["edges"] == 3


def test_a_missing_parent_marks_the_root():
    table = {"child": [0, 1, 2], "parent": [None, 0, 0]}
    frames = [make(table) for make in (pandas.DataFrame, pyarrow.table, polars.DataFrame)]
    frames += [frames[0].astype("Int64"), frames[0][["parent", "child"]], frames[0].assign(age=1)]
    arrays = [numpy.array([NAN, 0, 0]), numpy.ma.masked_equal([7, 0, 0], 7), frames[0].to_numpy()]
    trees = [
        *map(Tree.from_edges, frames),
        *map(Tree.from_parents, [*frames, *arrays, frames[1][1]]),
    ]
    for tree in trees:
        assert repr(tree.vertices()) == "[0, 1, 2]" and tree.children(0) == [1, 2]
    for options in ({}, {"threads": 1}):
        for parents in ([None, 0, 7], [1, 7], [1, 0], [None, 2, 1], [None, None], []):
            with pytest.raises(kspine.InvalidError):
                Tree.from_parents(parents, **options)
    with pytest.raises(kspine.InvalidError, match="from_parents"):
        Tree.from_edges(arrays[2])
    for make in (Tree.from_edges, Tree.from_parents):
        with pytest.raises(kspine.InvalidError, match="not a tree"):
            make(pandas.DataFrame({"child": [0, 1, 2], "parent": [None, 0, None]}))


def test_every_constructor_takes_the_same_options(command):
    Path("g.csv").write_text("from,to,length\n0,1,2\n1,2,2\n")
    graph = networkx.Graph([(0, 1, {"length": 2}), (1, 2, {"length": 2})])
    options = {
        "root": 1,
        "seed": 3,
        "memory": "2G",
        "scratch": "room",
        "progress": False,
        "threads": 1,
    }
    hashes = set()
    for make, source, lengths in [
        (Tree.open, "g.csv", True),
        (Tree.from_edges, [(0, 1, 2), (1, 2, 2)], True),
        (Tree.from_parents, [None, 0, 1], [0, 2, 2]),
        (Tree.from_parents, {1: 0, 2: 1}, [2, 2]),
        (Tree.from_networkx, graph, True),
        (Tree.from_scipy, scipy.sparse.csr_matrix(2 * numpy.eye(3, k=1)), True),
        (Tree.from_numpy, 2 * numpy.eye(3, k=1), True),
    ]:
        tree = make(source, tree="none", lengths=lengths, store="kept", **options)
        assert (str(tree.info()["root"]), tree.info()["tree"]) == ("1", "none")
        hashes |= {tree.info()["graph_hash"], Tree.open("kept").info()["graph_hash"]}
    with pytest.raises(kspine.InvalidError, match="cycle"):
        Tree.from_edges([(1, 2), (2, 1)], store="kept")
    assert hashes == {Tree.open("kept").info()["graph_hash"]}


def found(tree, settings):
    search = kspine.Search(tree, tree.vertices()[1], **settings)
    last = tree.vertices()[-1]
    is_under = "question" in settings
    search.run(lambda vertex: vertex != 2 if is_under else tree.toward(vertex, last))
    return tree.info(), search.history()


@pytest.mark.filterwarnings("ignore::kspine.Notice")
def test_trees_and_results_go_to_other_processes(road):
    grid = networkx.grid_2d_graph(5, 5)
    work = [
        (road, {}),
        (Tree.open("road.mtx", store="kept"), {}),
        (Tree.from_networkx(grid, lengths=range(1, 41)), {}),
        (
            Tree.from_networkx(networkx.DiGraph([(3, 1), (3, 2), (1, 0), (2, 0)])),
            {"question": "under"},
        ),
    ]
    assert len(pickle.dumps(work[1])) < 2000
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert pool.starmap(found, work) == [found(*arguments) for arguments in work]
        theirs = pool.apply(kspine.run, [road], {"distances": 5})
    ours = kspine.run(road, distances=5)
    theirs.save("out")
    assert (theirs.rows, str(theirs), theirs.summary) == (ours.rows, str(ours), ours.summary)
    packed = pickle.dumps(work[1])
    Tree.from_edges([(1, 2)], store="kept")
    with pytest.raises(kspine.InputError, match="another tree"):
        pickle.loads(packed)
    assert found(*pickle.loads(pickle.dumps(work[1]))) == found(*work[1])


def test_a_journal_of_sets_resumes_in_another_process(command):
    code = """
import collections, dataclasses, kspine
Pair = collections.namedtuple("Pair", "items")
Box = dataclasses.make_dataclass("Box", ["items"], frozen=True)
sets = [frozenset("abcdef"), (1, frozenset("uvwxyz")), Pair(frozenset("klmnop"))]
sets += [Box(frozenset("qrst")), frozenset([frozenset("ghij"), "k"])]
tree = kspine.Tree.from_edges(zip(sets, sets[1:]))
search = kspine.Search(tree, sets[0], strategy="trace", journal="j")
search.answer(sets[len(search.history()) + 1])
print(len(search.history()))
"""
    for seed in "123":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        assert (
            subprocess.check_output([sys.executable, "-c", code], text=True, env=environment)
            == f"{seed}\n"
        )


def test_a_small_store_can_be_overwritten_while_it_is_open(road):
    code = """
import shutil, kspine
for kind in ("dfs", "none"):
    kspine.Tree.from_edges([(1, 2)], store="other")
    trees = kspine.Tree.open("road.mtx", store=kind, tree=kind), kspine.Tree.open(kind)
    trees += (kspine.Tree.open(kind, root=7),)
    before = [tree.distance("1", "2999") for tree in trees]
    shutil.copytree("other", kind, dirs_exist_ok=True)
    assert before == [tree.distance("1", "2999") for tree in trees]
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_search_shows_in_a_notebook_with_any_kind_of_coordinates(command, chain):
    search = kspine.Search(chain, 5)
    search.run(lambda vertex: chain.toward(vertex, 70))
    assert (
        search._repr_svg_() == search.picture()._repr_svg_() and "Found 70" in search.picture().svg
    )
    array = numpy.array([[vertex % 10, vertex // 10] for vertex in range(100)])
    frame = pandas.DataFrame(array, columns=["x", "y"])
    frame.to_csv("c.csv")
    kinds = [array, dict(enumerate(array)), frame, frame.reset_index(), "c.csv"]
    kinds += [pandas.DataFrame({"lat": frame.y, "lon": frame.x})]
    (picture,) = {search.picture(coordinates) for coordinates in kinds}
    assert picture != search.picture()
    picture.save("p.svg")
    assert Path("p.svg").read_text() == picture.svg
    for wrong in (array[:9], [1, 2], array * NAN):
        with pytest.raises(kspine.InvalidError):
            search.picture(wrong)


def test_padding_is_no_edge_and_repeated_entries_add_up():
    path = scipy.sparse.csr_matrix(numpy.eye(6, k=1))
    for padded in (path.tobsr(blocksize=(2, 2)), path.todia()):
        assert Tree.from_scipy(padded).info()["edges"] == 5
    summed = scipy.sparse.coo_matrix(([1.0, 1, 4], ([0, 1, 0], [1, 2, 2])), shape=(3, 3))
    repeated = scipy.sparse.coo_matrix(
        ([1.0] * 6, ([0, 1, 0, 0, 0, 0], [1, 2, 2, 2, 2, 2])), (3, 3)
    )
    hashes = [Tree.from_scipy(m, lengths=True).info()["graph_hash"] for m in (summed, repeated)]
    assert hashes[0] == hashes[1]
    assert repeated.nnz == 6


def test_a_polars_frame_needs_no_pyarrow():
    program = """
import sys
sys.modules["pyarrow"] = None
import kspine, polars
frame = polars.DataFrame({"source": [1, 2], "target": [2, 3], "length": [0.5, 2.0]})
assert len(kspine.Tree.from_edges(frame, lengths=True, span=True)) == 3
parents = polars.DataFrame({"id": ["a", "b"], "parent": [None, "a"]})
assert len(kspine.Tree.from_parents(parents)) == 2
"""
    subprocess.run([sys.executable, "-c", program], check=True)
