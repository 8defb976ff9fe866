//! Shortest paths in the graph itself, from one source at a time, computed only as far as is
//! needed.
//!
//! The search is breadth-first, or Dijkstra's if the edges have lengths. A vertex's *rank* is its
//! position in the order in which the search settles vertices. A *parent* of a vertex is a
//! neighbour that precedes it on a shortest path. One parent is stored for each vertex, and a
//! vertex that may have others is flagged, so that later passes read the adjacency lists of flagged
//! vertices only. A whole search takes O(n + m) time, or O(m log n) with lengths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::{ArchivedShapeTables, Vertex};
use crate::base::cpu::prefetch;
use crate::base::memory::zeroed;
use crate::graph::{Csr, Graph, Node};

/// Two paths count as equally short if the ratio of their lengths is within this factor. The
/// tolerance is far larger than any rounding error in a sum of lengths.
pub const TIE: f64 = 1.0 + 1e-10;

/// The mask for the bits of a node's mark that hold its BFS level, as `level % 3 + 1`. A
/// neighbour's level differs by at most 1, so this tells whether the neighbour is nearer, level or
/// farther.
pub const LEVEL: u8 = 3;
/// The bit of a node's mark that says that the node may have more than one parent.
pub const MERGES: u8 = 4;

/// A level may be expanded bottom-up, as in Beamer's search, only if it has more vertices than
/// this. `carry` also treats a level as wide if it has more than `1 / WIDE` of all the nodes.
pub const WIDE: usize = 32;

/// The graph that a [`Paths`] searches: its adjacency lists, any lengths, and the maps between its
/// nodes and the tree's vertex numbers.
#[derive(Clone, Copy, Default)]
pub struct Ground<'g> {
    pub(super) csr: Csr<'g>,
    lengths: Option<&'g [f64]>,
    nodes: &'g [Node],
    vertices: &'g [Vertex],
}

impl<'g> Ground<'g> {
    pub fn new(graph: &'g Graph, tables: &'g ArchivedShapeTables) -> Self {
        let (nodes, vertices) = (&tables.nodes, &tables.vertices);
        Self { csr: graph.csr(), lengths: graph.lengths(), nodes, vertices }
    }
}

/// The state of a shortest-path search, which can be extended step by step and reused for another
/// source.
#[derive(Default)]
pub struct Paths<'g> {
    pub(super) ground: Ground<'g>,
    /// A buffer for `carry_across`: for each node, the value being passed from one level to the
    /// next.
    pub(super) carried: Vec<u64>,
    /// Whether the current search uses the edges' lengths. Otherwise it counts edges.
    pub(super) is_weighed: bool,
    /// For each node, its `LEVEL` bits and its `MERGES` flag, or 0 until it is settled. `ranks` and
    /// `distances` are indexed by node too.
    pub(super) marks: Vec<u8>,
    pub(super) ranks: Vec<u32>,
    pub(super) distances: Vec<f64>,
    /// How many vertices are settled.
    pub(super) count: usize,
    /// The settled nodes in the order of settling, so indexed by rank, as `parents` is. Both have
    /// one spare entry, since `grow_downward` writes an entry before it knows whether to keep it.
    pub(super) nodes: Vec<Node>,
    pub parents: Vec<u32>,
    /// For each BFS level, the rank after its last vertex. A search with lengths records only the
    /// sources' level.
    pub levels: Vec<usize>,
    /// Dijkstra's queue of (distance, node, parent's rank). The distance is held as the bits of an
    /// `f64`, which sort like the number because it is not negative.
    queue: BinaryHeap<Reverse<(u64, Node, u32)>>,
}

impl<'g> Paths<'g> {
    pub fn new(ground: Ground<'g>) -> Self {
        let size = ground.vertices.len();
        let (nodes, parents) = (zeroed(size + 1), zeroed(size + 1));
        Self { ground, marks: zeroed(size), ranks: zeroed(size), nodes, parents, ..Self::default() }
    }

    /// Moves this search's state to a new borrow of the same graph. Passing `Ground::default()`
    /// ends the borrow, so that the state can be stored between uses.
    pub fn on(self, ground: Ground<'_>) -> Paths<'_> {
        let Self {
            carried,
            count,
            is_weighed,
            marks,
            ranks,
            distances,
            nodes,
            parents,
            levels,
            queue,
            ..
        } = self;
        Paths {
            ground,
            carried,
            count,
            is_weighed,
            marks,
            ranks,
            distances,
            nodes,
            parents,
            levels,
            queue,
        }
    }

    pub(super) fn lengths(&self) -> Option<&'g [f64]> {
        self.ground.lengths.filter(|_| self.is_weighed)
    }

    /// Starts a search from `source`, using the edges' lengths if they have any. If the current
    /// search is already that search, its progress is kept.
    pub fn start(&mut self, source: Vertex) {
        self.start_by(&[source], self.ground.lengths);
    }

    /// Starts a search from all of `sources` at once, which counts edges and ignores any lengths.
    pub fn start_counting(&mut self, sources: &[Vertex]) {
        self.start_by(sources, None);
    }

    fn start_by(&mut self, sources: &[Vertex], lengths: Option<&'g [f64]>) {
        let is_alike = self.levels.first() == Some(&1) && self.is_weighed == lengths.is_some();
        if is_alike && sources == [self.vertex(0)] {
            return;
        }
        if self.is_weighed {
            let queued = self.queue.drain().map(|entry| entry.0.1);
            let reached = queued.chain(self.nodes[..self.count].iter().copied());
            reached.for_each(|node| self.distances[node.index()] = f64::INFINITY);
        }
        match self.count < self.marks.len() / 16 {
            true => self.nodes[..self.count].iter().for_each(|node| self.marks[node.index()] = 0),
            false => self.marks.fill(0),
        }
        self.count = 0;
        (self.levels, self.is_weighed) = (vec![sources.len()], lengths.is_some());
        for node in sources.iter().map(|&source| self.ground.nodes[source.index()]) {
            match lengths {
                Some(lengths) => {
                    self.distances.resize(self.marks.len(), f64::INFINITY);
                    self.distances[node.index()] = 0.0;
                    self.settle_weighed(lengths, node, 0);
                }
                None => self.settle(node, 0, 1),
            }
        }
    }

    #[inline]
    fn settle(&mut self, node: Node, parent: u32, mark: u8) {
        (self.marks[node.index()], self.ranks[node.index()]) = (mark, self.count as u32);
        (self.nodes[self.count], self.parents[self.count]) = (node, parent);
        self.count += 1;
    }

    fn settle_weighed(&mut self, lengths: &[f64], node: Node, parent: u32) {
        let (here, rank, mut tight) = (self.distances[node.index()], self.count as u32, 0);
        for (&next, length) in
            self.ground.csr.neighbours(node).iter().zip(&lengths[self.ground.csr.span(node)])
        {
            let there = &mut self.distances[next.index()];
            tight += u32::from(*there + length <= here * TIE);
            if here + length < *there {
                *there = here + length;
                self.queue.push(Reverse((there.to_bits(), next, rank)));
            }
        }
        self.settle(node, parent, if tight > 1 { 1 | MERGES } else { 1 });
    }

    /// Extends the search by one BFS level, or with lengths by the next nearest vertex and all that
    /// tie with it. Returns whether any vertex was settled.
    pub fn grow(&mut self) -> bool {
        let known = self.count;
        if let Some(lengths) = self.lengths() {
            let mut limit = f64::INFINITY;
            while let Some(&Reverse((bits, node, parent))) = self.queue.peek()
                && f64::from_bits(bits) <= limit
            {
                self.queue.pop();
                if self.marks[node.index()] == 0 {
                    self.settle_weighed(lengths, node, parent);
                    limit = f64::from_bits(bits) * TIE;
                }
            }
            return self.count > known;
        }
        let level = (self.levels.len() % 3) as u8 + 1;
        let last = self.levels.iter().rev().nth(1).copied().unwrap_or(0)..known;
        if last.len() > WIDE && !self.is_sparse_unweighted() && self.is_quicker_upward(last.clone())
        {
            self.grow_upward(level);
        } else {
            self.grow_downward(last, level);
        }
        if self.count > known {
            self.levels.push(self.count);
        }
        self.count > known
    }

    /// Whether a bottom-up step should be quicker than a top-down one. It is if the last level, the
    /// ranks `last`, has a large share of all the arcs.
    fn is_quicker_upward(&self, last: Range<usize>) -> bool {
        self.arcs(last) > self.marks.len().max(self.ground.csr.targets().len() / 16)
    }

    pub(super) fn arcs(&self, ranks: impl Iterator<Item = usize>) -> usize {
        ranks.map(|rank| self.ground.csr.span(self.nodes[rank]).len()).sum()
    }

    /// A bottom-up step: each unsettled node looks for one parent in the last level. It stops at
    /// the first, so it is flagged as possibly having more.
    fn grow_upward(&mut self, level: u8) {
        let (csr, above) = (self.ground.csr, (level + 1) % 3 + 1);
        for node in (0..self.marks.len() as u32).map(Node) {
            let is_above = |next: &&Node| self.marks[next.index()] & LEVEL == above;
            if self.marks[node.index()] == 0
                && let Some(parent) = csr.neighbours(node).iter().find(is_above)
            {
                self.settle(node, self.ranks[parent.index()], level | MERGES);
            }
        }
    }

    /// A top-down step: settles the unsettled neighbours of the ranks `last`. A branch on whether a
    /// neighbour is new would be unpredictable, so the loop does the same writes either way.
    fn grow_downward(&mut self, last: Range<usize>, level: u8) {
        let (csr, mut count, mut after) =
            (self.ground.csr, self.count, [level, 1, 2, 3, 4, 5, 6, 7]);
        after[usize::from(level)] |= MERGES;
        let (marks, nodes, parents) =
            (&mut self.marks[..], &mut self.nodes[..], &mut self.parents[..]);
        for rank in last {
            for &next in csr.neighbours(nodes[rank]) {
                let mark = &mut marks[next.index()];
                (nodes[count], parents[count]) = (next, rank as u32);
                count += usize::from(*mark == 0);
                *mark = after[usize::from(*mark % 8)];
            }
        }
        for (rank, node) in (self.count..count).zip(&nodes[self.count..]) {
            self.ranks[node.index()] = rank as u32;
            prefetch(csr.targets(), csr.offsets()[node.index()] as usize);
        }
        self.count = count;
    }

    pub fn is_weighed(&self) -> bool {
        self.is_weighed
    }

    /// Whether the search ignores lengths, and the graph's average degree is below 6.
    pub(super) fn is_sparse_unweighted(&self) -> bool {
        !self.is_weighed && self.ground.csr.targets().len() < 6 * self.marks.len()
    }

    /// How many vertices are settled.
    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn vertex(&self, rank: usize) -> Vertex {
        self.ground.vertices[self.nodes[rank].index()]
    }

    /// Extends the search until `vertex` is settled, and returns the vertex's rank.
    pub fn reach(&mut self, vertex: Vertex) -> usize {
        let node = self.ground.nodes[vertex.index()].index();
        while self.marks[node] == 0 && self.grow() {}
        self.ranks[node] as usize
    }

    /// The fewest edges between two vertices.
    pub fn edges_between(&mut self, from: Vertex, to: Vertex) -> u32 {
        self.start_counting(&[from]);
        let rank = self.reach(to);
        self.levels.partition_point(|&end| end <= rank) as u32
    }
}
