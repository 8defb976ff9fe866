//! The external build, against one in memory.

use kspine::Builder;

use crate::model::{Random, Spanned};
use crate::support::{Dir, size};

fn check(edges: &[[usize; 2]]) {
    let text: String = edges.iter().map(|[a, b]| format!("{a} {b}\n")).collect();
    let (expected, dir, mut hashes) = (Spanned::by_the_rules(edges), Dir::new(), Vec::new());
    for (memory, threads) in [(1 << 10, 3), (1 << 16, 1), (1 << 28, 2)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let builder = Builder::new().memory(memory).store(dir.path("store"));
        let tree = pool.install(|| builder.read_from(text.as_bytes(), "edges")).unwrap();
        assert_eq!(Spanned::of(&tree), expected, "with {memory} bytes");
        let info = tree.info();
        assert_eq!(info.self_loops, edges.iter().filter(|[a, b]| a == b).count() as u64);
        assert_eq!(info.edges + info.self_loops + info.repeats, edges.len() as u64);
        builder.verify(dir.path("store")).unwrap();
        hashes.push(info.graph_hash.clone());
    }
    assert!(hashes.iter().all(|hash| *hash == hashes[0]));
}

#[test]
fn random_graphs_come_out_the_same_under_any_budget() {
    let mut random = Random::new(31);
    for (vertices, edges, spacing) in [
        (1, 3, 1),
        (40, size(1500, 9000), 1),
        size((600, 500, 7), (3000, 2500, 7)),
        size((300, 4000, 1), (2000, 60_000, 1)),
        size((150, 1500, 70_001), (900, 20_000, 70_001)),
        size((100, 500, 1 << 33), (500, 3000, 1 << 33)),
    ] {
        check(
            &(0..edges)
                .map(|_| [0; 2].map(|_| random.below(vertices) * spacing))
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn ids_may_grow_through_the_file() {
    let mut random = Random::new(32);
    check(
        &(1..size(3000, 30_000))
            .map(|vertex| [vertex, random.below(vertex)].map(|id| id * id / 20))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn a_hub_may_outgrow_the_budget() {
    let mut random = Random::new(33);
    let leaves = size(3000, 30_000);
    // The hub's id lies among those of its leaves.
    let first = 5_000_000 - leaves / 3;
    let mut edges: Vec<_> =
        (0..leaves / 3 * 4).map(|leaf| [5_000_000, first + leaf % leaves]).collect();
    edges.extend(std::iter::repeat_n([first + 1, first + 2], leaves));
    edges.reverse();
    check(&edges);
    random.shuffle(&mut edges);
    check(&edges);
}

#[test]
fn a_number_is_found_whatever_the_gaps_around_it() {
    for ids in [vec![5, 6, 7, 8], vec![-9, -8, 0, 3, 4, 5, 11], vec![2, 12]] {
        let tree = kspine::Tree::from_edges(ids.windows(2).map(|two| (two[0], two[1]))).unwrap();
        for number in -12..15 {
            let distance = tree.distance(&ids[0].to_string(), &number.to_string()).ok();
            assert_eq!(distance, ids.iter().position(|&id| id == number).map(|at| at as u64));
        }
    }
}

#[test]
fn the_search_comes_back_to_a_hub_for_each_of_its_leaves() {
    let leaves = (1..size(5000, 20_000)).map(|leaf| [0, leaf]);
    check(&leaves.chain([[1, 2]]).collect::<Vec<_>>());
}

#[test]
fn a_file_may_be_sorted_in_any_way() {
    let mut random = Random::new(34);
    let graphs = size(
        &[(60, 600, 1), (150, 200, 1 << 40)][..],
        &[(700, 30_000, 1), (9000, 12_000, 911), (400, 9000, 1 << 40)],
    );
    for &(vertices, count, spacing) in graphs {
        let mut edges: Vec<_> =
            (0..count).map(|_| [0; 2].map(|_| random.below(vertices) * spacing)).collect();
        // A hub. With 9,000 vertices, its list is stored in several parts.
        edges.extend((0..vertices).map(|other| [5 * spacing, other * spacing]));
        edges.sort_unstable();
        check(&edges);
        let mut triangle: Vec<_> = edges.iter().map(|&[a, b]| [a.max(b), a.min(b)]).collect();
        triangle.sort_unstable();
        check(&triangle);
        triangle.sort_unstable_by_key(|&[row, column]| [column, row]);
        check(&triangle);
        let mut mirrored: Vec<_> = triangle.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        mirrored.sort_unstable();
        check(&mirrored);
        // By one column only; in two halves; but for its end; and only at its start.
        random.shuffle(&mut mirrored);
        mirrored.sort_by_key(|edge| edge[0]);
        check(&mirrored);
        check(&[&triangle[..], &edges[..]].concat());
        for sorted in [count / 20 * 19, count / 3] {
            random.shuffle(&mut edges[sorted..]);
            check(&edges);
        }
    }
}

/// Such a graph has the DFS use its band, and end on the few vertices that are left.
#[test]
fn a_social_graph_gives_the_plain_tree() {
    let text = Dir::new().ok(&format!("kspine generate social -n {}", size(1000, 5000)));
    let edge = |line: &str| line.split_once(' ').map(|(a, b)| [a, b].map(|id| id.parse().unwrap()));
    check(&text.lines().skip(3).filter_map(edge).collect::<Vec<_>>());
}
