//! A vertex of a graph at which no answer keeps more than half of the weight.
//!
//! A vertex with the least weighted sum of distances is one (Emamjomeh-Zadeh, Kempe and Singhal,
//! 2016), but any will do. While some answer would keep more than half, the search moves to the
//! centroid of a tree of shortest paths through that neighbour. Each move lowers the sum.

use crate::search::prior::Weights;
use crate::tree::{Ground, Paths, Vertex};

/// The sides of a vertex that one pass weighs exactly.
const SIDES: usize = u64::BITS as usize;

/// A part of the weight is worth weighing first if it lies on one vertex in so many.
const NEAR: usize = 8;

/// Weights, and the shortest paths from one vertex to all that have any.
#[derive(Default)]
pub struct Scales<'g> {
    pub paths: Paths<'g>,
    /// By vertex, with the ranges that have any.
    own: Vec<u64>,
    loaded: Vec<std::ops::Range<usize>>,
    pub total: u64,
    /// By rank.
    pub weights: Vec<u64>,
    /// By rank: the weight of its subtree, or else the sides that it lies on.
    pub work: Vec<u64>,
}

impl<'g> Scales<'g> {
    pub fn new(paths: Paths<'g>, vertices: u32) -> Self {
        let (own, loaded) = (vec![0; vertices as usize], Vec::new());
        Self { paths, own, loaded, total: 0, weights: Vec::new(), work: Vec::new() }
    }

    /// As [`Paths::on`].
    pub fn on(self, ground: Ground<'_>) -> Scales<'_> {
        let Self { paths, own, loaded, total, weights, work } = self;
        Scales { paths: paths.on(ground), own, loaded, total, weights, work }
    }

    pub fn load(&mut self, weights: &Weights) {
        self.loaded.drain(..).for_each(|range| self.own[range].fill(0));
        for (range, each) in weights.ranges().filter(|range| range.1 > 0) {
            let range = range.start.index()..range.end.index();
            self.own[range.clone()].fill(each);
            let joined = self.loaded.pop_if(|last| last.end + 64 > range.start);
            self.loaded.push(joined.map_or(range.start, |last| last.start)..range.end);
        }
        self.total = weights.total();
    }

    /// Finds the paths from `vertex`, as far as there is weight.
    pub fn stand_at(&mut self, vertex: Vertex) {
        self.glance_from(vertex, self.total);
    }

    /// The same, as far as this much of it.
    fn glance_from(&mut self, vertex: Vertex, enough: u64) {
        self.paths.start(vertex);
        self.weights.clear();
        self.look_further(enough);
    }

    /// Returns the weight that it has seen.
    fn look_further(&mut self, enough: u64) -> u64 {
        let mut found: u64 = self.weights.iter().sum();
        while found < enough && (self.weights.len() < self.paths.len() || self.paths.grow()) {
            let weight = self.own[self.paths.vertex(self.weights.len()).index()];
            self.weights.push(weight);
            found += weight;
        }
        found
    }

    /// The ranks that a first step leads to, as far as there is weight.
    pub fn beyond(&mut self, step: usize) -> Vec<u32> {
        // A pass in the order of the ranks is quicker on roads, but misses edges that are too short to count.
        if !self.paths.is_thin() {
            return self.paths.follow(step, true);
        }
        self.weigh_exactly(&[step]);
        (0..self.work.len() as u32).filter(|&rank| self.work[rank as usize] != 0).collect()
    }

    /// Weighs each subtree of the tree that has these parents, or else the paths' own. Returns the
    /// rank of the deepest with more than half.
    pub fn centroid(&mut self, parents: Option<&[u32]>) -> usize {
        let (parents, mut centroid) = (parents.unwrap_or(&self.paths.parents), 0);
        self.work.clone_from(&self.weights);
        for rank in (1..self.work.len()).rev() {
            let below = self.work[rank];
            self.work[parents[rank] as usize] += below;
            centroid = if centroid == 0 && below > self.total / 2 { rank } else { centroid };
        }
        centroid
    }

    /// The weight that each of up to 64 first steps leads to. `work` then has their bits.
    fn weigh_exactly(&mut self, steps: &[usize]) -> Vec<u64> {
        self.work.clear();
        self.work.resize(self.weights.len(), 0);
        let near = steps.iter().zip(0..).filter(|step| *step.0 < self.weights.len());
        near.for_each(|(&step, bit)| self.work[step] = 1 << bit);
        let mut sums = vec![0; steps.len()];
        for rank in 1..self.work.len() {
            let mut bits = self.work[rank];
            self.paths.each_parent(rank, |parent| bits |= self.work.get(parent).unwrap_or(&0));
            self.work[rank] = bits;
            while bits != 0 {
                sums[bits.trailing_zeros() as usize] += self.weights[rank];
                bits &= bits - 1;
            }
        }
        sums
    }

    /// Each first step's rank, and the weight that it leads to, the heaviest first. At a hub the
    /// weight is counted once for each path, and is exact only if that makes it more than `heavy`.
    fn sides(&mut self, heavy: u64) -> Vec<(usize, u64)> {
        let mut sides: Vec<_> =
            self.paths.first_steps().into_iter().map(|step| (step, 0)).collect();
        let mut doubtful = sides.len();
        if sides.len() > SIDES {
            self.work.clone_from(&self.weights);
            for rank in (1..self.work.len()).rev() {
                let beyond = self.work[rank];
                if beyond > 0 {
                    let add = |own: usize| {
                        self.work
                            .get_mut(own)
                            .into_iter()
                            .for_each(|sum| *sum = self.total.min(*sum + beyond));
                    };
                    self.paths.each_parent(rank, add);
                }
            }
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
            None => drop(self.weigh_exactly(&[step])),
        }
        let mut parents = self.paths.parents[..self.work.len()].to_vec();
        for (rank, parent) in parents.iter_mut().enumerate() {
            if self.work[rank] != 0 && self.work[*parent as usize] == 0 && rank != step {
                let adopt = |own: usize| {
                    *parent = if own < rank && self.work[own] != 0 { own as u32 } else { *parent }
                };
                self.paths.each_parent(rank, adopt);
            }
        }
        self.centroid(Some(&parents))
    }

    /// The sides of a median, or else the rank to move to. The nearer weight often settles which, and
    /// the sides then have only that.
    fn judge(&mut self, vertex: Vertex) -> Result<Vec<(usize, u64)>, usize> {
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
    pub fn median(&mut self, mut vertex: Vertex) -> (Vertex, Vec<(usize, u64)>) {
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
    pub fn sides_at(&mut self, vertex: Vertex) -> Vec<(usize, u64)> {
        self.stand_at(vertex);
        self.sides(self.total / 2)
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
