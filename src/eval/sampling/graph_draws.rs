//! Pairs in a graph with cycles: a uniform prediction among those that have a vertex at the
//! distance, and then a uniform target there.
//!
//! A prediction is drawn again until some vertex lies at the distance from it. The breadth-first
//! search from a prediction that fails also bounds how far the other vertices reach. Most later
//! predictions that would fail are thus refused without a search, which changes no result.

use std::ops::Range;

use super::Pair;
use crate::base::random::Random;
use crate::tree::{Paths, Vertex};

pub struct GraphDraws<'g> {
    paths: Paths<'g>,
    /// For each vertex, an upper bound on its distance to any other.
    reaches: Vec<u32>,
    /// The greatest of those bounds.
    farthest: u32,
}

impl<'g> GraphDraws<'g> {
    pub fn new(paths: Paths<'g>, vertices: u32) -> Self {
        Self { paths, reaches: vec![u32::MAX; vertices as usize], farthest: u32::MAX }
    }

    /// The vertices at this distance from the prediction, as ranks in the breadth-first order.
    fn level(&mut self, prediction: Vertex, distance: u32) -> Range<usize> {
        let (Self { paths, reaches, farthest }, level) = (self, distance as usize);
        if reaches[prediction.index()] < distance {
            return 0..0;
        }
        paths.start_counting(&[prediction]);
        while paths.levels.len() <= level && paths.grow() {}
        let start = |level: usize| paths.levels[..level].last().map_or(0, |&end| end);
        if let Some(&end) = paths.levels.get(level) {
            return start(level)..end;
        }
        for (away, &end) in paths.levels.iter().enumerate() {
            for rank in start(away)..end {
                let reach = &mut reaches[paths.vertex(rank).index()];
                *reach = (*reach).min((away + paths.levels.len() - 1) as u32);
            }
        }
        *farthest = reaches.iter().copied().max().unwrap_or(0);
        0..0
    }

    /// The sample with this number, unless no two vertices are that far apart.
    pub fn draw(&mut self, seed: u64, distance: u32, number: u64) -> Option<Pair> {
        let mut random = Random::new([seed, distance.into(), number]);
        while distance <= self.farthest {
            let prediction = Vertex(random.below(self.reaches.len() as u64) as u32);
            let level = self.level(prediction, distance);
            if !level.is_empty() {
                let rank = level.start + random.below(level.len() as u64) as usize;
                return Some(Pair { prediction, target: self.paths.vertex(rank), distance });
            }
        }
        None
    }

    /// All the pairs that have this prediction.
    pub fn all(&mut self, prediction: Vertex, distance: u32) -> Vec<Pair> {
        let pair = |target| Pair { prediction, target, distance };
        self.level(prediction, distance).map(|rank| pair(self.paths.vertex(rank))).collect()
    }
}
