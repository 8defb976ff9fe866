//! The tree's vertices as a directed acyclic graph (a DAG), such as a history with merges.
//!
//! The vertices *below* a vertex are the vertex itself and all that can be reached from it. Each
//! vertex below the root has a *place*: its position in the postorder of a depth-first search from
//! the root. So a vertex's place is greater than that of any other vertex below it, and its
//! descendants in that search have the places just before its own. Finding all that is below or
//! above a vertex takes one O(n + m) pass over the places.

use std::ops::Range;

use super::Vertex;
use crate::graph::Node;

/// The place (postorder position) of a vertex that cannot be reached from the root.
const NOWHERE: u32 = u32::MAX;

pub struct Dag {
    /// The vertices that can be reached from the root, in postorder, so the root is last. An index
    /// into this list is a *place*.
    vertices: Vec<Vertex>,
    /// For each vertex, its place (its index in `vertices`), or `NOWHERE`.
    places: Vec<u32>,
    /// For each place, the places that its outgoing edges lead to.
    lists: FlatLists,
    /// For each place, the lowest place in its subtree of the depth-first search.
    firsts: Vec<u32>,
    /// A vertex at the far end from the root, by default the end of a longest path. In a history it
    /// is an old commit, at which the test should pass.
    pub bottom: Vertex,
}

/// Adjacency lists for the numbers from 0, stored end to end as in a CSR.
struct FlatLists {
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl FlatLists {
    /// Builds `count` lists from `[list, entry]` pairs, which must be sorted by `list`.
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

    /// Runs a depth-first search from 0. As each vertex is finished, `finish` is called with the
    /// vertex, the number of vertices that had been finished when it was first reached, and its
    /// parent in the search.
    fn descend(&self, mut finish: impl FnMut(u32, u32, Option<u32>)) {
        let mut is_seen = vec![false; self.starts.len() - 1];
        let (mut stack, mut finished) = (vec![(0, 0, self.get(0).iter())], 0);
        while let Some((vertex, first, rest)) = stack.last_mut() {
            let (vertex, first) = (*vertex, *first);
            if let Some(&next) = rest.find(|&&next| !is_seen[next as usize]) {
                is_seen[next as usize] = true;
                stack.push((next, finished, self.get(next as usize).iter()));
            } else {
                stack.pop();
                finish(vertex, first, stack.last().map(|from| from.0));
                finished += 1;
            }
        }
    }
}

/// Whether the directed edges `arrows`, which must be sorted, form no cycle. Kahn's algorithm
/// removes nodes that have no incoming edge, and the graph is acyclic if that removes every edge.
pub fn are_acyclic(nodes: usize, arrows: &[[Node; 2]]) -> bool {
    let lists = FlatLists::new(nodes, arrows.iter().map(|arrow| arrow.map(|node| node.0)));
    let mut entering = vec![0u32; nodes];
    lists.entries.iter().for_each(|&to| entering[to as usize] += 1);
    let mut free: Vec<_> = (0..nodes).filter(|&node| entering[node] == 0).collect();
    while let Some(node) = free.pop() {
        for &to in lists.get(node) {
            entering[to as usize] -= 1;
            if entering[to as usize] == 0 {
                free.push(to as usize);
            }
        }
    }
    entering.iter().all(|&count| count == 0)
}

/// The edges of the depth-first tree from vertex 0, trying each vertex's edges in the order given.
/// If each commit lists its first parent first, every side branch of a history becomes a subtree
/// under its merge commit.
pub fn first_reached(count: usize, edges: &[[u32; 2]]) -> Vec<[usize; 2]> {
    let (mut edges, mut tree) = (edges.to_vec(), Vec::with_capacity(count));
    edges.sort_by_key(|edge| edge[0]);
    FlatLists::new(count, edges.into_iter())
        .descend(|vertex, _, from| tree.extend(from.map(|from| [from as usize, vertex as usize])));
    tree
}

impl Dag {
    /// Builds the DAG on `count` vertices. Each edge is `[upper, lower]`, and the edges must form
    /// no cycle.
    pub fn new(count: u32, mut edges: Vec<[Vertex; 2]>) -> Self {
        edges.sort_unstable();
        let by_vertex =
            FlatLists::new(count as usize, edges.iter().map(|edge| edge.map(|end| end.0)));
        let (mut vertices, mut firsts) = (Vec::new(), Vec::new());
        let mut places = vec![NOWHERE; count as usize];
        by_vertex.descend(|vertex, first, _| {
            places[vertex as usize] = vertices.len() as u32;
            vertices.push(Vertex(vertex));
            firsts.push(first);
        });
        let placed = vertices.iter().zip(0..).flat_map(|(vertex, place)| {
            let places = &places;
            by_vertex.get(vertex.index()).iter().map(move |&lower| [place, places[lower as usize]])
        });
        let lists = FlatLists::new(vertices.len(), placed);
        let mut depths = vec![0u32; vertices.len()];
        for place in (0..vertices.len()).rev() {
            for &lower in lists.get(place) {
                depths[lower as usize] = depths[lower as usize].max(depths[place] + 1);
            }
        }
        let deepest = (0..vertices.len()).max_by_key(|&place| depths[place]).unwrap_or(0);
        Self { bottom: vertices[deepest], vertices, places, lists, firsts }
    }

    /// The vertices that can be reached from the root, indexed by place (in postorder).
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    pub fn place(&self, vertex: Vertex) -> Option<usize> {
        Some(self.places[vertex.index()])
            .filter(|&place| place != NOWHERE)
            .map(|place| place as usize)
    }

    /// The places that the edges out of `place` lead to.
    pub fn lower(&self, place: usize) -> impl Iterator<Item = usize> + Clone {
        self.lists.get(place).iter().map(|&lower| lower as usize)
    }

    /// The vertices that the edges out of `vertex` lead to.
    pub fn next_below(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let lower = self.place(vertex).into_iter().flat_map(|place| self.lower(place));
        lower.map(|place| self.vertices[place])
    }

    /// The places in the depth-first subtree of `place`. They can all be reached from `place`, but
    /// other places may be reachable too.
    pub fn surely_below(&self, place: usize) -> Range<usize> {
        self.firsts[place] as usize..place + 1
    }

    /// For each place, whether it is one of `tops` or can be reached from one of them. This takes
    /// one pass over the DAG.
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

    /// For each place, whether it is `bottom` or has a path to `bottom`. This takes one pass over
    /// the DAG.
    pub fn above(&self, bottom: usize) -> Vec<bool> {
        let mut is_above = vec![false; self.vertices.len()];
        for place in bottom..is_above.len() {
            is_above[place] = place == bottom || self.lower(place).any(|lower| is_above[lower]);
        }
        is_above
    }

    /// The set of `top` and all the vertices that can be reached from it, as half-open ranges of
    /// vertex numbers. The result is their ascending boundaries: start, end, start, end and so on.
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
