//! Running an experiment on drawn pairs: what the producer, the workers and the collector each do.

use std::ops::Range;
use std::sync::Arc;

use super::backlog::Backlog;
use super::pool::{self, Submit};
use super::scorer::Scorer;
use crate::base::error::{Error, Result};
use crate::base::progress::stage;
use crate::eval::experiment::{Experiment, Log};
use crate::eval::sampling::Pair;
use crate::eval::sampling::distances::Samples;
use crate::eval::sampling::draws::{BATCH, Draws};
use crate::eval::sampling::levels::Levels;
use crate::eval::sampling::pair_table::PairTable;
use crate::eval::statistics::paired::Squares;
use crate::eval::statistics::results::Results;
use crate::eval::statistics::tally::{Bin, Counts, Tally, bins};
use crate::search::Strategy;
use crate::store::Tree;

/// The most batches that a worker takes at once. The more pairs it has, the closer together they
/// lie.
const MAX_JOB: u64 = 128;
/// The pairs that are made and then searched in one go.
const CHUNK: usize = 512;
/// The most threads that make thin tables. Each has a count for every vertex.
const THINNERS: u64 = 4;

struct Job {
    table: Arc<Lent>,
    /// Which of the distance's samples, from the start of a batch.
    samples: Range<u64>,
}

impl Job {
    #[inline]
    fn pairs(&self, levels: &Levels<'_>, numbers: &[u64]) -> impl Iterator<Item = Pair> {
        let table = &self.table.table;
        numbers.iter().map(move |&number| {
            let [prediction, target] = table.get(levels, number);
            Pair { prediction, target, distance: table.distance() }
        })
    }
}

/// A table that goes back to the producer when its last batch is done, if there is room for it.
struct Lent {
    table: PairTable,
    home: crossbeam_channel::Sender<PairTable>,
}

impl Drop for Lent {
    fn drop(&mut self) {
        let _ = self.home.try_send(std::mem::take(&mut self.table));
    }
}

/// What has become of a job.
struct Outcome<T> {
    distance: u32,
    /// The pairs at that distance in the whole tree, if the job is its last.
    population: Option<u64>,
    result: T,
}

struct Searched {
    bins: Vec<Vec<(u32, Bin)>>,
    squares: Squares,
    /// For the log.
    details: Option<(Vec<Pair>, Vec<Counts>)>,
}

/// Takes the results of one distance.
type Done<'a> = dyn FnMut(Results) -> Result<()> + 'a;

impl Experiment<'_> {
    /// Runs the experiment, and passes on the results of each distance once it is done.
    pub(crate) fn stream(
        &self,
        tree: &Tree,
        log: Option<&mut Log<'_>>,
        done: &mut Done<'_>,
    ) -> Result<()> {
        self.check(tree)?;
        let distances = self.distances_in(tree);
        let total = match self.samples {
            Samples::Count(0) => {
                return Err(Error::Invalid("the number of samples must be 1 or more".into()));
            }
            Samples::Count(count) => count.checked_mul(distances.len() as u64),
            Samples::All => None,
        };
        stage(self.progress, ("evaluate", "pairs"), total, || {
            let shares_work =
                |strategy: &_| matches!(strategy, Strategy::Weighted | Strategy::Bayes);
            // A log has the pairs in the order in which they are drawn, and random answers follow
            // it.
            let keeps_order = log.is_some() || self.model.is_random() || self.is_timed;
            if tree.is_graph() {
                self.search_graph(tree, &distances, log, done)
            } else if self.strategies.iter().any(shares_work) && !keeps_order {
                self.search_together(tree, &distances, Backlog::new(self, tree, total), done)
            } else {
                self.search_as_drawn(tree, &distances, log, done)
            }
        })
    }

    /// The workers only draw, and the backlog searches.
    fn search_together(
        &self,
        tree: &Tree,
        distances: &[u64],
        mut backlog: Backlog<'_>,
        done: &mut Done<'_>,
    ) -> Result<()> {
        let levels = &Levels::new(tree.tables().shape);
        let new_worker = || {
            let mut draws = Draws::default();
            move |job: Job| {
                let numbers = self.numbers(&job, &mut draws, false);
                Ok(self.outcome(&job, job.pairs(levels, numbers).collect()))
            }
        };
        let collect = |Outcome { distance, population, result }: Outcome<Vec<Pair>>| {
            backlog.add(&result)?.into_iter().try_for_each(&mut *done)?;
            population.into_iter().for_each(|population| backlog.complete(distance, population));
            Ok(())
        };
        // These jobs wait whole for their turn, so they are short.
        let sizes = [rayon::current_num_threads() as u64, 16];
        pool::run(|submit| self.produce(levels, distances, sizes, submit), new_worker, collect)?;
        backlog.search()?.into_iter().try_for_each(done)
    }

    fn search_as_drawn(
        &self,
        tree: &Tree,
        distances: &[u64],
        mut log: Option<&mut Log<'_>>,
        done: &mut Done<'_>,
    ) -> Result<()> {
        let (levels, logging) = (&Levels::new(tree.tables().shape), log.is_some());
        let new_worker = || {
            let (mut scorer, mut draws) = (Scorer::new(self, tree), Draws::default());
            move |job| self.search(levels, &job, (&mut scorer, &mut draws), logging)
        };
        let labels = self.labels();
        let new_tallies =
            || labels.iter().map(|_| Tally::new(self.cost_unit())).collect::<Result<Vec<_>>>();
        let (mut tallies, mut squares) = (new_tallies()?, Squares::new(labels.len()));
        let collect = |Outcome { distance, population, result }: Outcome<Searched>| {
            if let (Some(log), Some((pairs, counts))) = (&mut log, &result.details) {
                log(pairs, counts)?;
            }
            for (tally, bins) in tallies.iter_mut().zip(result.bins) {
                bins.into_iter().try_for_each(|(queries, bin)| tally.add(queries, bin))?;
            }
            squares.merge(&result.squares);
            if let Some(population) = population {
                let rows = tallies.iter().zip(&labels);
                let rows = rows.map(|(tally, &own)| tally.overall().at(distance, own, population));
                let squares = std::mem::replace(&mut squares, Squares::new(labels.len()));
                done(squares.with_rows(rows.collect()))?;
                tallies = new_tallies()?;
            }
            Ok(())
        };
        // A logged job is kept whole until its turn, and gains nothing from being large.
        let sizes = [rayon::current_num_threads() as u64, if logging { 4 } else { MAX_JOB }];
        pool::run(|submit| self.produce(levels, distances, sizes, submit), new_worker, collect)
    }

    /// Draws and searches one job's pairs.
    fn search(
        &self,
        levels: &Levels<'_>,
        job: &Job,
        (scorer, draws): (&mut Scorer<'_>, &mut Draws),
        logging: bool,
    ) -> Result<Outcome<Searched>> {
        let numbers = self.numbers(job, draws, logging || self.model.is_random());
        let (mut pairs, mut counts) = (Vec::new(), Vec::new());
        // A few at a time, so that the searches find in the cache what making the pairs has read.
        for (numbers, first) in numbers.chunks(CHUNK).zip(job.samples.clone().step_by(CHUNK)) {
            let kept = if logging { pairs.len() } else { 0 };
            pairs.truncate(kept);
            pairs.extend(job.pairs(levels, numbers));
            let first = [job.table.table.distance().into(), first];
            scorer.count(&pairs[kept..], first, &mut counts)?;
        }
        self.progress.advance(numbers.len() as u64);
        let bins = counts.iter().map(|counts| bins(counts, self.cost_unit())).collect();
        let (squares, details) = (Squares::of(&counts), logging.then_some((pairs, counts)));
        Ok(self.outcome(job, Searched { bins, squares, details }))
    }

    /// The numbers of a job's pairs: as they are drawn, or else in an order that is quicker.
    fn numbers<'a>(&self, job: &Job, draws: &'a mut Draws, as_drawn: bool) -> &'a [u64] {
        let (table, samples) = (&job.table.table, job.samples.clone());
        match self.samples {
            Samples::All => draws.take_all(samples),
            _ if as_drawn => draws.draw(self.seed, table, samples),
            _ => draws.draw_in_order(self.seed, table, samples),
        }
    }

    fn outcome<T>(&self, job: &Job, result: T) -> Outcome<T> {
        let table = &job.table.table;
        let population = (job.samples.end == self.samples_of(table)).then(|| table.len());
        Outcome { distance: table.distance(), population, result }
    }

    fn samples_of(&self, table: &PairTable) -> u64 {
        match self.samples {
            Samples::Count(count) => count,
            Samples::All => table.len(),
        }
    }

    /// Makes the next distances' tables while the workers draw from the last ones'.
    fn produce(
        &self,
        levels: &Levels<'_>,
        distances: &[u64],
        [threads, largest_job]: [u64; 2],
        submit: &mut Submit<'_, Job>,
    ) -> Result<()> {
        let (home, tables) = crossbeam_channel::bounded(2);
        let mut hand_out = |table: PairTable| {
            let samples = self.samples_of(&table);
            let table = Arc::new(Lent { table, home: home.clone() });
            let share = samples.div_ceil(BATCH * threads).min(largest_job) * BATCH;
            (0..samples).step_by(share as usize).try_for_each(|first| {
                let samples = first..samples.min(first.saturating_add(share));
                submit(Job { table: Arc::clone(&table), samples })
            })
        };
        let distances: Vec<_> = distances.iter().map(|&distance| distance as u32).collect();
        let thinners = threads.min(THINNERS);
        // All the thin tables that wait in the pool have no more blocks than one whole table.
        if let Samples::Count(count) = self.samples
            && let room @ 4.. = u64::from(levels.shape.len()) / (4 * thinners) / count
        {
            let size = distances.len().div_ceil(thinners as usize).clamp(1, room as usize);
            let thin = |group: &[u32]| {
                let draw = |table: &_| Draws::default().draw(self.seed, table, 0..count).to_vec();
                Ok(PairTable::thin(levels, group, draw))
            };
            return pool::run_on(
                thinners as usize,
                |submit| distances.chunks(size).try_for_each(submit),
                || thin,
                |tables| tables.into_iter().try_for_each(&mut hand_out),
            );
        }
        let mut counts = Vec::new();
        for (index, &distance) in distances.iter().enumerate() {
            // There are never more than two tables, and one if the first is back in time.
            let returned = if index < 2 { tables.try_recv().ok() } else { tables.recv().ok() };
            let mut table: PairTable = returned.unwrap_or_default();
            table.fill(levels, distance, &mut counts);
            hand_out(table)?;
        }
        Ok(())
    }
}
