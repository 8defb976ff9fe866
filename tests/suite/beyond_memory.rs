//! The traversals of a graph that is larger than memory, against a plain DFS.

use kspine::Tree;

use crate::model::{Random, Spanned};
use crate::support::{Dir, size};

/// A job with 1 MiB leaves no room for any graph, and about three neighbours in each window.
const SQUEEZED: &str = "SLURM_MEM_PER_NODE=1";

fn check(edges: &[[usize; 2]]) {
    let dir = Dir::new();
    dir.write("g.txt", edges.iter().map(|[a, b]| format!("{a} {b}\n")).collect::<String>());
    let expected = Spanned::by_the_rules(edges);
    for threads in [1, 3] {
        dir.ok(&format!(
            "{SQUEEZED} kspine build g.txt --out squeezed --threads {threads}
            {SQUEEZED} kspine verify squeezed; kspine verify squeezed"
        ));
        assert_eq!(Spanned::of(&Tree::open(dir.path("squeezed")).unwrap()), expected);
    }
}

#[test]
fn random_graphs_give_the_plain_tree() {
    let mut random = Random::new(71);
    for (vertices, edges) in [
        (1, 3),
        (2, 9),
        (60, 900),
        (3000, 2000),
        (3000, 9000),
        size((600, 20_000), (4000, 200_000)),
    ] {
        check(&(0..edges).map(|_| [0; 2].map(|_| random.below(vertices))).collect::<Vec<_>>());
    }
}

#[test]
fn hubs_cliques_and_bands_give_the_plain_tree() {
    let mut random = Random::new(72);
    // The first hub's list is longer than the 4,096 arcs that are read at once.
    let (leaves, clique_count, band_length) = size((4500, 12, 300), (12_000, 200, 5000));
    let mut names: Vec<_> = (0..leaves).collect();
    random.shuffle(&mut names);
    // Lists that take many reads; backing up through used windows; windows that are stale at once.
    let hubs: Vec<_> = (3..leaves).flat_map(|leaf| [[leaf % 3, leaf], [0, leaf]]).collect();
    let mut cliques: Vec<_> =
        (0..30 * clique_count).flat_map(|u| (u - u % 30..u).map(move |v| [u, v])).collect();
    cliques.extend(
        (1..clique_count * 9 / 10)
            .map(|clique| [30 * clique + random.below(30), random.below(30 * clique)]),
    );
    let band: Vec<_> =
        (0..band_length).flat_map(|u| (1..20).map(move |step| [u, u + step])).collect();
    for edges in [hubs, cliques, band] {
        check(&edges);
        check(&edges.iter().map(|edge| edge.map(|vertex| names[vertex])).collect::<Vec<_>>());
    }
}

#[test]
fn only_a_graph_that_does_not_fit_is_read_through_windows() {
    let dir = Dir::new();
    dir.ok("kspine generate social -n 5000 --out g.mtx");
    let run = |limit: &str| {
        dir.ok(&format!("{limit} kspine run g.mtx --root 77 --samples 50 --out out"));
        let stages = dir.json("out/timings.json")["stages"].as_array().unwrap().clone();
        let count = |name: &str| stages.iter().find(|stage| stage["name"] == name).cloned();
        assert_eq!(count("dfs").unwrap()["count"], 5000);
        (count("window").is_some(), dir.read("out/results.csv"))
    };
    let (roomy, squeezed) = (run("SLURM_MEM_PER_NODE=4000"), run(SQUEEZED));
    assert_eq!((roomy.0, squeezed.0), (false, true));
    assert_eq!(roomy.1, squeezed.1);
}

#[test]
#[cfg(target_os = "linux")]
fn the_peak_resident_memory_is_not_the_parents() {
    let dir = Dir::new();
    dir.write(
        "parent.py",
        "import os\nheld = b'x' * (400 << 20)\nos.execvp('kspine', 'kspine run g.mtx --out out'.split())",
    );
    dir.ok("kspine generate path -n 9 --out g.mtx; python3 parent.py");
    let peak = dir.json("out/timings.json")["peak_resident_bytes"].as_u64().unwrap();
    assert!((1 << 20..200 << 20).contains(&peak), "{peak}");
}
