//! Shortest paths in the graph itself, from one vertex at a time and only as far as is needed.
//!
//! The search is breadth-first, or Dijkstra's if the edges have lengths. It gives each vertex that
//! it settles a *rank*, with one parent of a lower rank. A vertex that may have other parents too is
//! flagged, so that later passes read the graph at those alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::{ArchivedShapeTables, Vertex};
use crate::base::cpu::prefetch;
use crate::base::memory::zeroed;
use crate::graph::{Csr, Graph, Node};

/// Paths whose lengths differ by less than this factor are equally short. It is far more than any
/// rounding in a sum.
pub const TIE: f64 = 1.0 + 1e-10;

/// In a node's mark, its level modulo 3, from 1, which tells it from its neighbours' levels.
pub const LEVEL: u8 = 3;
pub const MERGES: u8 = 4;

/// Only a level with more vertices than this may be followed from below, as Beamer's search does.
pub const WIDE: usize = 32;

/// A graph, with the tree's numbers for its nodes.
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

#[derive(Default)]
pub struct Paths<'g> {
    pub(super) ground: Ground<'g>,
    /// By node, the values that are being carried from one level to the next.
    pub(super) front: Vec<u64>,
    /// This search goes by the lengths.
    pub(super) is_weighed: bool,
    /// By node. A mark is 0 until the node is settled.
    pub(super) marks: Vec<u8>,
    pub(super) ranks: Vec<u32>,
    pub(super) distances: Vec<f64>,
    /// How many vertices are settled.
    pub(super) count: usize,
    /// By rank, with room for one more than all.
    pub(super) nodes: Vec<Node>,
    pub parents: Vec<u32>,
    /// The rank at which each level ends, without lengths.
    pub levels: Vec<usize>,
    /// By the bits of their distances, with their parents.
    queue: BinaryHeap<Reverse<(u64, Node, u32)>>,
}

impl<'g> Paths<'g> {
    pub fn new(ground: Ground<'g>) -> Self {
        let size = ground.vertices.len();
        let (nodes, parents) = (zeroed(size + 1), zeroed(size + 1));
        Self { ground, marks: zeroed(size), ranks: zeroed(size), nodes, parents, ..Self::default() }
    }

    /// The same paths, borrowing the same graph anew, or none while they are put aside.
    pub fn on(self, ground: Ground<'_>) -> Paths<'_> {
        let Self {
            front,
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
            front,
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

    /// Starts from `source`, unless that is where it is. It uses any lengths.
    pub fn start(&mut self, source: Vertex) {
        self.start_by(&[source], self.ground.lengths);
    }

    /// Starts from several sources, and counts edges.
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

    /// Settles one more level, or the next vertex and all that are as far. Returns whether there
    /// were any.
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
        if last.len() > WIDE && !self.is_thin() && self.is_quicker_upward(last.clone()) {
            self.grow_upward(level);
        } else {
            self.grow_downward(last, level);
        }
        self.levels.extend((self.count > known).then_some(self.count));
        self.count > known
    }

    /// Whether the last level has a large part of all the edges.
    fn is_quicker_upward(&self, last: Range<usize>) -> bool {
        self.arcs(last) > self.marks.len().max(self.ground.csr.targets().len() / 16)
    }

    pub(super) fn arcs(&self, ranks: impl Iterator<Item = usize>) -> usize {
        ranks.map(|rank| self.ground.csr.span(self.nodes[rank]).len()).sum()
    }

    /// Each node that is left looks for one parent, and is flagged in case it has more.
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

    /// Whether a neighbour is new cannot be foreseen, so this does the same work either way.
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

    /// Whether it counts edges, in a graph that has few for each vertex.
    pub(super) fn is_thin(&self) -> bool {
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

    /// Goes on until it has settled `vertex`, and returns its rank.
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
