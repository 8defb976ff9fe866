//! Passes over the *tight* edges of a shortest-path search: those that lie on a shortest path from
//! the source, directed away from it.
//!
//! Vertices are named by their rank, the order in which the search settled them. Tight edges are
//! not stored, but recognised from the levels or distances of their ends, so a pass takes O(n + m)
//! time at most.

use std::ops::Range;

use super::Vertex;
use super::paths::{LEVEL, MERGES, Paths, TIE, WIDE};
use crate::base::memory::zeroed;
use crate::base::parallel::for_shares;

impl Paths<'_> {
    /// Calls `each` with the rank of every neighbour that is joined to `rank` by an edge on a
    /// shortest path from the source. With `leave` these are the neighbours farther from the
    /// source, and otherwise the nearer ones.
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

    /// Calls `each` with every parent of `rank`: every neighbour that precedes it on a shortest
    /// path. `rank` must not be the source.
    #[inline]
    fn each_parent(&self, rank: usize, mut each: impl FnMut(usize)) {
        match self.marks[self.nodes[rank].index()] & MERGES {
            0 => each(self.parents[rank] as usize),
            _ => self.tight(rank, false, each),
        }
    }

    /// Propagates `values`, which are indexed by rank, along all shortest paths: away from the
    /// source if `outward`, and otherwise toward it. Each vertex's value is merged with `join` into
    /// the value of each next vertex.
    ///
    /// `values` may be shorter than the number of settled vertices, and later ranks are then
    /// ignored. Joining with 0 must leave a value unchanged.
    pub fn carry(
        &mut self,
        values: &mut [u64],
        outward: bool,
        join: impl Fn(u64, u64) -> u64 + Sync,
    ) {
        if self.is_weighed || self.is_sparse_unweighted() {
            return self.carry_by_parents(values, 1..values.len(), outward, &join);
        }
        let ends = self.levels.iter().map(|&end| end.min(values.len()));
        let ends: Vec<_> = [0].into_iter().chain(ends).collect();
        let mut steps: Vec<_> =
            ends.windows(3).map(|bounds| [bounds[0]..bounds[1], bounds[1]..bounds[2]]).collect();
        if !outward {
            steps.reverse();
        }
        for [near, far] in steps {
            match far.len() > self.marks.len() / WIDE {
                true if outward => self.carry_across(values, near, far, &join),
                true => self.carry_across(values, far, near, &join),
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
                let mut value = values[rank];
                self.each_parent(rank, |up| {
                    value = join(value, values.get(up).copied().unwrap_or(0))
                });
                values[rank] = value;
            }
            return;
        }
        for rank in ranks.rev() {
            if let value @ 1.. = values[rank] {
                self.each_parent(rank, |up| {
                    if let Some(sum) = values.get_mut(up) {
                        *sum = join(*sum, value);
                    }
                });
            }
        }
    }

    /// Propagates values from the level `from` to the adjacent level `to`, reading the adjacency
    /// lists of whichever level is cheaper. Each edge takes one memory access and no branch, so
    /// cache misses overlap.
    fn carry_across(
        &mut self,
        values: &mut [u64],
        from: Range<usize>,
        to: Range<usize>,
        join: &(impl Fn(u64, u64) -> u64 + Sync),
    ) {
        let from = from.filter(|&rank| values[rank] != 0);
        // Pushing from `from` writes to memory and runs on one thread, while pulling into `to` only
        // reads. So push only if that covers fewer than half as many arcs.
        let pushes = 2 * self.arcs(from.clone()) < self.arcs(to.clone());
        match self.carried.is_empty() {
            true => self.carried = zeroed(self.marks.len()),
            false => self.carried.fill(0),
        }
        let (csr, carried) = (self.ground.csr, &mut self.carried[..]);
        for (node, value) in from.map(|rank| (self.nodes[rank], values[rank])) {
            let ends = if pushes { csr.neighbours(node) } else { &[node][..] };
            ends.iter().for_each(|end| carried[end.index()] = join(carried[end.index()], value));
        }
        let nodes = &self.nodes[to.clone()];
        for_shares(&mut values[to], &|first, values| {
            for (&node, value) in nodes[first..].iter().zip(values) {
                let ends = if pushes { &[node][..] } else { csr.neighbours(node) };
                *value = ends.iter().map(|end| carried[end.index()]).fold(*value, join);
            }
        });
    }

    /// A parent of `rank` (a neighbour that precedes it on a shortest path) for which `is_wanted`
    /// holds, if there is one.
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

    /// The ranks of `first` and of all the vertices that it reaches along shortest paths from the
    /// source: going away from the source if `leave`, and otherwise going back. The walk never
    /// enters the source.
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

    /// The ranks of the source's neighbours that are the first step of some shortest path, in the
    /// order of their ids.
    pub fn first_steps(&self) -> Vec<usize> {
        let mut steps = Vec::new();
        self.tight(0, true, |rank| steps.push(rank));
        steps
    }

    /// The neighbours of `from` that are on shortest paths to `to`, in the order of their ids. If
    /// `from` is `to`, the result is just that vertex.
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

    /// The vertices, other than the two `ends`, at which any true answer tells the two ends apart:
    /// no neighbour is on a shortest path to both.
    pub fn separators(&mut self, ends: [Vertex; 2]) -> Vec<Vertex> {
        let distances = ends.map(|end| self.all_distances(end));
        let separates = |&rank: &usize| {
            let node = self.nodes[rank];
            !self.ground.csr.neighbours(node).iter().zip(self.ground.csr.span(node)).any(
                |(next, arc)| {
                    let length = self.lengths().map_or(1.0, |lengths| lengths[arc]);
                    distances
                        .iter()
                        .all(|to_end| to_end[next.index()] + length <= to_end[node.index()] * TIE)
                },
            )
        };
        let separators = (0..self.len()).filter(separates).map(|rank| self.vertex(rank));
        separators.filter(|vertex| !ends.contains(vertex)).collect()
    }
}
