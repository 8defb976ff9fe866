//! Shortest paths in the graph itself, from one vertex at a time and only as far as is needed.
//!
//! The search is breadth-first, or Dijkstra's if the edges have lengths. It gives each vertex that
//! it settles a *rank*, with one parent of a lower rank. A vertex that may have other parents too is
//! flagged, so that later passes read the graph at those alone. An edge is *tight* if it lies on a
//! shortest path from the source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::{ArchivedShapeTables, Vertex};
use crate::base::cpu::prefetch;
use crate::graph::{Csr, Graph, Node};

/// Paths whose lengths differ by less than this factor are equally short. It is far more than any
/// rounding in a sum.
const TIE: f64 = 1.0 + 1e-10;

/// In a node's mark, its level modulo 3, from 1, which tells it from its neighbours' levels.
const LEVEL: u8 = 3;
const MERGES: u8 = 4;

/// Only a level with more vertices than this may be followed from below, as Beamer's search does.
const WIDE: usize = 32;

/// A graph, with the tree's numbers for its nodes.
#[derive(Clone, Copy, Default)]
pub struct Ground<'g> {
    csr: Csr<'g>,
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
    ground: Ground<'g>,
    /// This search goes by the lengths.
    is_weighed: bool,
    /// By node. A mark is 0 until the node is settled.
    marks: Vec<u8>,
    ranks: Vec<u32>,
    distances: Vec<f64>,
    /// By rank.
    nodes: Vec<Node>,
    pub parents: Vec<u32>,
    /// The rank at which each level ends, without lengths.
    pub levels: Vec<usize>,
    /// By the bits of their distances, with their parents.
    queue: BinaryHeap<Reverse<(u64, Node, u32)>>,
}

impl<'g> Paths<'g> {
    pub fn new(ground: Ground<'g>) -> Self {
        let nodes = ground.vertices.len();
        Self { ground, marks: vec![0; nodes], ranks: vec![0; nodes], ..Self::default() }
    }

    /// The same paths, borrowing the same graph anew, or none while they are put aside.
    pub fn on(self, ground: Ground<'_>) -> Paths<'_> {
        let Self { is_weighed, marks, ranks, distances, nodes, parents, levels, queue, .. } = self;
        Paths { ground, is_weighed, marks, ranks, distances, nodes, parents, levels, queue }
    }

    fn lengths(&self) -> Option<&'g [f64]> {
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
            let reached = queued.chain(self.nodes.iter().copied());
            reached.for_each(|node| self.distances[node.index()] = f64::INFINITY);
        }
        match self.nodes.len() < self.marks.len() / 16 {
            true => self.nodes.iter().for_each(|node| self.marks[node.index()] = 0),
            false => self.marks.fill(0),
        }
        self.nodes.clear();
        self.parents.clear();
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
        (self.marks[node.index()], self.ranks[node.index()]) = (mark, self.nodes.len() as u32);
        self.nodes.push(node);
        self.parents.push(parent);
    }

    fn settle_weighed(&mut self, lengths: &[f64], node: Node, parent: u32) {
        let (here, rank, mut tight) = (self.distances[node.index()], self.nodes.len() as u32, 0);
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
        let known = self.nodes.len();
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
            return self.nodes.len() > known;
        }
        let level = (self.levels.len() % 3) as u8 + 1;
        let last = self.levels.iter().rev().nth(1).copied().unwrap_or(0)..known;
        if last.len() > WIDE && self.is_quicker_upward(last.clone()) {
            self.grow_upward(level);
        } else {
            self.grow_downward(last, level);
        }
        self.levels.extend((self.nodes.len() > known).then_some(self.nodes.len()));
        self.nodes.len() > known
    }

    /// Whether the last level has a large part of all the edges.
    fn is_quicker_upward(&self, last: Range<usize>) -> bool {
        let (csr, all) = (self.ground.csr, self.ground.csr.targets().len());
        let arcs: usize = self.nodes[last].iter().map(|&node| csr.span(node).len()).sum();
        arcs > all / 16 && arcs > self.marks.len()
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

    fn grow_downward(&mut self, last: Range<usize>, level: u8) {
        let csr = self.ground.csr;
        for rank in last {
            if let Some([.., near, _, _, _, _, _, far]) = self.nodes[rank..].first_chunk::<12>() {
                prefetch(csr.offsets(), far.index());
                prefetch(csr.targets(), csr.offsets()[near.index()] as usize);
            }
            for &next in csr.neighbours(self.nodes[rank]) {
                match self.marks[next.index()] {
                    0 => self.settle(next, rank as u32, level),
                    mark if mark == level => self.marks[next.index()] |= MERGES,
                    _ => {}
                }
            }
        }
    }

    /// Whether it counts edges, in a graph that has few for each vertex.
    pub fn is_thin(&self) -> bool {
        !self.is_weighed && self.ground.csr.targets().len() < 6 * self.marks.len()
    }

    /// How many vertices are settled.
    pub fn len(&self) -> usize {
        self.nodes.len()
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

    /// Calls `each` on the ranks at the far ends of the tight edges that leave a rank, or else of
    /// those that enter it.
    #[inline]
    pub fn tight(&self, rank: usize, leave: bool, mut each: impl FnMut(usize)) {
        let node = self.nodes[rank];
        let (neighbours, mark) =
            (self.ground.csr.neighbours(node), self.marks[node.index()] & LEVEL);
        let Some(lengths) = self.lengths() else {
            let level = (mark + u8::from(!leave)) % 3 + 1;
            if neighbours.len() < 8 {
                let beside =
                    neighbours.iter().filter(|next| self.marks[next.index()] & LEVEL == level);
                return beside.for_each(|next| each(self.ranks[next.index()] as usize));
            }
            // A long list is sifted without a branch, so that its cache misses overlap.
            for piece in neighbours.chunks(64) {
                let (mut kept, mut count) = ([0; 64], 0);
                for next in piece {
                    kept[count % 64] = next.0;
                    count += usize::from(self.marks[next.index()] & LEVEL == level);
                }
                kept[..count].iter_mut().for_each(|own| *own = self.ranks[*own as usize]);
                kept[..count].iter().for_each(|&rank| each(rank as usize));
            }
            return;
        };
        for (next, length) in neighbours.iter().zip(&lengths[self.ground.csr.span(node)]) {
            let ends = [self.distances[node.index()], self.distances[next.index()]];
            let (from, to) = (ends[usize::from(!leave)], ends[usize::from(leave)]);
            if self.marks[next.index()] != 0 && from + length <= to * TIE {
                each(self.ranks[next.index()] as usize);
            }
        }
    }

    /// Calls `each` on all the parents of a rank other than the source's.
    #[inline]
    pub fn each_parent(&self, rank: usize, mut each: impl FnMut(usize)) {
        match self.marks[self.nodes[rank].index()] & MERGES {
            0 => each(self.parents[rank] as usize),
            _ => self.tight(rank, false, each),
        }
    }

    /// The ranks that tight edges lead to from this one, or else back to, short of the source.
    pub fn follow(&self, first: usize, leave: bool) -> Vec<u32> {
        let (mut found, mut is_found, mut next) = (vec![first as u32], vec![false; self.len()], 0);
        (is_found[0], is_found[first]) = (true, true);
        // Nothing that is settled lies beyond the last level.
        let last =
            self.levels.iter().rev().nth(1).filter(|_| leave).map_or(u32::MAX, |&end| end as u32);
        while let Some(&rank) = found.get(next).filter(|&&rank| rank < last) {
            self.tight(rank as usize, leave, |other| {
                if !std::mem::replace(&mut is_found[other], true) {
                    found.push(other as u32);
                }
            });
            next += 1;
        }
        found
    }

    /// The ranks of the neighbours at which a shortest path leaves the source, in the order of
    /// their ids.
    pub fn first_steps(&self) -> Vec<usize> {
        let mut steps = Vec::new();
        self.tight(0, true, |rank| steps.push(rank));
        steps
    }

    /// The neighbours of `from` on shortest paths to `to`, in the order of their ids; or `to`
    /// itself if they are the same.
    pub fn toward(&mut self, from: Vertex, to: Vertex) -> Vec<Vertex> {
        self.start(from);
        let rank = self.reach(to);
        let mut before = self.follow(rank, false);
        before.sort_unstable();
        let steps = if rank == 0 { vec![0] } else { self.first_steps() };
        let steps = steps.into_iter().filter(|&step| before.binary_search(&(step as u32)).is_ok());
        steps.map(|step| self.vertex(step)).collect()
    }

    /// Each node's distance from `source`.
    fn all_distances(&mut self, source: Vertex) -> Vec<f64> {
        self.start(source);
        while self.grow() {}
        if self.is_weighed {
            return self.distances.clone();
        }
        let mut distances = vec![0.0; self.marks.len()];
        for (node, &parent) in self.nodes.iter().zip(&self.parents).skip(1) {
            distances[node.index()] = distances[self.nodes[parent as usize].index()] + 1.0;
        }
        distances
    }

    /// The other vertices at which no shortest path to the one starts as any to the other does.
    pub fn separators(&mut self, ends: [Vertex; 2]) -> Vec<Vertex> {
        let distances = ends.map(|end| self.all_distances(end));
        let separates = |&rank: &usize| {
            let node = self.nodes[rank];
            !self.ground.csr.neighbours(node).iter().zip(self.ground.csr.span(node)).any(
                |(next, arc)| {
                    let length = self.lengths().map_or(1.0, |lengths| lengths[arc]);
                    distances
                        .iter()
                        .all(|own| own[next.index()] + length <= own[node.index()] * TIE)
                },
            )
        };
        let separators = (0..self.len()).filter(separates).map(|rank| self.vertex(rank));
        separators.filter(|vertex| !ends.contains(vertex)).collect()
    }
}
