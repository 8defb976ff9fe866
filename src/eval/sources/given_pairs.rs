//! The user's own pairs, from a file or from memory. They may have any distances in any order, so no
//! distance is finished before the last pair.

use hashbrown::HashSet;
use rayon::prelude::*;

use super::interface::{Batch, Position, Source, TakePairs};
use crate::base::error::Result;
use crate::base::parallel::on_threads;
use crate::eval::pool::Submit;
use crate::eval::run::{GivenPairs, Run};
use crate::eval::sampling::Pair;
use crate::eval::sampling::levels::Levels;
use crate::eval::statistics::tally::FinishedDistance;

const BATCH_SIZE: usize = 1024;

/// The series of all given pairs. No distance is this large, so no drawn pair has the same position.
const SERIES: u64 = u64::MAX;

/// The most threads that count the tree's pairs. Each needs a count for every vertex.
const MOST_COUNTING_THREADS: usize = 4;

pub struct PairsAsGiven<'a> {
    run: &'a Run<'a>,
    given: &'a GivenPairs,
    threads: usize,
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
    /// Some pairs, and the number of pairs that came before them.
    type Recipe = (Vec<Pair>, u64);
    type Buffers = ();

    fn total_pairs(&self) -> Option<u64> {
        match self.given {
            GivenPairs::InMemory(pairs) => Some(pairs.len() as u64),
            GivenPairs::InFile(_) => None,
        }
    }

    fn plan_batches(&self, submit: &mut Submit<'_, Batch<Self::Recipe>>) -> Result<()> {
        let (mut pairs, mut submitted, mut distances) = (Vec::new(), 0, HashSet::new());
        let add = |pair: Pair| {
            distances.insert(pair.distance);
            pairs.push(pair);
            if pairs.len() == BATCH_SIZE {
                let recipe = (std::mem::take(&mut pairs), submitted);
                submitted += BATCH_SIZE as u64;
                submit(Batch { recipe, finishes: Vec::new() })?;
            }
            Ok(())
        };
        match self.given {
            GivenPairs::InMemory(all) => all.iter().copied().try_for_each(add),
            GivenPairs::InFile(file) => {
                self.run.table_of_pairs(file).read_pairs(self.run.experiment.progress, add)
            }
        }?;
        let mut distances = Vec::from_iter(distances);
        distances.sort_unstable();
        let counted = distances.iter().zip(self.populations(&distances)?);
        let finishes = counted
            .map(|(&distance, count)| FinishedDistance { distance, population: Some(count) })
            .collect();
        submit(Batch { recipe: (pairs, submitted), finishes })
    }

    fn new_buffers(&self) {}

    fn make_pairs(
        &self,
        (pairs, before): &Self::Recipe,
        (): &mut (),
        take: &mut TakePairs<'_>,
    ) -> Result<()> {
        take(pairs, Position { series: SERIES, number: *before })
    }
}
