"""Trees from every source."""

import kspine
import networkx
import numpy
import pandas
import pytest
import scipy.io
import scipy.sparse
from kspine import Tree


def edges(tree, shift=0):
    return {(int(v) + shift, int(tree.parent(v)) + shift) for v in tree.vertices()[1:]}


def test_every_source_gives_the_files_tree(road):
    both = scipy.io.mmread("road.mtx")
    lower = scipy.sparse.tril(both)
    for matrix in (both, both.tocsr(), both.tocsc(), lower, lower.tocsr(), both.tolil()):
        assert edges(Tree.from_scipy(matrix), 1) == edges(road)
    assert edges(Tree.from_numpy(both.toarray()), 1) == edges(road)
    array = numpy.stack([lower.row, lower.col], axis=1) + 1
    graph = networkx.Graph(array.tolist())
    trees = [Tree.from_networkx(kind(graph)) for kind in (networkx.Graph, networkx.MultiDiGraph)]
    for listed in (
        array,
        array.astype("u2"),
        array.astype("u8"),
        array.tolist(),
        graph.edges,
        pandas.DataFrame(array),
    ):
        trees.append(Tree.from_edges(listed, span=True))
    for tree in trees:
        assert tree.info()["graph_hash"] == road.info()["graph_hash"]
        assert type(tree.info()["root"]) is int and edges(tree) == edges(road)


@pytest.mark.parametrize(
    "vertices",
    [
        [(0, 0), (0, 1), frozenset("a")],
        [1, "1", 1.5],
        ["", "two\nlines", "#N/A"],
        [0, -5, 10**30],
        ["01", "1", "\udc80"],
        [object(), object(), print],
    ],
)
def test_a_tree_takes_and_returns_its_objects(vertices):
    a, b, c = vertices
    for tree in (
        Tree.from_edges([(a, b), (b, c)], root=a),
        Tree.from_networkx(networkx.path_graph(vertices), root=a),
        Tree.from_parents({c: b, b: a}),
        Tree.from_parents({c: b, b: a, a: None}),
    ):
        assert (tree.vertices(), tree.toward(a, c), tree.children(b), tree.parent(a)) == (
            vertices,
            b,
            [c],
            None,
        )
        assert (len(tree), tree.depth(c), tree.subtree_size(b), tree.distance(a, c)) == (3, 2, 2, 2)
        assert c in tree and "elsewhere" not in tree and tree.info()["root"] == a
        assert kspine.Search(tree, prediction=a).run(lambda v, tree=tree: tree.toward(v, c)) == c


def test_an_object_that_only_prints_like_a_vertex_is_none():
    with pytest.raises(kspine.UnknownVertexError, match=r"'1' \(not 1\)"):
        Tree.from_edges([(1, 2)]).depth("1")


def test_the_kind_of_tree_can_be_chosen(road):
    graph = networkx.from_scipy_sparse_array(scipy.io.mmread("road.mtx"))
    for kind in ({"tree": "bfs"}, {"tree": "dfs-random", "seed": 4}):
        from_file = edges(Tree.open("road.mtx", **kind))
        assert edges(Tree.from_networkx(graph, **kind), 1) == from_file != edges(road)
        assert edges(Tree.from_scipy(scipy.io.mmread("road.mtx"), **kind), 1) == from_file


def test_parents_as_scipy_and_numpy_have_them():
    for parents in (
        [None, 0, 0],
        numpy.array([-9999, 0, 0]),
        [0, 0, 0],
        {1: 0, 2: 0},
        pandas.Series([-1, 0, 0]),
        pandas.Series([None, 0, 0]),
    ):
        assert Tree.from_parents(parents).children(0) == [1, 2]
    for lone in (
        Tree.from_parents([None]),
        Tree.from_parents({0: None}),
        Tree.from_networkx(networkx.empty_graph(1)),
    ):
        assert lone.vertices() == [0]


def test_files_stores_and_their_options(command, tmp_path):
    (tmp_path / "t.csv").write_text("when;to;from\n5;b;a\n6;c;b\n")
    tree = Tree.open(tmp_path / "t.csv", columns=("from", 2), delimiter=";", root="c", store="kept")
    assert tree.vertices() == Tree.open("kept").vertices() == ["c", "b", "a"]
    assert tree.name() == "t" and "3 vertices" in repr(tree)
    command("verify", "kept")


def test_what_is_left_out_gets_a_warning_at_the_callers_line():
    with pytest.warns(kspine.Notice, match="leaves out 2 vertices") as caught:
        Tree.from_networkx(networkx.Graph([(1, 2), (2, 3), (8, 9)]))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Tree.open("absent.mtx"), FileNotFoundError, "^cannot open absent.mtx"),
        (lambda: Tree.open(__file__), kspine.InputError, "test_trees.py"),
        (lambda: Tree.open(__file__, format="gmll"), kspine.InvalidError, "did you mean"),
        (lambda: Tree.open(__file__, memory="2 tons"), kspine.InvalidError, "not a size"),
        (lambda: Tree.from_edges([(1, 2), (2, 3), (3, 1)]), ValueError, "closes a cycle"),
        (lambda: Tree.from_edges(numpy.array([[1, 2], [2, 1]])), ValueError, "closes a cycle"),
        (lambda: Tree.from_edges(numpy.array([[1, 2], [3, 4]])), ValueError, "separate parts"),
        (lambda: Tree.from_edges([(1, 2, 0.5)]), ValueError, "expected a pair"),
        (lambda: Tree.from_edges([(1, None)]), ValueError, "None cannot"),
        (lambda: Tree.from_edges([]), ValueError, "no vertices"),
        (lambda: Tree.from_edges([("pump", "tank")], root="pmup"), KeyError, 'mean "pump"'),
        (lambda: Tree.from_parents([None, 7]), ValueError, "not a vertex"),
        (lambda: Tree.from_parents({1: 0, 2: None}), ValueError, "neither 2 nor 0 has"),
        (lambda: Tree.from_scipy(scipy.sparse.eye(3, 4)), ValueError, "square"),
        (lambda: Tree.from_scipy(scipy.sparse.csr_matrix((3, 3))), ValueError, "no edges"),
        (lambda: Tree.from_parents([None, 0]).next_centroid(0, 0), ValueError, "not a neighbour"),
    ],
)
def test_bad_input_raises_a_kspine_error(make, error, words):
    with pytest.raises(error, match=words) as caught:
        make()
    assert isinstance(caught.value, kspine.Error)


def test_parts_several_trees_and_separate_ids(tmp_path):
    for name, rows in {"a.csv": "1,2\n", "b.csv": "2,2\n"}.items():
        (tmp_path / name).write_text("src,dst\n" + rows)
    parts = [tmp_path / "a.csv", str(tmp_path / "b.csv")]
    assert kspine.Tree.open(tmp_path).info()["vertices"] == 2
    assert kspine.Tree.open(parts, bipartite=True).info()["vertices"] == 3
    (tmp_path / "trees.nwk").write_text("(a)r;\n(a,b,c)r;\n")
    assert kspine.Tree.open(tmp_path / "trees.nwk", graph=2).info()["vertices"] == 4
