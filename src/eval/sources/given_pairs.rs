//! The user's own pairs, from a file or from memory. They may have any distances in any order, so no
//! distance is finished before the last pair.

use std::sync::Arc;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::interface::{Batch, GUESSES_AT_ONCE, Position, Source, TakePairs};
use crate::base::error::Result;
use crate::base::parallel::on_threads;
use crate::eval::lineup::Start;
use crate::eval::pool::Submit;
use crate::eval::run::{GivenPairs, Run};
use crate::eval::sampling::Pair;
use crate::eval::sampling::levels::Levels;
use crate::eval::statistics::tally::FinishedDistance;
use crate::search::Guesses;

/// The series of all given pairs. No distance is this large, so no drawn pair has the same position.
const SERIES: u64 = u64::MAX;

/// The most threads that count the tree's pairs. Each needs a count for every vertex.
const MOST_COUNTING_THREADS: usize = 4;

pub struct PairsAsGiven<'a> {
    run: &'a Run<'a>,
    given: &'a GivenPairs,
    threads: usize,
}

#[derive(Default)]
pub struct GivenBatch {
    pairs: Vec<Pair>,
    guesses: Vec<Arc<Guesses>>,
    /// The number of pairs in all the earlier batches.
    before: u64,
}

impl<'a> PairsAsGiven<'a> {
    pub fn new(run: &'a Run<'a>, given: &'a GivenPairs) -> Self {
        Self { run, given, threads: rayon::current_num_threads() }
    }

    /// How many ordered pairs the tree has at each of the ascending `distances`. The pairs of a
    /// graph with cycles are not counted, and the rows say 0.
    fn populations(&self, distances: &[u32]) -> Result<Vec<u64>> {
        if self.run.tree.is_graph() {
            return Ok(vec![0; distances.len()]);
        }
        let threads = self.threads.min(MOST_COUNTING_THREADS);
        on_threads(threads, || {
            let levels = Levels::new(self.run.tree.tables().shape);
            let shares = distances.par_chunks(distances.len().div_ceil(threads).max(1));
            Ok(shares.flat_map_iter(|share| levels.count(share)).collect())
        })
    }
}

impl Source for PairsAsGiven<'_> {
    type Recipe = GivenBatch;
    type Buffers = ();

    fn total_pairs(&self) -> Option<u64> {
        match self.given {
            GivenPairs::InMemory(listed) => Some(listed.count()),
            GivenPairs::InFile(_) => None,
        }
    }

    fn plan_batches(&self, submit: &mut Submit<'_, Batch<Self::Recipe>>) -> Result<()> {
        let Run { experiment, tree, lineup, .. } = self.run;
        let prior = experiment.model.prior.as_ref().filter(|_| lineup.start == Start::Prior);
        let mut distance_to_heaviest = prior.map(|prior| (prior.heaviest(), tree.ruler()));
        let (mut batch, mut size, mut distances) = (GivenBatch::default(), 0, HashSet::new());
        let add = &mut |mut pair: Pair, guesses: Option<Guesses>| {
            if let Some((heaviest, distance)) = &mut distance_to_heaviest {
                (pair.prediction, pair.distance) = (*heaviest, distance(*heaviest, pair.target));
            }
            distances.insert(pair.distance);
            size += guesses.as_ref().map_or(1, |guesses| guesses.shares.len());
            batch.pairs.push(pair);
            batch.guesses.extend(guesses.map(Arc::new).or_else(|| prior.cloned()));
            if size >= GUESSES_AT_ONCE {
                let before = batch.before + batch.pairs.len() as u64;
                let recipe =
                    std::mem::replace(&mut batch, GivenBatch { before, ..Default::default() });
                size = 0;
                submit(Batch { recipe, finishes: Vec::new() })?;
            }
            Ok(())
        };
        match self.given {
            GivenPairs::InMemory(listed) => listed.read(add),
            GivenPairs::InFile(file) => {
                self.run.table_of_pairs(file).read(experiment.progress, add)
            }
        }?;
        let mut distances = Vec::from_iter(distances);
        distances.sort_unstable();
        let counted = distances.iter().zip(self.populations(&distances)?);
        let finishes = counted
            .map(|(&distance, count)| FinishedDistance { distance, population: Some(count) })
            .collect();
        submit(Batch { recipe: batch, finishes })
    }

    fn new_buffers(&self) {}

    fn make_pairs(
        &self,
        GivenBatch { pairs, guesses, before }: &Self::Recipe,
        (): &mut (),
        take: &mut TakePairs<'_>,
    ) -> Result<()> {
        take(pairs, guesses, Position { series: SERIES, number: *before })
    }
}
