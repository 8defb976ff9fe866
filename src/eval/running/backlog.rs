//! Searching the pairs of many distances together, in the order of their predictions.
//!
//! `weighted` spends most of a search on weights that depend only on the prediction and its answer,
//! and its first queries are the same for most targets. It remembers both from the search before.
//! In this order it can nearly always use them, and every strategy finds its tables in the cache.

use std::sync::Mutex;

use rayon::prelude::*;

use super::pool::guarded;
use super::scorer::Scorer;
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::eval::experiment::Experiment;
use crate::eval::sampling::Pair;
use crate::eval::statistics::frequencies::Frequencies;
use crate::eval::statistics::results::Results;
use crate::store::Tree;

/// The most distances that wait, which bounds the memory for their statistics.
const MAX_DISTANCES: usize = 1 << 10;

/// Pairs that have been drawn, and wait to be searched.
pub struct Backlog<'a> {
    experiment: &'a Experiment<'a>,
    tree: &'a Tree,
    pairs: Vec<Pair>,
    capacity: usize,
    /// The distances whose pairs have all come, each with the number that the tree has.
    complete: Vec<(u32, u64)>,
    /// Of the distance that is still coming, if some of it has been searched.
    frequencies: Frequencies,
}

impl<'a> Backlog<'a> {
    /// `expected` is the number of pairs to come, if that is known.
    pub fn new(experiment: &'a Experiment<'a>, tree: &'a Tree, expected: Option<u64>) -> Self {
        let fitting = (tree.budget() / 5 * 3 / size_of::<Pair>() as u64).clamp(1 << 12, 1 << 24);
        // Rounds of one size share more than full ones and a short last one do.
        let capacity = expected.map_or(fitting, |all| all.div_ceil(all.div_ceil(fitting).max(1)));
        let (pairs, complete, frequencies) = (Vec::new(), Vec::new(), experiment.frequencies());
        Self { experiment, tree, pairs, capacity: capacity.max(1) as usize, complete, frequencies }
    }

    /// Takes the next pairs, and returns the results of any distances that this completes.
    pub fn add(&mut self, mut pairs: &[Pair]) -> Result<Vec<Results>> {
        let mut results = Vec::new();
        while !pairs.is_empty() {
            if self.pairs.len() == self.capacity || self.complete.len() >= MAX_DISTANCES {
                results.extend(self.search()?);
            }
            let (now, later) = pairs.split_at(pairs.len().min(self.capacity - self.pairs.len()));
            // Room that is never written to costs nothing, and growing would copy.
            self.pairs.reserve_exact(self.capacity - self.pairs.len());
            self.pairs.extend_from_slice(now);
            pairs = later;
        }
        Ok(results)
    }

    /// Notes that a distance has no more pairs to come. The tree has `population` of them.
    pub fn complete(&mut self, distance: u32, population: u64) {
        self.complete.push((distance, population));
    }

    /// Searches all the waiting pairs, and returns the results of each distance that is complete.
    pub fn search(&mut self) -> Result<Vec<Results>> {
        let (experiment, tree) = (self.experiment, self.tree);
        // Counted from the prediction, the targets on each of its sides are consecutive.
        self.pairs.par_sort_unstable_by_key(|Pair { prediction, target, .. }| {
            u64::from(prediction.0) << 32 | u64::from(target.0.wrapping_sub(prediction.0))
        });
        let share = self.pairs.len().div_ceil(32 * rayon::current_num_threads()).max(1);
        let found = self.pairs.par_chunks(share).map(|pairs| {
            let mut scorer = Scorer::new(experiment, tree);
            let (mut counts, mut frequencies) = (Vec::new(), experiment.frequencies());
            // The searches push the frequencies out of the cache, so many are added at once.
            for many in pairs.chunks(1 << 15) {
                for pairs in many.chunks(1 << 10) {
                    // Reordered pairs have no random answers, so their numbers do not matter.
                    scorer.count(pairs, [0, 0], &mut counts)?;
                    experiment.progress.advance(pairs.len() as u64);
                }
                frequencies.add(many, &counts);
                counts.clear();
            }
            Result::Ok(frequencies)
        });
        let all = Mutex::new(&mut self.frequencies);
        guarded(|| found.try_for_each(|found| found.map(|found| lock(&all).merge(found))))?;
        self.pairs.clear();

        let complete = std::mem::take(&mut self.complete);
        let Some(&(last, _)) = complete.last() else { return Ok(Vec::new()) };
        let population = |distance| complete[complete.partition_point(|own| own.0 < distance)].1;
        self.frequencies.take_up_to(last, population)
    }
}
