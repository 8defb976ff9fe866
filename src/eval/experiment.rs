//! The paper's experiment: every strategy on the same uniform pairs, at each distance.

use std::ops::Range;
use std::sync::Arc;

use super::draws::{BATCH, Draws};
use super::pairs::{Levels, PairTable};
use super::pool::{self, Submit};
use super::settings::{Distances, Samples, default_distances};
use super::stats::{Row, Tally, frequencies};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, stage};
use crate::search::{Pair, Profile, Searcher, Strategy};
use crate::store::Tree;

/// The most batches that a worker takes at once. The more pairs it has, the closer together they
/// lie.
const MAX_JOB: u64 = 128;
const CHUNK: usize = 512;

/// Takes a batch of pairs, with the queries that each strategy took on each.
pub type Log<'a> = dyn FnMut(&[Pair], &[Vec<u32>]) -> Result<()> + 'a;

/// Counts queries on uniformly drawn pairs of a prediction and a target, with as many workers as
/// the current rayon pool has threads. A row depends only on the tree, the seed and the number of
/// samples.
///
/// ```
/// use kspine::{Experiment, Samples, Strategy, Tree};
///
/// let path = Tree::from_edges((0..1000).map(|i| (i, i + 1)))?;
/// let experiment = Experiment::new().distances([100]).samples(Samples::All);
/// let rows = experiment.strategies([Strategy::Trace]).run(&path)?;
/// assert_eq!((rows[0].pairs, rows[0].mean), (1802, 101.0));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Experiment<'a> {
    pub(crate) distances: Option<Distances>,
    pub(crate) samples: Samples,
    pub(crate) strategies: Vec<Strategy>,
    pub(crate) seed: u64,
    pub(crate) profile: Profile,
    /// Has `trace` walk, where it is otherwise counted as d + 1.
    pub(crate) walks: bool,
    pub(crate) progress: &'a dyn Progress,
}

impl Default for Experiment<'_> {
    fn default() -> Self {
        Self {
            distances: None,
            samples: Samples::default(),
            strategies: vec![
                Strategy::Trace,
                Strategy::Centroid,
                Strategy::Spine,
                Strategy::Weighted,
            ],
            seed: 1,
            profile: Profile::default(),
            walks: false,
            progress: &(),
        }
    }
}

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

impl<'a> Experiment<'a> {
    /// 10,000 samples with seed 1, at distances that suit the tree, for `trace`, `centroid`,
    /// `spine` and `weighted`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The distances from prediction to target. One past the tree's diameter gets a notice and no
    /// row.
    pub fn distances(self, distances: impl IntoIterator<Item = u64>) -> Self {
        Self { distances: Some(distances.into_iter().collect()), ..self }
    }

    /// The pairs to search at each distance.
    pub fn samples(self, samples: Samples) -> Self {
        Self { samples, ..self }
    }

    /// The strategies to compare. Rows come in the order of [`Strategy::ALL`].
    pub fn strategies(self, strategies: impl IntoIterator<Item = Strategy>) -> Self {
        let mut strategies: Vec<_> = strategies.into_iter().collect();
        strategies.sort_unstable();
        strategies.dedup();
        Self { strategies, ..self }
    }

    /// The seed of the sampling.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The profile that [`Strategy::Weighted`] uses.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Where progress and notices go.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// A row for each distance and strategy, by distance.
    ///
    /// # Errors
    /// If the number of samples is 0, or a search does not end on its target.
    pub fn run(&self, tree: &Tree) -> Result<Vec<Row>> {
        self.run_logged(tree, None)
    }

    pub(crate) fn run_logged(&self, tree: &Tree, log: Option<&mut Log<'_>>) -> Result<Vec<Row>> {
        let mut all = Vec::new();
        self.stream(tree, log, &mut |rows| {
            all.extend(rows);
            Ok(())
        })?;
        Ok(all)
    }

    pub(crate) fn asked_distances(&self, tree: &Tree) -> Distances {
        self.distances.clone().unwrap_or_else(|| default_distances(tree.info().diameter))
    }

    /// The distances that have pairs, after a notice about any that have none.
    pub(crate) fn distances_in(&self, tree: &Tree) -> Vec<u64> {
        let diameter = tree.info().diameter;
        let distances = self.asked_distances(tree);
        if let Some(past) = distances.past(diameter) {
            self.progress
                .notice(&format!("no pairs at distance {past}: the tree's diameter is {diameter}"));
        }
        distances.up_to(diameter).collect()
    }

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
        let (logging, new_tallies) = (log.is_some(), || {
            self.strategies.iter().map(|_| Tally::new()).collect::<Result<Vec<_>>>()
        });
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
            let job = if logging { 4 } else { MAX_JOB };
            let new_worker = || {
                let (mut searcher, mut draws) =
                    (Searcher::new(tree.tables(), &self.profile), Draws::default());
                move |job| self.search(tree, levels, &job, (&mut searcher, &mut draws), logging)
            };
            pool::run(
                |submit| self.produce(levels, &distances, [threads, job], submit),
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
            let mut table = if index < 2 { tables.try_recv().ok() } else { tables.recv().ok() }
                .unwrap_or_default();
            PairTable::fill(&mut table, levels, distance as u32, &mut counts);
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

    /// Appends to `counts` the queries of each strategy on each pair.
    pub(super) fn count(
        &self,
        tree: &Tree,
        searcher: &mut Searcher<'_>,
        pairs: &[Pair],
        counts: &mut Vec<Vec<u32>>,
    ) -> Result<()> {
        counts.resize(self.strategies.len(), Vec::new());
        for (&strategy, counts) in self.strategies.iter().zip(counts) {
            let before = counts.len();
            if strategy == Strategy::Trace && !self.walks {
                // A test shows that this is what walking takes.
                counts.extend(pairs.iter().map(|pair| pair.distance + 1));
                continue;
            }
            searcher.count(strategy, pairs, counts);
            if let Some(pair) = pairs.get(counts.len() - before) {
                let (prediction, target) = (tree.id(pair.prediction), tree.id(pair.target));
                return Err(Error::Failed(format!(
                    "{strategy} did not end on the target {target:?} from the prediction \
                     {prediction:?}"
                )));
            }
        }
        Ok(())
    }
}
