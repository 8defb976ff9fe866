//! Pairs that are drawn uniformly from a tree, at each distance.
//!
//! The planning thread makes a [`PairTable`] for each distance, which numbers the pairs at that
//! distance. A worker draws uniform numbers, and looks their pairs up in the table.
//!
//! A whole table takes a pass over the tree. Where the tree has far more vertices than a distance
//! has samples, up to four threads make thin tables instead. Both kinds give the same pairs.

use std::ops::Range;
use std::sync::Arc;

use super::interface::{Batch, Position, Source, TakePairs};
use super::loan::Loan;
use crate::base::error::Result;
use crate::eval::pool::{self, Submit};
use crate::eval::run::Run;
use crate::eval::sampling::Pair;
use crate::eval::sampling::distances::Samples;
use crate::eval::sampling::draws::{Draws, SAMPLES_A_STREAM};
use crate::eval::sampling::levels::Levels;
use crate::eval::sampling::pair_table::PairTable;
use crate::eval::statistics::tally::FinishedDistance;

/// The most samples in a batch. The more samples a batch has, the closer together in the tree its
/// pairs lie once they are put in order.
const LARGE_BATCH: u64 = 128 * SAMPLES_A_STREAM;
/// The same where all of a batch's pairs are kept in memory until its turn comes.
const SMALL_BATCH: u64 = 16 * SAMPLES_A_STREAM;
/// The same where the pairs stay in the order of the draws, so that a large batch gains nothing.
const UNORDERED_BATCH: u64 = 4 * SAMPLES_A_STREAM;

/// This many pairs are made and then searched, so that the searches find in the processor's cache
/// what making the pairs has just read.
const PAIRS_AT_ONCE: usize = 512;

/// The most threads that make thin tables. Each needs a count for every vertex.
const MOST_THIN_THREADS: u64 = 4;

pub struct TreePairs<'a> {
    levels: Levels<'a>,
    distances: Vec<u32>,
    samples: Samples,
    seed: u64,
    /// The pairs must come in the order of the draws. Otherwise each batch puts them in an order
    /// that is quicker to search.
    keeps_order: bool,
    largest_batch: u64,
    threads: u64,
}

/// Some of the samples at one distance.
pub struct SampleRange {
    table: Arc<Loan<PairTable>>,
    /// It starts at a multiple of [`SAMPLES_A_STREAM`].
    samples: Range<u64>,
}

impl<'a> TreePairs<'a> {
    pub fn new(run: &Run<'a>, distances: Vec<u64>, keeps_order: bool) -> Self {
        Self {
            levels: Levels::new(run.tree.tables().shape),
            distances: distances.into_iter().map(|distance| distance as u32).collect(),
            samples: run.experiment.samples_or_default(),
            seed: run.experiment.seed,
            keeps_order,
            largest_batch: if keeps_order { UNORDERED_BATCH } else { LARGE_BATCH },
            threads: rayon::current_num_threads() as u64,
        }
    }

    /// For a caller that keeps the pairs of several batches in memory.
    pub fn in_small_batches(self) -> Self {
        Self { largest_batch: self.largest_batch.min(SMALL_BATCH), ..self }
    }

    /// Splits one distance's samples into batches, at least one for each thread if they are many.
    fn submit_distance(
        &self,
        table: Arc<Loan<PairTable>>,
        submit: &mut Submit<'_, Batch<SampleRange>>,
    ) -> Result<()> {
        let count = if let Samples::Count(count) = self.samples { count } else { table.len() };
        let streams_a_thread = count.div_ceil(SAMPLES_A_STREAM * self.threads);
        let size = streams_a_thread.saturating_mul(SAMPLES_A_STREAM).min(self.largest_batch);
        let finished =
            FinishedDistance { distance: table.distance(), population: Some(table.len()) };
        (0..count).step_by(size as usize).try_for_each(|first| {
            let samples = first..count.min(first.saturating_add(size));
            let finishes = Vec::from_iter((samples.end == count).then_some(finished));
            submit(Batch { recipe: SampleRange { table: Arc::clone(&table), samples }, finishes })
        })
    }

    /// How many distances share the two passes that make their thin tables, if the samples are few
    /// enough for thin tables. All the thin tables that wait in a pool then have no more blocks than
    /// one whole table.
    fn thin_tables_at_once(&self, samples: u64, threads: u64) -> Option<usize> {
        let fitting = u64::from(self.levels.shape.len()) / (4 * threads) / samples;
        let share = self.distances.len().div_ceil(threads as usize);
        (fitting >= 4).then(|| share.clamp(1, fitting as usize))
    }
}

impl Source for TreePairs<'_> {
    type Recipe = SampleRange;
    type Buffers = (Draws, Vec<Pair>);

    fn total_pairs(&self) -> Option<u64> {
        self.samples.total_at(self.distances.len())
    }

    /// Makes the next distance's table while the workers draw from the previous one's.
    fn plan_batches(&self, submit: &mut Submit<'_, Batch<SampleRange>>) -> Result<()> {
        let (owner, returned) = crossbeam_channel::bounded(2);
        let mut submit_table =
            |table| self.submit_distance(Loan::new(table, owner.clone()), submit);
        let threads = self.threads.min(MOST_THIN_THREADS);
        if let Samples::Count(count) = self.samples
            && let Some(at_once) = self.thin_tables_at_once(count, threads)
        {
            let make_thin_tables = |distances: &[u32]| {
                let draw = |table: &_| Draws::default().draw(self.seed, table, 0..count).to_vec();
                Ok(PairTable::thin(&self.levels, distances, draw))
            };
            return pool::run(
                threads as usize,
                |submit| self.distances.chunks(at_once).try_for_each(submit),
                || make_thin_tables,
                |tables| tables.into_iter().try_for_each(&mut submit_table),
            );
        }
        let mut counts = Vec::new();
        for (index, &distance) in self.distances.iter().enumerate() {
            // There are never more than two tables, and only one if the first comes back in time.
            let reused = if index < 2 { returned.try_recv().ok() } else { returned.recv().ok() };
            let mut table: PairTable = reused.unwrap_or_default();
            table.fill(&self.levels, distance, &mut counts);
            submit_table(table)?;
        }
        Ok(())
    }

    fn new_buffers(&self) -> Self::Buffers {
        Default::default()
    }

    fn make_pairs(
        &self,
        SampleRange { table, samples }: &SampleRange,
        (draws, pairs): &mut Self::Buffers,
        take: &mut TakePairs<'_>,
    ) -> Result<()> {
        let (table, distance): (&PairTable, _) = (table, table.distance());
        let numbers = match self.samples {
            Samples::All => draws.take_all(samples.clone()),
            _ if self.keeps_order => draws.draw(self.seed, table, samples.clone()),
            _ => draws.draw_nearly_sorted(self.seed, table, samples.clone()),
        };
        let firsts = samples.clone().step_by(PAIRS_AT_ONCE);
        numbers.chunks(PAIRS_AT_ONCE).zip(firsts).try_for_each(|(numbers, first)| {
            pairs.clear();
            pairs.extend(numbers.iter().map(|&number| {
                let [prediction, target] = table.get(&self.levels, number);
                Pair { prediction, target, distance }
            }));
            take(pairs, &[], Position { series: distance.into(), number: first })
        })
    }
}
