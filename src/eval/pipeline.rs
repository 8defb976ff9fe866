//! The experiment's loop: for each distance, draw pairs, run the strategies, and add up.
//!
//! ```text
//!  one thread           the workers                        the calling thread
//!  source ──batches──▶  make pairs ─▶ scorer ─▶ tally  ──▶  log, merge the tallies ─▶ results
//! ```
//!
//! Every experiment goes through [`evaluate`], and only its [`Source`] varies. In the paper's
//! experiment, [`TreePairs`] goes through the distances and draws the pairs, [`Scorer::score`] runs
//! the strategies, and a [`Tally`] adds up.
//!
//! The results do not depend on the number of threads: a batch's pairs and random answers depend
//! only on the batch's position, the batches are collected in order, and a tally adds integers.

use super::experiment::Experiment;
use super::lineup::Start;
use super::pair_log::{Log, PairLog};
use super::pool;
use super::run::Run;
use super::sampling::distances::Samples;
use super::scorer::Scorer;
use super::sources::{
    Batch, GraphPairs, PairsAsGiven, SortedByPrediction, Source, TreePairs, WithDrawnGuesses,
};
use super::statistics::results::Results;
use super::statistics::row::Row;
use super::statistics::scored::Scored;
use super::statistics::tally::Tally;
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::base::progress::stage;
use crate::search::Strategy;
use crate::store::Tree;

/// A worker scores this many pairs before it adds them to its tally. The searches push the tally
/// out of the processor's cache, so it pays to visit the tally seldom.
const PAIRS_BETWEEN_TALLIES: usize = 1 << 15;

/// Takes some of the results as soon as they are known.
type Done<'a> = dyn FnMut(Results) -> Result<()> + 'a;

/// Runs every strategy on every pair of `source`. `log` gets the searches in the source's order,
/// and `done` gets each distance's results once the source has finished that distance.
fn evaluate(
    run: &Run<'_>,
    source: &impl Source,
    mut log: Option<&mut Log<'_>>,
    done: &mut Done<'_>,
) -> Result<Tally> {
    let (progress, is_logged) = (run.experiment.progress, log.is_some());
    let new_worker = || {
        let (mut buffers, mut scorer) = (source.new_buffers(), Scorer::new(run));
        move |Batch { recipe, finishes }| {
            let (mut scored, mut tally) = (Scored::default(), run.new_tally());
            source.make_pairs(&recipe, &mut buffers, &mut |pairs, guesses, position| {
                if scored.pairs.len() >= PAIRS_BETWEEN_TALLIES && !is_logged {
                    tally.add(&scored);
                    scored.clear();
                }
                scorer.score(pairs, guesses, position, &mut scored)?;
                progress.advance(pairs.len() as u64);
                Ok(())
            })?;
            tally.add(&scored);
            Ok((tally, is_logged.then_some(scored), finishes))
        }
    };
    let mut total = run.new_tally();
    let collect = |(tally, scored, finishes): (Tally, Option<Scored>, Vec<_>)| {
        if let (Some(log), Some(scored)) = (&mut log, &scored) {
            log(scored)?;
        }
        total.merge(tally);
        total.take_results(&finishes, run.tree, progress)?.into_iter().try_for_each(&mut *done)
    };
    stage(progress, ("evaluate", "pairs"), source.total_pairs(), || {
        pool::run(run.workers(), |submit| source.plan_batches(submit), new_worker, collect)
    })?;
    Ok(total)
}

impl Run<'_> {
    /// Chooses the source of the pairs, and passes on the results of each distance as it ends.
    pub fn stream(&self, log: Option<&mut Log<'_>>, done: &mut Done<'_>) -> Result<()> {
        let (experiment, budget) = (&self.experiment, self.tree.budget());
        // A log lists the pairs as they come, and random answers and guesses are seeded in that order.
        let keeps_order =
            log.is_some() || experiment.model.is_random() || self.lineup.start != Start::Prediction;
        let sorts_for = |strategies: &[Strategy]| {
            let has_one =
                self.lineup.built_in.iter().any(|label| strategies.contains(&label.strategy));
            has_one && !keeps_order && !self.is_timed
        };
        if let Some(given) = &self.given {
            let pairs = PairsAsGiven::new(self, given);
            let tally = match sorts_for(&[Strategy::Minimax]) {
                true => evaluate(self, &SortedByPrediction::new(pairs, budget), log, done),
                false => evaluate(self, &pairs, log, done),
            }?;
            return done(Results { overall: tally.overall()?, ..Results::default() });
        }
        let distances = self.distances();
        if experiment.samples_or_default() == Samples::Count(0) {
            return Err(Error::Invalid("the number of samples must be 1 or more".into()));
        } else if self.tree.is_graph() {
            return self.evaluate_drawn(GraphPairs::new(self, distances), log, done);
        }
        let pairs = stage(experiment.progress, ("levels", "vertices"), None, || {
            experiment.progress.advance(self.tree.info().tree_vertices);
            Ok(TreePairs::new(self, distances, keeps_order))
        })?;
        if sorts_for(&[Strategy::Weighted, Strategy::Bayes, Strategy::Minimax]) {
            evaluate(self, &SortedByPrediction::new(pairs.in_small_batches(), budget), log, done)
                .map(drop)
        } else {
            self.evaluate_drawn(pairs, log, done)
        }
    }

    fn evaluate_drawn(
        &self,
        pairs: impl Source,
        log: Option<&mut Log<'_>>,
        done: &mut Done<'_>,
    ) -> Result<()> {
        let (seed, vertices) = (self.experiment.seed, self.tree.tables().shape.len());
        match self.experiment.guesses {
            Some(guesses) => {
                evaluate(self, &WithDrawnGuesses { pairs, guesses, vertices, seed }, log, done)
            }
            None => evaluate(self, &pairs, log, done),
        }
        .map(drop)
    }

    /// All the results at once.
    pub fn collect(&self, log: Option<&mut Log<'_>>) -> Result<Results> {
        let mut all = Results::default();
        self.stream(log, &mut |results| {
            all.join(results);
            Ok(())
        })?;
        Ok(all)
    }

    /// All the results, with every pair's counts written to `log_file` on the way.
    pub fn results(&self, log_file: Option<PairLog>) -> Result<Results> {
        for (table, users) in self.lineup.unused_tables() {
            let notice = format!("the {table} is for {users}, which the experiment leaves out");
            self.experiment.progress.notice(&notice);
        }
        match log_file {
            Some(file) => file.write_during(self, |log| self.collect(Some(log))),
            None => self.collect(None),
        }
    }
}

impl Experiment<'_> {
    /// A row for each distance and strategy, by distance.
    ///
    /// # Errors
    /// If the number of samples is 0, a rate is out of range, a strategy cannot cope with the
    /// oracle, the setup is for another tree, or a search fails. For a strategy of your own that is
    /// [`Error::Strategy`], which names the pair.
    pub fn run(&self, tree: &Tree) -> Result<Vec<Row>> {
        on_threads(self.threads, || {
            let log_file = PairLog::claim(self)?;
            Ok(Run::new(self.clone(), tree)?.results(log_file)?.rows)
        })
    }
}
