//! A vertex of a graph at which no answer keeps more than half of the weight.
//!
//! A vertex with the least weighted sum of distances is one (Emamjomeh-Zadeh, Kempe and Singhal,
//! 2016), but any will do. While some answer would keep more than half, the search moves to the
//! centroid of a tree of shortest paths through that neighbour. Each move lowers the sum.

use std::hash::Hasher;

use twox_hash::XxHash3_64;

use crate::base::memory::{with_room, zeroed};
use crate::base::parallel::for_shares;
use crate::search::prior::Weights;
use crate::tree::{Ground, Paths, Vertex};

/// The sides of a vertex that one pass weighs exactly.
const SIDES: usize = u64::BITS as usize;

/// A part of the weight is worth weighing first if it lies on one vertex in so many.
const NEAR: usize = 8;

/// The ranks of first steps, each with the weight that it leads to.
type Sides = Vec<(usize, u64)>;

/// Weights, and the shortest paths from one vertex to all that have any.
#[derive(Default)]
pub struct Scales<'g> {
    pub paths: Paths<'g>,
    /// By vertex, with the ranges that have any.
    own: Vec<u64>,
    loaded: Vec<std::ops::Range<usize>>,
    pub total: u64,
    /// A hash of those weights.
    key: u64,
    /// The last sides that were weighed whole, with the key and the vertex that they are for.
    known: (Option<(u64, Vertex)>, Sides),
    /// By rank.
    pub weights: Vec<u64>,
    /// Their sum.
    seen: u64,
    /// By rank: the weight of its subtree, or else the sides that it lies on.
    pub work: Vec<u64>,
}

impl<'g> Scales<'g> {
    pub fn new(paths: Paths<'g>, vertices: u32) -> Self {
        let size = vertices as usize;
        let (own, weights, work) = (zeroed(size), with_room(size), with_room(size));
        Self { paths, own, weights, work, ..Self::default() }
    }

    /// As [`Paths::on`].
    pub fn on(self, ground: Ground<'_>) -> Scales<'_> {
        let Self { paths, own, loaded, total, key, known, weights, seen, work } = self;
        Scales { paths: paths.on(ground), own, loaded, total, key, known, weights, seen, work }
    }

    pub fn load(&mut self, weights: &Weights) {
        self.loaded.drain(..).for_each(|range| self.own[range].fill(0));
        let mut hasher = XxHash3_64::new();
        for (range, each) in weights.ranges().filter(|range| range.1 > 0) {
            hasher.write(bytemuck::bytes_of(&[
                u64::from(range.start.0) << 32 | u64::from(range.end.0),
                each,
            ]));
            let range = range.start.index()..range.end.index();
            self.own[range.clone()].fill(each);
            let joined = self.loaded.pop_if(|last| last.end + 64 > range.start);
            self.loaded.push(joined.map_or(range.start, |last| last.start)..range.end);
        }
        (self.total, self.key) = (weights.total(), hasher.finish());
    }

    /// Finds the paths from `vertex`, as far as there is weight.
    pub fn stand_at(&mut self, vertex: Vertex) {
        self.glance_from(vertex, self.total);
    }

    /// The same, as far as this much of it.
    fn glance_from(&mut self, vertex: Vertex, enough: u64) {
        self.paths.start(vertex);
        self.weights.clear();
        self.seen = 0;
        self.look_further(enough);
    }

    /// Returns the weight that it has seen.
    fn look_further(&mut self, enough: u64) -> u64 {
        while self.seen < enough && (self.weights.len() < self.paths.len() || self.paths.grow()) {
            // Many are fetched at once, so that the waits for memory overlap.
            let ranks = self.weights.len()..self.paths.len().min(self.weights.len() + 1024);
            self.weights
                .extend(ranks.clone().map(|rank| self.own[self.paths.vertex(rank).index()]));
            self.seen += self.weights[ranks.start..].iter().sum::<u64>();
        }
        while let Some(last) = self.weights.pop_if(|last| self.seen - *last >= enough) {
            self.seen -= last;
        }
        self.seen
    }

    /// The ranks that a first step leads to, as far as there is weight.
    pub fn beyond(&mut self, step: usize) -> Vec<u32> {
        // A pass in the order of the ranks is quicker, but misses edges too short to count.
        if self.paths.is_weighed() {
            return self.paths.follow(step, true);
        }
        self.mark_sides(&[step]);
        (0..self.work.len() as u32).filter(|&rank| self.work[rank as usize] != 0).collect()
    }

    /// Weighs each subtree of the tree that has these parents, or else the paths' own. Returns the
    /// rank of the deepest with more than half.
    pub fn centroid(&mut self, parents: Option<&[u32]>) -> usize {
        self.work.clone_from(&self.weights);
        let (work, half) = (&mut self.work[..], self.total / 2);
        let parents = &parents.unwrap_or(&self.paths.parents)[..work.len()];
        for rank in (1..work.len()).rev() {
            work[parents[rank] as usize] += work[rank];
        }
        work.iter().rposition(|&below| below > half).unwrap_or(0)
    }

    /// Gives each rank in `work` a bit for each of up to 64 first steps that leads to it.
    fn mark_sides(&mut self, steps: &[usize]) {
        self.work.clear();
        self.work.resize(self.weights.len(), 0);
        let near = steps.iter().zip(0..).filter(|step| *step.0 < self.weights.len());
        near.for_each(|(&step, bit)| self.work[step] = 1 << bit);
        self.paths.carry(&mut self.work, true, |a, b| a | b);
    }

    /// The same, and returns the weight that each leads to. It is added up for eight at a time.
    fn weigh_exactly(&mut self, steps: &[usize]) -> Vec<u64> {
        self.mark_sides(steps);
        let mut sums = Vec::new();
        for (eight, shift) in steps.chunks(8).zip((0..).step_by(8)) {
            let mut by_sides = [0; 256];
            for (bits, weight) in self.work.iter().zip(&self.weights) {
                by_sides[(bits >> shift) as u8 as usize] += weight;
            }
            let with = |bit: usize| (0..1 << eight.len()).filter(move |own| own >> bit & 1 == 1);
            sums.extend(
                (0..eight.len()).map(|bit| with(bit).map(|own| by_sides[own]).sum::<u64>()),
            );
        }
        sums
    }

    /// Each first step's rank, and the weight that it leads to, the heaviest first. At a hub the
    /// weight is counted once for each path, and is exact only if that makes it more than `heavy`.
    fn sides(&mut self, heavy: u64) -> Sides {
        let mut sides: Vec<_> =
            self.paths.first_steps().into_iter().map(|step| (step, 0)).collect();
        let mut doubtful = sides.len();
        if sides.len() > SIDES {
            self.work.clone_from(&self.weights);
            let total = self.total;
            self.paths.carry(&mut self.work, false, |a, b| total.min(a + b));
            sides.iter_mut().for_each(|side| side.1 = self.work.get(side.0).copied().unwrap_or(0));
            sides.sort_by_key(|side| std::cmp::Reverse(side.1));
            doubtful = sides.partition_point(|side| side.1 > heavy);
        }
        for group in sides[..doubtful].chunks_mut(SIDES) {
            let sums = self.weigh_exactly(&Vec::from_iter(group.iter().map(|side| side.0)));
            group.iter_mut().zip(sums).for_each(|(side, sum)| side.1 = sum);
        }
        sides.sort_by_key(|side| std::cmp::Reverse(side.1));
        sides
    }

    /// The centroid of a tree that goes through this first step wherever a shortest path does.
    /// The sides have just been weighed.
    fn centroid_through(&mut self, step: usize) -> usize {
        let steps = self.paths.first_steps();
        match steps.iter().position(|&own| own == step).filter(|_| steps.len() <= SIDES) {
            Some(bit) => self.work.iter_mut().for_each(|bits| *bits &= 1 << bit),
            None => self.mark_sides(&[step]),
        }
        let mut parents = self.paths.parents[..self.work.len()].to_vec();
        for_shares(&mut parents, &|first, share| {
            for (parent, rank) in share.iter_mut().zip(first..) {
                if self.work[rank] != 0 && self.work[*parent as usize] == 0 && rank != step {
                    let other = self.paths.parent_among(rank, |own| self.work[own] != 0);
                    *parent = other.map_or(*parent, |own| own as u32);
                }
            }
        });
        self.centroid(Some(&parents))
    }

    /// The sides of a median, or else the rank to move to. The nearer weight often settles which, and
    /// the sides then have only that.
    fn judge(&mut self, vertex: Vertex) -> Result<Sides, usize> {
        let (total, mut sides) = (self.total, Vec::new());
        self.glance_from(vertex, 0);
        for (unseen, must_be_near) in [(total / 4, true), (total / 8, false), (0, false)] {
            let unseen = total - self.look_further(total - unseen);
            let is_near = unseen == 0 || self.weights.len() <= self.own.len() / NEAR;
            if must_be_near && !is_near {
                continue;
            }
            let centroid = self.centroid(None);
            // The subtrees weigh no more than the sides.
            let steps = self.paths.first_steps().into_iter();
            let heaviest = steps.filter_map(|step| self.work.get(step)).max().copied();
            if centroid > 0 {
                return Err(centroid);
            } else if heaviest.unwrap_or(0) + unseen > total / 2 || !is_near {
                continue;
            }
            sides = self.sides(total / 2 - unseen);
            self.known = ((unseen == 0).then_some((self.key, vertex)), sides.clone());
            match sides.first() {
                Some(&(step, weight)) if weight > total / 2 => {
                    return Err(self.centroid_through(step));
                }
                Some(&(_, weight)) if weight + unseen > total / 2 => {}
                _ => break,
            }
        }
        Ok(sides)
    }

    /// Moves from `vertex` to a median, and stays there. Returns it, with its sides.
    pub fn median(&mut self, mut vertex: Vertex) -> (Vertex, Sides) {
        let mut visited = Vec::new();
        // Only lengths that tie by rounding can lead round in a circle.
        while !visited.contains(&vertex) {
            visited.push(vertex);
            match self.judge(vertex) {
                Ok(sides) => return (vertex, sides),
                Err(rank) => vertex = self.paths.vertex(rank),
            }
        }
        (vertex, self.sides_at(vertex))
    }

    /// With all the weight.
    pub fn sides_at(&mut self, vertex: Vertex) -> Sides {
        self.stand_at(vertex);
        if self.known.0 == Some((self.key, vertex)) {
            self.known.1.clone()
        } else {
            self.sides(self.total / 2)
        }
    }

    /// The entropy of the answer here, if the oracle breaks ties toward the heaviest side.
    pub fn gain(&self, sides: &[(usize, u64)]) -> f64 {
        let (mut left, total) = (self.total, self.total as f64);
        let all = [self.weights[0]].into_iter().chain(sides.iter().map(|side| side.1));
        let surprise = |weight: u64| {
            let share = weight.min(left);
            left -= share;
            share as f64 / total * libm::log2(total / weight as f64)
        };
        all.filter(|&weight| weight > 0).map(surprise).sum()
    }
}
