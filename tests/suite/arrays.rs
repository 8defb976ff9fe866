//! Graphs from arrays of numbers, against the rules and against their files.

use std::collections::BTreeSet;

use kspine::{Builder, Vertices};

use crate::model::{Random, Spanned};
use crate::support::{Dir, assert_holds, size};

#[test]
fn every_way_to_list_a_graph_gives_the_tree_of_its_file() {
    let (dir, mut random) = (Dir::new(), Random::new(13));
    // Listed both ways, the last has more entries than are read in one block.
    for (n, m) in [(2, 3), (9, 9), (60, 40), (300, 2000), size((1500, 34_000), (20_000, 90_000))] {
        let mut edges: Vec<_> =
            (0..m).map(|_| [0, 1].map(|_| 3 + random.below(n) as i64)).collect();
        edges.push([3, 4]);
        let text: String = edges.iter().map(|[a, b]| format!("{a} {b}\n")).collect();
        let (file, rules) = (
            Builder::new().read_from(text.as_bytes(), "g.edges").unwrap(),
            Spanned::by_the_rules(&edges),
        );
        let both: Vec<_> = edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        let symmetric: Vec<_> = BTreeSet::from_iter(both.clone()).into_iter().collect();
        // One entry short of symmetric, which must not pass for it.
        let mut lopsided = symmetric.clone();
        lopsided.retain(|&entry| entry != [3, 4]);
        for mut entries in [edges, both, symmetric, lopsided] {
            let ends = |entries: &[[i64; 2]], end: usize| {
                entries.iter().map(|entry| entry[end]).collect::<Vec<_>>()
            };
            let builder = Builder::new().store(dir.path("store"));
            let tree = builder
                .read_edges(&ends(&entries, 0), &ends(&entries, 1), Vertices::Numbers)
                .unwrap();
            assert_eq!(
                (Spanned::of(&tree) == rules, &tree.info().graph_hash),
                (true, &file.info().graph_hash)
            );
            builder.verify(dir.path("store")).unwrap();

            entries.sort_by_key(|entry| entry[0]);
            let offsets: Vec<_> = (0..n as i64 + 9)
                .map(|row| entries.partition_point(|entry| entry[0] < row) as i64)
                .collect();
            let tree = Builder::new().read_csr(&offsets, &ends(&entries, 1)).unwrap();
            assert_eq!(
                (&tree.info().graph_hash, tree.info().vertices),
                (&file.info().graph_hash, n as u64 + 8)
            );
        }
    }
}

#[test]
fn named_vertices_are_ordered_by_their_ids_and_need_no_edge() {
    let ids = ["tank", "pump", "spare", "valve"].map(String::from);
    let tree = Builder::new().read_edges(&[1, 3, 0], &[3, 0, 1], Vertices::Named(&ids)).unwrap();
    let edges = [["pump", "valve"], ["valve", "tank"], ["tank", "pump"], ["spare", "spare"]];
    assert_eq!((Spanned::of(&tree), tree.info().self_loops), (Spanned::by_the_rules(&edges), 0));
    let lone = Builder::new().read_edges::<u8>(&[], &[], Vertices::Named(&ids[..1])).unwrap();
    assert_eq!(lone.vertices().collect::<Vec<_>>(), ["tank"]);
}

#[test]
fn bad_arrays_are_refused() {
    let (builder, twins) = (Builder::new(), ["a", "a"].map(String::from));
    for (result, part) in [
        (builder.read_edges(&[0, 1], &[1], Vertices::Numbers), "2 first ends, but 1"),
        (builder.read_edges::<u8>(&[], &[], Vertices::Below(3)), "no edges"),
        (builder.read_edges(&[0, -1], &[1, 0], Vertices::Numbers), "edge 1, counted from 0"),
        (builder.read_edges(&[0, 1], &[1, 1u64 << 32], Vertices::Numbers), "edge 1"),
        (builder.read_edges(&[0], &[2], Vertices::Below(2)), "less than 2"),
        (builder.read_edges(&[0], &[1], Vertices::Below(1 << 40)), "more than"),
        (builder.read_edges(&[0], &[1], Vertices::Named(&twins)), "two vertices have the id \"a\""),
        (builder.read_csr(&[0, 2, 1], &[1]), "must ascend"),
        (builder.read_csr(&[], &[1]), "must ascend"),
        (builder.read_csr(&[0, 1], &[1]), "less than 1"),
    ] {
        assert_holds(&result.unwrap_err().to_string(), &[part]);
    }
}
