//! Finds a *median* of a graph: a vertex at which no answer keeps more than half of the weight.
//!
//! A vertex with the least weighted sum of distances is such a vertex (Emamjomeh-Zadeh, Kempe and
//! Singhal, 2016), but any other will do. While some neighbour's answer would keep more than half,
//! the search moves to the centroid of a tree of shortest paths through that neighbour. Each move
//! lowers the sum, and costs one shortest-path search, which stops once it has seen enough weight.
//!
//! The *source* is the vertex that the paths start from, and a vertex's *rank* is its position in
//! the order in which they reached it. A *first step* is a neighbour of the source, and its *side*
//! is all that shortest paths reach through it. Sides may overlap.

use std::hash::Hasher;

use twox_hash::XxHash3_64;

use crate::base::memory::{with_room, zeroed};
use crate::base::parallel::for_shares;
use crate::search::prior::Weights;
use crate::tree::{Ground, Paths, Vertex};

/// The number of sides that one pass can weigh exactly, with one bit of a word for each.
const SIDES: usize = u64::BITS as usize;

/// The sides are weighed early, from the weight seen so far, only if the paths have reached at most
/// one in `NEAR` of the vertices.
const NEAR: usize = 8;

/// The rank of each first step, with the weight of its side.
type Sides = Vec<(usize, u64)>;

/// The weights of the vertices, and the shortest paths from one source to all that have weight.
#[derive(Default)]
pub struct MedianFinder<'g> {
    pub paths: Paths<'g>,
    /// The weight of each vertex, by its number.
    by_vertex: Vec<u64>,
    /// Ranges that cover every entry of `by_vertex` that is not 0, for clearing it quickly.
    loaded: Vec<std::ops::Range<usize>>,
    pub total: u64,
    /// A hash of the loaded weights.
    key: u64,
    /// The sides that `judge` weighed last. If they include all the weight, they come with the
    /// `key` and the source for which they are valid.
    cached_sides: (Option<(u64, Vertex)>, Sides),
    /// The weight of each vertex that the paths have reached, by rank.
    pub weights: Vec<u64>,
    /// The sum of `weights`.
    seen: u64,
    /// Scratch space, by rank. After `centroid` it has the weight of each subtree, and after
    /// `mark_sides` a bit for each side that the vertex is on.
    pub work: Vec<u64>,
}

impl<'g> MedianFinder<'g> {
    pub fn new(paths: Paths<'g>, vertices: u32) -> Self {
        let size = vertices as usize;
        let (by_vertex, weights, work) = (zeroed(size), with_room(size), with_room(size));
        Self { paths, by_vertex, weights, work, ..Self::default() }
    }

    /// Attaches the finder to a graph, or to an empty one between uses, as [`Paths::on`] does.
    pub fn on(self, ground: Ground<'_>) -> MedianFinder<'_> {
        let Self { paths, by_vertex, loaded, total, key, cached_sides, weights, seen, work } = self;
        MedianFinder {
            paths: paths.on(ground),
            by_vertex,
            loaded,
            total,
            key,
            cached_sides,
            weights,
            seen,
            work,
        }
    }

    pub fn load(&mut self, weights: &Weights) {
        self.loaded.drain(..).for_each(|range| self.by_vertex[range].fill(0));
        let mut hasher = XxHash3_64::new();
        for (range, each) in weights.ranges().filter(|range| range.1 > 0) {
            hasher.write(bytemuck::bytes_of(&[
                u64::from(range.start.0) << 32 | u64::from(range.end.0),
                each,
            ]));
            let range = range.start.index()..range.end.index();
            self.by_vertex[range.clone()].fill(each);
            let joined = self.loaded.pop_if(|last| last.end + 64 > range.start);
            self.loaded.push(joined.map_or(range.start, |last| last.start)..range.end);
        }
        (self.total, self.key) = (weights.total(), hasher.finish());
    }

    /// Finds the shortest paths from `vertex`, until they have reached all the weight.
    pub fn search_from(&mut self, vertex: Vertex) {
        self.search_partly_from(vertex, self.total);
    }

    /// Finds the shortest paths from `vertex`, until they have reached `enough` weight.
    fn search_partly_from(&mut self, vertex: Vertex, enough: u64) {
        self.paths.start(vertex);
        self.weights.clear();
        self.seen = 0;
        self.look_further(enough);
    }

    /// Extends the paths until they have reached `enough` weight. Returns the weight reached.
    fn look_further(&mut self, enough: u64) -> u64 {
        while self.seen < enough && (self.weights.len() < self.paths.len() || self.paths.grow()) {
            // Many weights are read in one batch, so that their cache misses overlap.
            let ranks = self.weights.len()..self.paths.len().min(self.weights.len() + 1024);
            self.weights
                .extend(ranks.clone().map(|rank| self.by_vertex[self.paths.vertex(rank).index()]));
            self.seen += self.weights[ranks.start..].iter().sum::<u64>();
        }
        while let Some(last) = self.weights.pop_if(|last| self.seen - *last >= enough) {
            self.seen -= last;
        }
        self.seen
    }

    /// The ranks on the side of a first step, as far out as there is weight.
    pub fn beyond(&mut self, step: usize) -> Vec<u32> {
        // The pass in rank order below is quicker. But with edge lengths, it would miss edges so
        // short that their two ends count as equally far.
        if self.paths.is_weighed() {
            return self.paths.follow(step, true);
        }
        self.mark_sides(&[step]);
        (0..self.work.len() as u32).filter(|&rank| self.work[rank as usize] != 0).collect()
    }

    /// Puts the weight of each subtree in `work`, and returns the rank of the deepest subtree with
    /// more than half of the total. The tree is given by `parents`, or else is the tree of shortest
    /// paths.
    pub fn centroid(&mut self, parents: Option<&[u32]>) -> usize {
        self.work.clone_from(&self.weights);
        let (work, half) = (&mut self.work[..], self.total / 2);
        let parents = &parents.unwrap_or(&self.paths.parents)[..work.len()];
        for rank in (1..work.len()).rev() {
            work[parents[rank] as usize] += work[rank];
        }
        work.iter().rposition(|&below| below > half).unwrap_or(0)
    }

    /// Takes up to 64 first steps, and sets bit `i` of `work[rank]` if that rank is on the side of
    /// `steps[i]`.
    fn mark_sides(&mut self, steps: &[usize]) {
        self.work.clear();
        self.work.resize(self.weights.len(), 0);
        let near = steps.iter().zip(0..).filter(|step| *step.0 < self.weights.len());
        near.for_each(|(&step, bit)| self.work[step] = 1 << bit);
        self.paths.carry(&mut self.work, true, |a, b| a | b);
    }

    /// Calls `mark_sides`, and returns the weight of each side. One pass adds up eight sides.
    fn weigh_exactly(&mut self, steps: &[usize]) -> Vec<u64> {
        self.mark_sides(steps);
        let mut sums = Vec::new();
        for (eight, shift) in steps.chunks(8).zip((0..).step_by(8)) {
            let mut by_sides = [0; 256];
            for (bits, weight) in self.work.iter().zip(&self.weights) {
                by_sides[(bits >> shift) as u8 as usize] += weight;
            }
            let with = |bit: usize| (0..1 << eight.len()).filter(move |mask| mask >> bit & 1 == 1);
            sums.extend(
                (0..eight.len()).map(|bit| with(bit).map(|mask| by_sides[mask]).sum::<u64>()),
            );
        }
        sums
    }

    /// The sides of the source, the heaviest first. If there are more than `SIDES`, each first gets
    /// an upper bound, which counts a vertex once for each path to it. Only the sides whose bound
    /// exceeds `heavy` are then weighed exactly.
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

    /// The centroid of a tree of shortest paths that goes through this first step wherever it can.
    /// `sides` must have just been called, since its marks in `work` are reused.
    fn centroid_through(&mut self, step: usize) -> usize {
        let steps = self.paths.first_steps();
        match steps.iter().position(|&other| other == step).filter(|_| steps.len() <= SIDES) {
            Some(bit) => self.work.iter_mut().for_each(|bits| *bits &= 1 << bit),
            None => self.mark_sides(&[step]),
        }
        let mut parents = self.paths.parents[..self.work.len()].to_vec();
        for_shares(&mut parents, &|first, share| {
            for (parent, rank) in share.iter_mut().zip(first..) {
                if self.work[rank] != 0 && self.work[*parent as usize] == 0 && rank != step {
                    let other =
                        self.paths.parent_among(rank, |candidate| self.work[candidate] != 0);
                    *parent = other.map_or(*parent, |candidate| candidate as u32);
                }
            }
        });
        self.centroid(Some(&parents))
    }

    /// Returns the sides of `vertex` if it is a median, or else `Err` with the rank to move to. The
    /// nearest part of the weight often settles the question, and the sides then count only that
    /// part.
    fn judge(&mut self, vertex: Vertex) -> Result<Sides, usize> {
        let (total, mut sides) = (self.total, Vec::new());
        self.search_partly_from(vertex, 0);
        for (unseen, must_be_near) in [(total / 4, true), (total / 8, false), (0, false)] {
            let unseen = total - self.look_further(total - unseen);
            let is_near = unseen == 0 || self.weights.len() <= self.by_vertex.len() / NEAR;
            if must_be_near && !is_near {
                continue;
            }
            let centroid = self.centroid(None);
            // A first step's subtree is part of its side, so its weight is a lower bound for the
            // side.
            let steps = self.paths.first_steps().into_iter();
            let heaviest = steps.filter_map(|step| self.work.get(step)).max().copied();
            if centroid > 0 {
                return Err(centroid);
            } else if heaviest.unwrap_or(0) + unseen > total / 2 || !is_near {
                continue;
            }
            sides = self.sides(total / 2 - unseen);
            self.cached_sides = ((unseen == 0).then_some((self.key, vertex)), sides.clone());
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

    /// Moves from `vertex` to a median, which stays the source. Returns the median and its sides.
    pub fn median(&mut self, mut vertex: Vertex) -> (Vertex, Sides) {
        let mut visited = Vec::new();
        // A vertex can come up twice only if path lengths tie by rounding.
        while !visited.contains(&vertex) {
            visited.push(vertex);
            match self.judge(vertex) {
                Ok(sides) => return (vertex, sides),
                Err(rank) => vertex = self.paths.vertex(rank),
            }
        }
        (vertex, self.sides_at(vertex))
    }

    /// The sides of `vertex`, counting all the weight.
    pub fn sides_at(&mut self, vertex: Vertex) -> Sides {
        self.search_from(vertex);
        if self.cached_sides.0 == Some((self.key, vertex)) {
            self.cached_sides.1.clone()
        } else {
            self.sides(self.total / 2)
        }
    }

    /// The entropy of the answer at the source, if the oracle breaks ties toward the heaviest side.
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
