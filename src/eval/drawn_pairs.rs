//! Running an experiment on drawn pairs: what the producer, the workers and the collector each do.

use std::ops::Range;
use std::sync::Arc;

use super::draws::{BATCH, Draws};
use super::experiment::{Experiment, Log};
use super::pairs::{Levels, PairTable};
use super::pool::{self, Submit};
use super::settings::Samples;
use super::stats::{Row, Tally, frequencies};
use crate::base::error::{Error, Result};
use crate::base::progress::stage;
use crate::search::{Pair, Searcher};
use crate::store::Tree;

/// The most batches that a worker takes at once. The more pairs it has, the closer together they
/// lie.
const MAX_JOB: u64 = 128;
/// The pairs that are made and then searched in one go.
const CHUNK: usize = 512;

struct Job {
    table: Arc<Lent>,
    /// Which of the distance's samples, from the start of a batch.
    samples: Range<u64>,
}

/// A table that goes back to the producer when its last batch is done.
struct Lent {
    table: PairTable,
    home: crossbeam_channel::Sender<PairTable>,
}

impl Drop for Lent {
    fn drop(&mut self) {
        let _ = self.home.send(std::mem::take(&mut self.table));
    }
}

struct Searched {
    distance: u32,
    /// At that distance in the whole tree.
    population: u64,
    is_last: bool,
    frequencies: Vec<Vec<(u32, u64)>>,
    /// For the log.
    details: Option<(Vec<Pair>, Vec<Vec<u32>>)>,
}

impl Experiment<'_> {
    /// Runs the experiment, and passes on the rows of each distance as soon as it is done.
    pub(crate) fn stream(
        &self,
        tree: &Tree,
        mut log: Option<&mut Log<'_>>,
        done: &mut dyn FnMut(Vec<Row>) -> Result<()>,
    ) -> Result<()> {
        let distances = self.distances_in(tree);
        let total = match self.samples {
            Samples::Count(0) => {
                return Err(Error::Invalid("the number of samples must be 1 or more".into()));
            }
            Samples::Count(count) => count.checked_mul(distances.len() as u64),
            Samples::All => None,
        };
        let logging = log.is_some();
        let new_tallies =
            || self.strategies.iter().map(|_| Tally::new()).collect::<Result<Vec<_>>>();
        let mut tallies = new_tallies()?;
        let collect = |batch: Searched| {
            if let (Some(log), Some((pairs, counts))) = (&mut log, &batch.details) {
                log(pairs, counts)?;
            }
            for (tally, frequencies) in tallies.iter_mut().zip(batch.frequencies) {
                frequencies
                    .into_iter()
                    .try_for_each(|(queries, times)| tally.add(queries, times))?;
            }
            if batch.is_last {
                let rows = tallies.iter().zip(&self.strategies);
                done(
                    rows.map(|(tally, &strategy)| {
                        tally.row(batch.distance, strategy, batch.population)
                    })
                    .collect(),
                )?;
                tallies = new_tallies()?;
            }
            Ok(())
        };
        stage(self.progress, ("evaluate", "pairs"), total, || {
            let levels = &Levels::new(tree.tables().shape);
            let threads = rayon::current_num_threads() as u64;
            // A logged job is kept whole until its turn, and gains nothing from being large.
            let largest_job = if logging { 4 } else { MAX_JOB };
            let new_worker = || {
                let (mut searcher, mut draws) =
                    (Searcher::new(tree.tables(), &self.profile), Draws::default());
                move |job| self.search(tree, levels, &job, (&mut searcher, &mut draws), logging)
            };
            pool::run(
                |submit| self.produce(levels, &distances, [threads, largest_job], submit),
                new_worker,
                collect,
            )
        })
    }

    /// Draws and searches one job's pairs.
    fn search(
        &self,
        tree: &Tree,
        levels: &Levels<'_>,
        job: &Job,
        (searcher, draws): (&mut Searcher<'_>, &mut Draws),
        logging: bool,
    ) -> Result<Searched> {
        let (table, samples) = (&job.table.table, job.samples.clone());
        let (distance, is_last) = (table.distance(), samples.end == self.samples_of(table));
        let numbers = match self.samples {
            Samples::All => draws.take_all(samples),
            _ if logging => draws.draw(self.seed, table, samples),
            _ => draws.draw_in_order(self.seed, table, samples),
        };
        let (mut pairs, mut counts) = (Vec::new(), Vec::new());
        // A few at a time, so that the searches find in the cache what making the pairs has read.
        for numbers in numbers.chunks(CHUNK) {
            let kept = if logging { pairs.len() } else { 0 };
            pairs.truncate(kept);
            pairs.extend(numbers.iter().map(|&number| {
                let [prediction, target] = table.get(levels, number);
                Pair { prediction, target, distance }
            }));
            self.count(tree, searcher, &pairs[kept..], &mut counts)?;
        }
        self.progress.advance(numbers.len() as u64);
        let frequencies = counts.iter().map(|counts| frequencies(counts)).collect();
        Ok(Searched {
            distance,
            population: table.len(),
            is_last,
            frequencies,
            details: logging.then_some((pairs, counts)),
        })
    }

    fn samples_of(&self, table: &PairTable) -> u64 {
        match self.samples {
            Samples::Count(count) => count,
            Samples::All => table.len(),
        }
    }

    /// Fills the next distance's table while the workers draw from the last one's.
    fn produce(
        &self,
        levels: &Levels<'_>,
        distances: &[u64],
        [threads, largest_job]: [u64; 2],
        submit: &mut Submit<'_, Job>,
    ) -> Result<()> {
        let (home, tables) = crossbeam_channel::bounded(2);
        let mut counts = Vec::new();
        for (index, &distance) in distances.iter().enumerate() {
            // There are never more than two tables, and one if the first is back in time.
            let returned = if index < 2 { tables.try_recv().ok() } else { tables.recv().ok() };
            let mut table: PairTable = returned.unwrap_or_default();
            table.fill(levels, distance as u32, &mut counts);
            let samples = self.samples_of(&table);
            let table = Arc::new(Lent { table, home: home.clone() });
            let share = samples.div_ceil(BATCH * threads).min(largest_job) * BATCH;
            for first in (0..samples).step_by(share as usize) {
                submit(Job {
                    table: Arc::clone(&table),
                    samples: first..samples.min(first.saturating_add(share)),
                })?;
            }
        }
        Ok(())
    }
}
