//! The tree's vertices as a directed acyclic graph (a DAG), such as a history with merges.
//!
//! What lies *below* a vertex is itself and all that its edges lead to. The vertices below the root
//! also have *places*: the order in which a depth-first search finishes them. So each comes after
//! all that is below it, and much of that comes just before it.

use std::ops::Range;

use super::Vertex;
use crate::graph::Node;

/// The place of a vertex that is not below the root.
const NOWHERE: u32 = u32::MAX;

pub struct Dag {
    /// By place. The root is the last.
    vertices: Vec<Vertex>,
    /// By vertex.
    places: Vec<u32>,
    /// The places directly below each place.
    lists: Lists,
    /// For each place, the first of those that the search reached through it.
    firsts: Vec<u32>,
    /// A vertex far down, where a test should pass.
    pub bottom: Vertex,
}

/// A list of numbers for each number from 0, end to end.
struct Lists {
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl Lists {
    /// The pairs are in the order of their first numbers, which are less than `count`.
    fn new(count: usize, pairs: impl Iterator<Item = [u32; 2]>) -> Self {
        let (mut starts, mut entries) = (Vec::with_capacity(count + 1), Vec::new());
        for [list, entry] in pairs {
            starts.resize(list as usize + 1, entries.len() as u32);
            entries.push(entry);
        }
        starts.resize(count + 1, entries.len() as u32);
        Self { starts, entries }
    }

    fn get(&self, list: usize) -> &[u32] {
        &self.entries[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    /// Searches depth first from 0. `finish` gets each number, with how many were finished before
    /// it was reached, and the one that it was reached from.
    fn descend(&self, mut finish: impl FnMut(u32, u32, Option<u32>)) {
        let mut is_seen = vec![false; self.starts.len() - 1];
        let (mut stack, mut finished) = (vec![(0, 0, self.get(0).iter())], 0);
        while let Some((own, first, rest)) = stack.last_mut() {
            let (own, first) = (*own, *first);
            if let Some(&next) = rest.find(|&&next| !is_seen[next as usize]) {
                is_seen[next as usize] = true;
                stack.push((next, finished, self.get(next as usize).iter()));
            } else {
                stack.pop();
                finish(own, first, stack.last().map(|from| from.0));
                finished += 1;
            }
        }
    }
}

/// Whether these sorted arrows never lead back. By Kahn's method: a node that nothing leads to is
/// taken away, until none is left.
pub fn are_acyclic(nodes: usize, arrows: &[[Node; 2]]) -> bool {
    let lists = Lists::new(nodes, arrows.iter().map(|arrow| arrow.map(|node| node.0)));
    let mut entering = vec![0u32; nodes];
    lists.entries.iter().for_each(|&to| entering[to as usize] += 1);
    let mut free: Vec<_> = (0..nodes).filter(|&node| entering[node] == 0).collect();
    while let Some(node) = free.pop() {
        for &to in lists.get(node) {
            entering[to as usize] -= 1;
            free.extend((entering[to as usize] == 0).then_some(to as usize));
        }
    }
    entering.iter().all(|&count| count == 0)
}

/// The edges by which a depth-first search from 0 reaches the others, taking each one's edges in
/// the order given. With first parents first, each branch of a history hangs from its merge.
pub fn first_reached(count: usize, edges: &[[u32; 2]]) -> Vec<[usize; 2]> {
    let (mut edges, mut tree) = (edges.to_vec(), Vec::with_capacity(count));
    edges.sort_by_key(|edge| edge[0]);
    Lists::new(count, edges.into_iter())
        .descend(|own, _, from| tree.extend(from.map(|from| [from as usize, own as usize])));
    tree
}

impl Dag {
    /// Each edge leads down from its first vertex, and they never lead back.
    pub fn new(count: u32, mut edges: Vec<[Vertex; 2]>) -> Self {
        edges.sort_unstable();
        let by_vertex = Lists::new(count as usize, edges.iter().map(|edge| edge.map(|end| end.0)));
        let (mut vertices, mut firsts) = (Vec::new(), Vec::new());
        let mut places = vec![NOWHERE; count as usize];
        by_vertex.descend(|own, first, _| {
            places[own as usize] = vertices.len() as u32;
            vertices.push(Vertex(own));
            firsts.push(first);
        });
        let placed = vertices.iter().zip(0..).flat_map(|(vertex, place)| {
            let places = &places;
            by_vertex.get(vertex.index()).iter().map(move |&lower| [place, places[lower as usize]])
        });
        let lists = Lists::new(vertices.len(), placed);
        let mut depths = vec![0u32; vertices.len()];
        for place in (0..vertices.len()).rev() {
            for &lower in lists.get(place) {
                depths[lower as usize] = depths[lower as usize].max(depths[place] + 1);
            }
        }
        let deepest = (0..vertices.len()).max_by_key(|&place| depths[place]).unwrap_or(0);
        Self { bottom: vertices[deepest], vertices, places, lists, firsts }
    }

    /// The vertices below the root, by place.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    pub fn place(&self, vertex: Vertex) -> Option<usize> {
        Some(self.places[vertex.index()]).filter(|&place| place != NOWHERE).map(|own| own as usize)
    }

    /// The places directly below this one.
    pub fn lower(&self, place: usize) -> impl Iterator<Item = usize> + Clone {
        self.lists.get(place).iter().map(|&lower| lower as usize)
    }

    /// The vertices directly below this one.
    pub fn next_below(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let lower = self.place(vertex).into_iter().flat_map(|place| self.lower(place));
        lower.map(|place| self.vertices[place])
    }

    /// A range of places that are all below this one.
    pub fn surely_below(&self, place: usize) -> Range<usize> {
        self.firsts[place] as usize..place + 1
    }

    /// Whether each place is below any of these, in one pass.
    pub fn below(&self, tops: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut is_below = vec![false; self.vertices.len()];
        tops.into_iter().for_each(|top| is_below[top] = true);
        for place in (0..is_below.len()).rev() {
            if is_below[place] {
                self.lower(place).for_each(|lower| is_below[lower] = true);
            }
        }
        is_below
    }

    /// Whether each place is above this one, or is this one, in one pass.
    pub fn above(&self, bottom: usize) -> Vec<bool> {
        let mut is_above = vec![false; self.vertices.len()];
        for place in bottom..is_above.len() {
            is_above[place] = place == bottom || self.lower(place).any(|lower| is_above[lower]);
        }
        is_above
    }

    /// The vertices below `top`, as the rising numbers at which they start and stop.
    pub fn borders(&self, top: Vertex) -> Vec<Vertex> {
        let (is_below, mut borders) = (self.below(self.place(top)), Vec::new());
        for (&place, vertex) in self.places.iter().chain([&NOWHERE]).zip(0..) {
            if (place != NOWHERE && is_below[place as usize]) != (borders.len() % 2 == 1) {
                borders.push(Vertex(vertex));
            }
        }
        borders
    }
}
