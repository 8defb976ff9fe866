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
use crate::base::memory::zeroed;
use crate::base::parallel::for_shares;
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
    /// By node, the values that are being carried from one level to the next.
    front: Vec<u64>,
    /// This search goes by the lengths.
    is_weighed: bool,
    /// By node. A mark is 0 until the node is settled.
    marks: Vec<u8>,
    ranks: Vec<u32>,
    distances: Vec<f64>,
    /// How many vertices are settled.
    count: usize,
    /// By rank, with room for one more than all.
    nodes: Vec<Node>,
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

    fn arcs(&self, ranks: impl Iterator<Item = usize>) -> usize {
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
    fn is_thin(&self) -> bool {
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

    /// Calls `each` on the ranks at the far ends of the tight edges that leave a rank, or else of
    /// those that enter it.
    #[inline]
    fn tight(&self, rank: usize, leave: bool, mut each: impl FnMut(usize)) {
        let node = self.nodes[rank];
        let (neighbours, mark) =
            (self.ground.csr.neighbours(node), self.marks[node.index()] & LEVEL);
        let Some(lengths) = self.lengths() else {
            let level = (mark + u8::from(!leave)) % 3 + 1;
            let beside = neighbours.iter().filter(|next| self.marks[next.index()] & LEVEL == level);
            return beside.for_each(|next| each(self.ranks[next.index()] as usize));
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
    fn each_parent(&self, rank: usize, mut each: impl FnMut(usize)) {
        match self.marks[self.nodes[rank].index()] & MERGES {
            0 => each(self.parents[rank] as usize),
            _ => self.tight(rank, false, each),
        }
    }

    /// Joins each rank's value into those that its tight edges lead to, or else come from, and so on
    /// along every path. The values may stop short of the last rank, and 0 changes nothing.
    pub fn carry(
        &mut self,
        values: &mut [u64],
        outward: bool,
        join: impl Fn(u64, u64) -> u64 + Sync,
    ) {
        if self.is_weighed || self.is_thin() {
            return self.carry_by_parents(values, 1..values.len(), outward, &join);
        }
        let ends = self.levels.iter().map(|&end| end.min(values.len()));
        let ends: Vec<_> = [0].into_iter().chain(ends).collect();
        let mut steps: Vec<_> =
            ends.windows(3).map(|own| [own[0]..own[1], own[1]..own[2]]).collect();
        (!outward).then(|| steps.reverse());
        for [near, far] in steps {
            match far.len() > self.marks.len() / WIDE {
                true if outward => self.carry_across(values, [near, far], &join),
                true => self.carry_across(values, [far, near], &join),
                false => self.carry_by_parents(values, far, outward, &join),
            }
        }
    }

    #[inline]
    fn carry_by_parents(
        &self,
        values: &mut [u64],
        ranks: Range<usize>,
        outward: bool,
        join: &impl Fn(u64, u64) -> u64,
    ) {
        if outward {
            for rank in ranks {
                let mut own = values[rank];
                self.each_parent(rank, |up| own = join(own, values.get(up).copied().unwrap_or(0)));
                values[rank] = own;
            }
            return;
        }
        for rank in ranks.rev() {
            if let own @ 1.. = values[rank] {
                self.each_parent(rank, |up| {
                    _ = values.get_mut(up).map(|sum| *sum = join(*sum, own))
                });
            }
        }
    }

    /// From one level to the next, by the lists of the one that has fewer edges to read. Each edge
    /// takes one look at memory and no branch, so the waits overlap.
    fn carry_across(
        &mut self,
        values: &mut [u64],
        [from, to]: [Range<usize>; 2],
        join: &(impl Fn(u64, u64) -> u64 + Sync),
    ) {
        let from = from.filter(|&rank| values[rank] != 0);
        // To write costs more than to read, and takes one thread.
        let pushes = 2 * self.arcs(from.clone()) < self.arcs(to.clone());
        match self.front.is_empty() {
            true => self.front = zeroed(self.marks.len()),
            false => self.front.fill(0),
        }
        let (csr, front) = (self.ground.csr, &mut self.front[..]);
        for (node, value) in from.map(|rank| (self.nodes[rank], values[rank])) {
            let ends = if pushes { csr.neighbours(node) } else { &[node][..] };
            ends.iter().for_each(|end| front[end.index()] = join(front[end.index()], value));
        }
        let nodes = &self.nodes[to.clone()];
        for_shares(&mut values[to], &|first, values| {
            for (&node, value) in nodes[first..].iter().zip(values) {
                let ends = if pushes { &[node][..] } else { csr.neighbours(node) };
                *value = ends.iter().map(|end| front[end.index()]).fold(*value, join);
            }
        });
    }

    /// Any parent of a rank that is wanted.
    pub fn parent_among(&self, rank: usize, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let mut found = None;
        if self.is_weighed {
            self.tight(rank, false, |up| {
                found = found.or(Some(up).filter(|&up| up < rank && is_wanted(up)))
            });
            return found;
        }
        let node = self.nodes[rank];
        let above = ((self.marks[node.index()] & LEVEL) + 1) % 3 + 1;
        let neighbours = self.ground.csr.neighbours(node).iter().map(|next| next.index());
        let parents = neighbours.filter(|&next| self.marks[next] & LEVEL == above);
        parents.map(|next| self.ranks[next] as usize).find(|&up| is_wanted(up))
    }

    /// The ranks that tight edges lead to from this one, or else back to, short of the source.
    pub fn follow(&self, first: usize, leave: bool) -> Vec<u32> {
        let (mut found, mut is_found, mut next) = (vec![first as u32], vec![false; self.len()], 0);
        (is_found[0], is_found[first]) = (true, true);
        while let Some(&rank) = found.get(next) {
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
        for (node, &parent) in self.nodes[..self.count].iter().zip(&self.parents).skip(1) {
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
