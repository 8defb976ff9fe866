//! Pathwidth and the spines, against the recursive definition.

use std::collections::BTreeMap;

use crate::model::{Plain, Random};
use crate::support::{Dir, rows, size};

fn whole(plain: &Plain) -> Vec<usize> {
    (0..plain.len()).collect()
}

#[test]
fn every_small_rooted_tree() {
    // Pathwidth 2 takes 7 vertices.
    let (mut counts, most_vertices) = (Vec::new(), size(10, 12));
    for n in 1..=most_vertices {
        let check = |plain: &Plain| {
            assert_eq!(
                plain.tree().info().pathwidth,
                plain.pathwidth(&whole(plain)),
                "{:?}",
                plain.parents
            )
        };
        counts.push(Plain::all(n).inspect(check).count());
    }
    assert_eq!(counts, [1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766][..most_vertices]);
}

/// A tree that just reaches pathwidth `k`, or just misses it, from three smaller ones joined
/// anywhere.
fn borderline(k: u32, random: &mut Random) -> Vec<[usize; 2]> {
    if k == 1 {
        return (0..random.pick(&[0, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3]))
            .map(|i| [i, i + 1])
            .collect();
    }
    let mut edges = Vec::new();
    for _ in 0..random.pick(&[3, 3, 4]) {
        let (branch, offset) = (borderline(k - 1, random), edges.len() + 1);
        edges.push([0, offset + random.below(branch.len() + 1)]);
        edges.extend(branch.iter().map(|edge| edge.map(|vertex| vertex + offset)));
    }
    edges
}

/// The tree with these edges, from a random root.
fn rooted_anywhere(edges: &[[usize; 2]], random: &mut Random) -> Plain {
    let (mut order, mut parents) = (vec![random.below(edges.len() + 1)], vec![None]);
    for index in 0..=edges.len() {
        for &[a, b] in edges {
            let other = if a == order[index] { b } else { a };
            if [a, b].contains(&order[index]) && !order.contains(&other) {
                order.push(other);
                parents.push(Some(index));
            }
        }
    }
    Plain::new(parents)
}

fn larger_trees(count: usize) -> impl Iterator<Item = Plain> {
    let mut random = Random::new(4);
    (0..count).map(move |round| match round % 3 {
        0 => Plain::random(20 + random.below(200), &mut random),
        k => rooted_anywhere(&borderline(2 + k as u32, &mut random), &mut random),
    })
}

#[test]
fn random_trees_up_to_pathwidth_4() {
    let mut seen = BTreeMap::<u32, usize>::new();
    for plain in larger_trees(240) {
        let width = plain.pathwidth(&whole(&plain));
        assert_eq!(plain.tree().info().pathwidth, width, "{:?}", plain.parents);
        *seen.entry(width).or_default() += 1;
    }
    assert!((2..=4).all(|width| seen[&width] >= 10), "{seen:?}");
}

#[test]
fn each_spine_is_a_path_that_lowers_the_pathwidth() {
    let dir = Dir::new();
    for plain in larger_trees(size(15, 45)) {
        let table =
            rows(&dir.write("tree.csv", plain.csv()).ok("kspine export spines tree.csv --root 0"));
        let number = |text: &String| text.parse::<usize>().unwrap();
        assert_eq!(table.len(), plain.len());
        let mut waiting = vec![(whole(&plain), String::new(), u32::MAX)];
        for spine in table.chunk_by(|a, b| a[1] == b[1]) {
            let path: Vec<_> = spine.iter().map(|row| number(&row[0])).collect();
            assert!(spine.iter().enumerate().all(|(position, row)| number(&row[2]) == position));
            assert!(path.windows(2).all(|pair| plain.neighbours[pair[0]].contains(&pair[1])));
            let index = waiting
                .iter()
                .position(|(part, ..)| path.iter().all(|vertex| part.contains(vertex)))
                .unwrap();
            let (component, parent, above) = waiting.swap_remove(index);
            let width = plain.pathwidth(&component);
            assert_eq!((&spine[0][3], number(&spine[0][4])), (&parent, width as usize));
            assert!(width < above);
            let parts = plain.parts(component.into_iter().filter(|vertex| !path.contains(vertex)));
            waiting.extend(parts.into_iter().map(|part| (part, spine[0][1].clone(), width)));
        }
        assert!(waiting.is_empty());
    }
}
