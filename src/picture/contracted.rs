//! Contracts a tree to the part that matters to a search, so that a schematic can show it.
//!
//! Only the paths between the marked vertices (the queries, the prediction and the target) remain.
//! The marked vertices, the forks between them and a few changes of colour are the key vertices,
//! and each path between two key vertices becomes one segment. Every other vertex is only counted,
//! at the key vertex or the segment where its side branch is attached.

use super::summary::{REMAINING, SearchSummary};
use crate::search::Answer;
use crate::tree::{Dag, Vertex};

/// A tree with at most this many vertices is not contracted: every vertex is a key vertex.
const MAX_WHOLE: usize = 60;
/// The most key vertices that are added only because the colour changes or the path leaves a spine.
const MAX_COLOUR_CHANGES: usize = 12;

/// A number of vertices for each colour class.
pub type ClassCounts = [u64; REMAINING as usize + 1];

/// A vertex that the schematic draws.
pub struct KeyVertex {
    pub vertex: Vertex,
    /// The vertices in the side branches that are attached to this vertex.
    pub hidden: ClassCounts,
}

/// A path between two key vertices, with no other key vertex on it.
pub struct Segment {
    /// The two ends, as indices into `ContractedTree::keys`.
    pub keys: [usize; 2],
    /// For each end, the neighbour of that end on the path.
    pub next_vertices: [Vertex; 2],
    pub edges: u64,
    /// The vertices in the side branches that are attached to the path's inner vertices.
    pub hidden: ClassCounts,
}

pub struct ContractedTree {
    pub keys: Vec<KeyVertex>,
    pub segments: Vec<Segment>,
    /// Whether the tree is so small that nothing was contracted.
    pub is_whole: bool,
}

/// The tree to contract: its vertices with parents before children, and the parent of each vertex.
///
/// For a graph, this is a tree of shortest paths to the focus. A queried vertex's parent is the
/// neighbour that it answered with, provided that the neighbour is reached earlier from the focus.
fn spanning_tree(summary: &SearchSummary<'_>) -> (Vec<Vertex>, Vec<Vertex>) {
    let shape = summary.tree.tables().shape;
    if let Some(dag) = summary.search.setup().dag {
        return through_yeses(summary, dag);
    }
    let Some(mut paths) = summary.tree.paths() else {
        let parents = shape.vertices().map(|vertex| shape.parent(vertex).unwrap_or(vertex));
        return (shape.vertices().collect(), parents.collect());
    };
    paths.start(summary.focus);
    while paths.grow() {}
    let order: Vec<_> = (0..paths.len()).map(|rank| paths.vertex(rank)).collect();
    let mut parents = vec![summary.focus; order.len()];
    for (vertex, &parent) in order.iter().zip(&paths.parents).skip(1) {
        parents[vertex.index()] = order[parent as usize];
    }
    for vertex in summary.marked() {
        if let Some(next) =
            summary.pointed_to(vertex).filter(|&next| paths.reach(next) < paths.reach(vertex))
        {
            parents[vertex.index()] = next;
        }
    }
    (order, parents)
}

/// A spanning tree of a DAG, in the form that `spanning_tree` returns. The path from the root to
/// each vertex passes through as many queries that were rightly answered yes as possible.
fn through_yeses(summary: &SearchSummary<'_>, dag: &Dag) -> (Vec<Vertex>, Vec<Vertex>) {
    let order: Vec<_> = dag.vertices().iter().rev().copied().collect();
    let (mut parents, mut yeses) =
        (vec![Vertex::ROOT; summary.classes.len()], vec![None; summary.classes.len()]);
    for &vertex in &order {
        let is_yes = summary
            .rows
            .iter()
            .any(|row| !row.is_wrong && row.reply == Some((vertex, Answer::Yes)));
        let passed = Some(yeses[vertex.index()].unwrap_or(0) + u8::from(is_yes));
        for lower in dag.next_below(vertex) {
            if passed >= yeses[lower.index()] {
                (parents[lower.index()], yeses[lower.index()]) = (vertex, passed);
            }
        }
    }
    (order, parents)
}

impl ContractedTree {
    pub fn new(summary: &SearchSummary<'_>) -> Self {
        let ((order, parents), class) =
            (spanning_tree(summary), |vertex: Vertex| summary.classes[vertex.index()]);
        let parent = |vertex: Vertex| parents[vertex.index()];
        let is_whole = order.len() <= MAX_WHOLE;
        let mut marks = if is_whole { order.clone() } else { summary.marked() };
        marks.extend(
            [summary.focus].into_iter().chain(summary.asks_under().then_some(Vertex::ROOT)),
        );

        // For each vertex, count the marks in its subtree, and the children whose subtrees have
        // any.
        let (mut marks_below, mut marked_children) =
            (vec![0u8; parents.len()], vec![0u8; parents.len()]);
        for mark in &marks {
            marks_below[mark.index()] += 1;
        }
        for &vertex in order[1..].iter().rev() {
            if let count @ 1.. = marks_below[vertex.index()] {
                marks_below[parent(vertex).index()] += count;
                marked_children[parent(vertex).index()] += 1;
            }
        }
        let has_all = |vertex: &Vertex| usize::from(marks_below[vertex.index()]) == marks.len();
        // The lowest common ancestor of the marks.
        let top = order.iter().copied().rfind(has_all).unwrap_or(order[0]);
        let path = || {
            order.iter().copied().filter(|vertex| {
                *vertex == top || (marks_below[vertex.index()] > 0 && !has_all(vertex))
            })
        };
        let is_needed =
            |vertex: Vertex| marks.contains(&vertex) || marked_children[vertex.index()] > 1;
        let mut kept: Vec<_> = path().filter(|&vertex| is_needed(vertex)).collect();
        let changes = path().filter(|&vertex| vertex != top).filter_map(|vertex| {
            let ends = [vertex, parent(vertex)];
            let leaves_spine = ends
                .into_iter()
                .find(|&end| summary.spine(end).is_some() && !summary.is_on_spine(ends));
            let is_change = class(vertex) != class(ends[1]) && !ends.into_iter().any(is_needed);
            leaves_spine.filter(|&end| !is_needed(end)).or(is_change.then_some(vertex))
        });
        for vertex in changes.take(MAX_COLOUR_CHANGES) {
            if !kept.contains(&vertex) {
                kept.push(vertex);
            }
        }

        // Each vertex gets an owner, at which it is counted. An owner below `kept.len()` is the
        // index of a key vertex, and the segments are numbered on from there.
        let (mut owners, mut segments) = (vec![u16::MAX; parents.len()], Vec::new());
        for (vertex, key) in kept.iter().zip(0..) {
            owners[vertex.index()] = key;
        }
        for (key, &vertex) in kept.iter().enumerate().filter(|&(_, &vertex)| vertex != top) {
            let (mut last, mut edges) = (vertex, 1);
            while owners[parent(last).index()] == u16::MAX {
                (last, edges) = (parent(last), edges + 1);
                owners[last.index()] = (kept.len() + segments.len()) as u16;
            }
            let keys = [key, owners[parent(last).index()].into()];
            segments.push(Segment {
                keys,
                next_vertices: [parent(vertex), last],
                edges,
                hidden: [0; _],
            });
        }
        let mut keys: Vec<_> =
            kept.iter().map(|&vertex| KeyVertex { vertex, hidden: [0; _] }).collect();
        for &vertex in &order {
            if owners[vertex.index()] == u16::MAX {
                let owner = owners[if has_all(&vertex) { top } else { parent(vertex) }.index()];
                owners[vertex.index()] = owner;
                let hidden = match usize::from(owner).checked_sub(kept.len()) {
                    Some(segment) => &mut segments[segment].hidden,
                    None => &mut keys[usize::from(owner)].hidden,
                };
                hidden[usize::from(class(vertex))] += 1;
            }
        }
        Self { keys, segments, is_whole }
    }

    /// The index of `vertex` among the key vertices, if it is one.
    pub fn key(&self, vertex: Vertex) -> Option<usize> {
        self.keys.iter().position(|key| key.vertex == vertex)
    }

    /// The key vertices one segment away from `key`, each with the first vertex on the path to it.
    pub fn next_to(&self, key: usize) -> impl Iterator<Item = (usize, Vertex)> {
        self.segments.iter().filter_map(move |segment| {
            let side = segment.keys.iter().position(|&end| end == key)?;
            Some((segment.keys[1 - side], segment.next_vertices[side]))
        })
    }
}
