//! Each kind of spanning tree against its definition.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use kspine::{Builder, Spanning, Tree};

use crate::model::{Random, Spanned};
use crate::support::{Dir, assert_holds, rows, size};

type Graph = BTreeMap<usize, BTreeSet<usize>>;

fn graphs() -> impl Iterator<Item = (Dir, Graph)> {
    let mut random = Random::new(21);
    [(1, 1), (5, 9), (60, 70), (3000, 3500), size((500, 9000), (2000, 60_000))].into_iter().map(
        move |(n, m)| {
            let (dir, mut graph, mut text) = (Dir::new(), Graph::new(), String::new());
            for [a, b] in (0..m).map(|_| [0, 1].map(|_| 2 + random.below(n))) {
                graph.entry(a).or_default().insert(b);
                graph.entry(b).or_default().insert(a);
                text += &format!("{a} {b}\n");
            }
            dir.write("g.txt", text);
            (dir, graph)
        },
    )
}

fn parents(tree: &Tree) -> BTreeMap<usize, usize> {
    let view = tree.view();
    let number = |vertex: u32| view.id(vertex).parse().unwrap();
    (0..view.vertex_count())
        .map(|vertex| (number(vertex), number(view.parent(vertex).unwrap_or(0))))
        .collect()
}

/// Builds and verifies a store in memory and beyond it, which must be the same.
fn built(dir: &Dir, flags: &str) -> Tree {
    dir.ok(&format!(
        "kspine build g.txt {flags} --out store --threads 3; kspine verify store
        export SLURM_MEM_PER_NODE=1; kspine build g.txt {flags} --out squeezed --memory 1MiB; kspine verify store
        diff -r store squeezed"
    ));
    Tree::open(dir.path("store")).unwrap()
}

#[test]
fn bfs_is_the_tree_of_a_queue_that_takes_neighbours_in_ascending_order() {
    for (dir, graph) in graphs() {
        let tree = built(&dir, "--tree bfs");
        let root: usize = Tree::open(dir.path("g.txt")).unwrap().info().root.parse().unwrap();
        let (mut expected, mut queue) = (BTreeMap::from([(root, root)]), VecDeque::from([root]));
        while let Some(vertex) = queue.pop_front() {
            for &next in &graph[&vertex] {
                expected.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    vertex
                });
            }
        }
        assert_eq!((parents(&tree), tree.info().tree), (expected, Spanning::Bfs));
    }
}

#[test]
fn dfs_random_is_a_dfs_tree_of_the_same_component_from_the_same_root() {
    for (dir, graph) in graphs() {
        let (tree, plain) =
            (built(&dir, "--tree dfs-random --seed 5"), Tree::open(dir.path("g.txt")).unwrap());
        let (parent_of, view) = (parents(&tree), tree.view());
        assert!(
            parent_of.keys().eq(parents(&plain).keys()) && tree.info().root == plain.info().root
        );
        assert_eq!(
            (Spanned::of(&tree).counts, tree.info().tree_seed),
            (Spanned::of(&plain).counts, Some(5))
        );
        let vertex = |id: &usize| view.vertex(&id.to_string()).unwrap();
        for (child, parent) in &parent_of {
            assert!(child == parent || graph[child].contains(parent));
            // A spanning tree is a DFS tree exactly if every edge joins an ancestor to a descendant.
            for [a, b] in graph[child].iter().map(|other| [vertex(child), vertex(other)]) {
                assert!(a.max(b) < a.min(b) + view.subtree_size(a.min(b)));
            }
        }
    }
}

#[test]
fn every_order_of_the_neighbours_is_about_equally_likely() {
    let mut seen = BTreeMap::<_, u32>::new();
    for seed in 0..300 {
        let builder = Builder::new().tree(Spanning::DfsRandom).seed(seed).root("1");
        let clique = builder.read_from(&b"1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n"[..], "g.edges").unwrap();
        *seen.entry(parents(&clique)).or_default() += 1;
    }
    assert!(seen.len() == 6 && seen.values().all(|times| (30..=70).contains(times)), "{seen:?}");
}

#[test]
fn a_store_keeps_its_tree_until_another_is_asked_for_and_journals_tell_them_apart() {
    let dir = Dir::new();
    dir.ok("kspine generate road -n 3000 --out g.mtx; kspine build g.mtx --tree dfs-random --seed 3 --out store");
    let tree = |graph: &str| dir.ok(&format!("kspine export tree {graph}"));
    assert_eq!(tree("store"), tree("g.mtx --tree dfs-random --seed 3"));
    assert_eq!(tree("store --root 7"), tree("g.mtx --tree dfs-random --seed 3 --root 7"));
    assert_eq!(
        (tree("store --tree dfs"), tree("store --tree bfs")),
        (tree("g.mtx"), tree("g.mtx --tree bfs"))
    );
    assert_ne!(tree("store"), tree("store --tree dfs-random --seed 4"));
    dir.ok("kspine search g.mtx --target 9 --journal j");
    dir.fails("kspine search g.mtx --target 9 --journal j --tree bfs", &["another tree"]);
    for command in ["info", "export tree", "bench", "build --out other"] {
        dir.exits(2, &format!("kspine {command} g.mtx --seed 3"), &["only for --tree dfs-random"]);
    }
    dir.exits(2, "kspine info g.mtx --tree dsf", &["did you mean \"dfs\""]);
}

#[test]
fn a_sweep_has_a_run_for_each_tree_and_one_plot_for_them_all() {
    let dir = Dir::new();
    dir.write("s.toml", "samples = 99\ndistances = [3, 30]\nseeds = [1, 2]\ntrees = ['dfs', 'bfs', 'dfs-random']\n[[dataset]]\npath = 'g.mtx'");
    dir.ok("kspine generate road -n 3000 --out g.mtx; kspine sweep s.toml --dry-run; kspine sweep s.toml --out out");
    let swept = rows(&dir.read("out/results.csv"));
    for (tree, seed) in [("dfs", 2), ("bfs", 1), ("dfs-random", 1), ("dfs-random", 2)] {
        let name = format!("g tree={tree} seed={seed}");
        dir.ok(&format!("kspine run g.mtx --samples 99 --distances 3,30 --tree {tree} --seed {seed} --name '{name}' --out one"));
        assert!(
            swept.iter().filter(|row| row[0] == name).eq(&rows(&dir.read("one/results.csv"))),
            "{name}"
        );
    }
    assert_eq!(dir.list("out/stores").iter().filter(|name| !name.contains('.')).count(), 4);
    assert_eq!(
        (
            dir.read("out/report.html").matches("<svg").count(),
            dir.read("out/figure.tex").matches("begin{axis}").count()
        ),
        (4, 1)
    );
    assert_holds(&dir.read("out/g-runs-zoom.svg"), &["<polygon opacity=\"0.22\""]);
    assert!(!dir.both("kspine sweep s.toml --out out").1.contains("building"));
}

/// Roads with chains of every length, whose farthest vertex may lie within one.
fn roads(junctions: usize, random: &mut Random) -> Vec<[usize; 2]> {
    let (mut edges, mut fresh, longest) = (Vec::new(), 0, random.pick(&[2, 9, 90]));
    let mut ids = vec![0];
    for junction in 1..junctions {
        fresh += 1;
        ids.push(fresh);
        for _ in 0..1 + random.below(2) {
            let mut last = ids[junction];
            for _ in 0..random.below(longest) {
                fresh += 1;
                edges.push([std::mem::replace(&mut last, fresh), fresh]);
            }
            edges.push([last, ids[junction - 1 - random.below(junction.min(4))]]);
        }
    }
    edges
}

#[test]
fn deep_graphs_and_whole_trees_get_the_root_that_the_rules_give() {
    let mut random = Random::new(22);
    for round in 0..size(6, 42) {
        let mut edges = roads(20 + random.below(150), &mut random);
        let vertices = edges.as_flattened().iter().max().unwrap() + 1;
        match round % 6 {
            // A tree; as many edges as a tree has, with a cycle; and a dense end to the roads.
            0 => edges = (1..vertices).map(|vertex| [vertex, random.below(vertex)]).collect(),
            1 => {
                edges = (3..vertices)
                    .map(|vertex| [vertex, 2 + random.below(vertex - 2)])
                    .chain([[0, 1], [2, vertices - 1]])
                    .collect()
            }
            2 => edges.extend((0..9000).map(|_| [0, 1].map(|_| vertices - 1 + random.below(300)))),
            _ => {}
        }
        let shift = random.below(vertices);
        edges.iter_mut().for_each(|edge| {
            *edge = edge
                .map(|vertex| if vertex < vertices { (vertex + shift) % vertices } else { vertex })
        });
        let text: String = edges.iter().map(|[a, b]| format!("{a} {b}\n")).collect();
        let tree = Builder::new().read_from(text.as_bytes(), "g.edges").unwrap();
        assert_eq!(Spanned::of(&tree), Spanned::by_the_rules(&edges), "round {round}");
    }
}
