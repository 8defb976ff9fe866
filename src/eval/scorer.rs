//! Searching pairs with every strategy of a run, and counting the queries.
//!
//! With true directions on a tree, a strategy is a plain function that runs straight through. Any
//! other search goes to the [`Simulator`].

use std::sync::Arc;

use super::experiment::Experiment;
use super::run::Run;
use super::sampling::Pair;
use super::simulator::{Score, Simulator};
use super::sources::Position;
use super::statistics::scored::{Counts, Scored, SearchOutcome};
use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::search::{
    CustomStrategy, DirectionOracle, Guesses, Label, Outcome, Plain, Priced, Question, Strategy,
    Truthful, search_custom,
};
use crate::store::{Tables, Tree};
use crate::tree::Vertex;

/// The number of recent targets for which the count of `centroid` is remembered.
const REMEMBERED_TARGETS: usize = 1 << 13;

/// The tables of a tree with this many vertices do not stay in the processor's cache.
const LARGE_TREE: u32 = 1 << 20;

/// One worker's strategies, with what they keep from one search to the next.
pub struct Scorer<'a> {
    run: &'a Run<'a>,
    tree: &'a Tree,
    has_real_oracle: bool,
    plain: Plain<'a>,
    simulator: Simulator<'a>,
    /// `centroid` ignores the prediction, so its count for a target holds for any pair with that
    /// target. Each entry is a target and its count, which is 0 while the entry is unused.
    centroid_counts: Vec<(Vertex, u32)>,
}

impl<'a> Scorer<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self {
            run,
            tree: run.tree,
            has_real_oracle: run.lineup.has_real_oracle(),
            plain: Plain::new(run.tree.tables(), run.experiment.model.profile()),
            simulator: Simulator::new(run),
            centroid_counts: vec![(Vertex::ROOT, 0); REMEMBERED_TARGETS],
        }
    }

    /// Appends the pairs to `scored`, with what each strategy takes on each. `guesses` has those of
    /// each pair, or is empty. `position` is that of the first pair.
    pub fn score(
        &mut self,
        pairs: &[Pair],
        guesses: &[Arc<Guesses>],
        position: Position,
        scored: &mut Scored,
    ) -> Result<()> {
        let lineup = &self.run.lineup;
        check_cancelled(self.run.experiment.progress)?;
        scored.pairs.extend_from_slice(pairs);
        if !guesses.is_empty() {
            scored.measures.extend(measures(self.tree, pairs, guesses));
        }
        scored.counts.resize(lineup.built_in.len() + lineup.custom.len(), Counts::default());
        let (built_in, custom) = scored.counts.split_at_mut(lineup.built_in.len());
        for (&label, counts) in lineup.built_in.iter().zip(built_in) {
            let guesses = if label.strategy.takes_guesses() { guesses } else { &[] };
            self.count(label, pairs, guesses, position, counts)?;
            if !guesses.is_empty() && !self.run.is_timed {
                let mut alone = Counts::default();
                self.count(label, pairs, &[], position, &mut alone)?;
                counts.from_heaviest.append(&mut alone.queries);
            }
        }
        let mut custom = lineup.custom.iter().zip(custom);
        custom.try_for_each(|(&(_, strategy), counts)| {
            self.count_custom(strategy, pairs, guesses, counts)
        })
    }

    /// Searches with one built-in strategy, from the guesses if there are any.
    fn count(
        &mut self,
        label @ Label { strategy, .. }: Label,
        pairs: &[Pair],
        guesses: &[Arc<Guesses>],
        first: Position,
        counts: &mut Counts,
    ) -> Result<()> {
        let (Experiment { model, progress, seed, .. }, before) =
            (&self.run.experiment, counts.queries.len());
        let is_stepwise = strategy == Strategy::Bayes
            || self.tree.is_graph()
            || model.question == Question::Under;
        if strategy == Strategy::Centroid && self.tree.is_graph() && !self.run.is_timed {
            let scores = self.simulator.centroid_on_graph(pairs)?;
            scores
                .into_iter()
                .map_while(|score| score)
                .for_each(|score| self.record(score, counts));
        } else if is_stepwise
            || self.has_real_oracle
            || strategy == Strategy::Minimax
            || !guesses.is_empty()
        {
            for (index, pair) in pairs.iter().enumerate() {
                check_cancelled(*progress)?;
                let seeds = [*seed, first.series, first.number + index as u64];
                let score = match is_stepwise {
                    true => self.simulator.search(label, pair, guesses.get(index), seeds)?,
                    false => self.search_priced(label, pair, guesses.get(index), counts),
                };
                let Some(score) = score else { break };
                self.record(score, counts);
            }
        } else {
            self.count_plain(label, pairs, &mut counts.queries);
        }
        // Each way of counting stops at the first search that misses its target.
        let Some(pair) = pairs.get(counts.queries.len() - before) else { return Ok(()) };
        let [prediction, target] = self.ids(pair);
        Err(Error::Failed(format!(
            "{label} did not end on the target {target:?} from the prediction {prediction:?}"
        )))
    }

    /// One search on a tree with true directions, which may have costs. For `minimax`, it also notes
    /// the search's guarantee in `counts`.
    fn search_priced(
        &mut self,
        label: Label,
        pair: &Pair,
        guesses: Option<&Arc<Guesses>>,
        counts: &mut Counts,
    ) -> Option<Score> {
        let (model, shape) = (&self.run.experiment.model, self.tree.tables().shape);
        let truthful = Truthful::new(shape, pair.target);
        let mut oracle = Priced { truthful, price: |vertex| model.cost(vertex), cost: 0.0 };
        let Err(stop) = match guesses {
            Some(guesses) => self.plain.run_from_guesses(label.parameters, guesses, &mut oracle),
            None => self.plain.run_tuned(label, pair.prediction, &mut oracle),
        };
        if label.strategy == Strategy::Minimax {
            let allowance =
                label.parameters.allowance(shape.distance(pair.prediction, pair.target));
            counts.guarantees.push(self.plain.minimax_constant() + allowance);
        }
        let outcome = SearchOutcome { is_right: true, cost: oracle.cost };
        (stop.at == pair.target).then_some((oracle.truthful.queries, outcome))
    }

    fn ids(&self, pair: &Pair) -> [String; 2] {
        [pair.prediction, pair.target].map(|end| self.tree.id(end).to_owned())
    }

    fn record(&self, (queries, outcome): Score, counts: &mut Counts) {
        counts.queries.push(queries);
        if self.has_real_oracle {
            counts.outcomes.push(outcome);
        }
    }

    /// Searches on a tree with the paper's oracle.
    fn count_plain(&mut self, label: Label, pairs: &[Pair], queries: &mut Vec<u32>) {
        let (tables, plain) = (self.tree.tables(), &mut self.plain);
        let strategy = label.strategy;
        match strategy {
            _ if !label.is_bare() => count_each(tables, pairs, queries, |prediction, oracle| {
                plain.run_tuned(label, prediction, oracle)
            }),
            // With drawn guesses, a pair's distance is not that of its heaviest guess.
            Strategy::Trace if !self.run.is_timed && self.run.experiment.guesses.is_some() => {
                queries.extend(
                    pairs
                        .iter()
                        .map(|pair| tables.shape.distance(pair.prediction, pair.target) + 1),
                );
            }
            // A test shows that this is what walking to the target takes.
            Strategy::Trace if !self.run.is_timed => {
                queries.extend(pairs.iter().map(|pair| pair.distance + 1));
            }
            Strategy::Centroid if tables.shape.len() >= LARGE_TREE => {
                count_centroid_in_step(tables, pairs, queries)
            }
            Strategy::Centroid if !self.run.is_timed => {
                queries.extend(pairs.iter().map_while(|&Pair { target, .. }| {
                    let (found, count) =
                        &mut self.centroid_counts[target.index() % REMEMBERED_TARGETS];
                    if *found != target || *count == 0 {
                        let mut oracle = Truthful::new(tables.shape, target);
                        let Err(stop) = plain.run(Strategy::Centroid, target, &mut oracle);
                        (*found, *count) = (stop.at, oracle.queries);
                    }
                    (*found == target).then_some(*count)
                }));
            }
            // Each of the quickest strategies gets its own copy of the loop, which the compiler then
            // optimises for that strategy alone.
            Strategy::Trace => count_each(tables, pairs, queries, |prediction, oracle| {
                plain.run(Strategy::Trace, prediction, oracle)
            }),
            Strategy::Centroid => count_each(tables, pairs, queries, |prediction, oracle| {
                plain.run(Strategy::Centroid, prediction, oracle)
            }),
            Strategy::Spine => count_each(tables, pairs, queries, |prediction, oracle| {
                plain.run(Strategy::Spine, prediction, oracle)
            }),
            _ => count_each(tables, pairs, queries, |prediction, oracle| {
                plain.run(strategy, prediction, oracle)
            }),
        }
    }

    fn count_custom(
        &self,
        strategy: &dyn CustomStrategy,
        pairs: &[Pair],
        guesses: &[Arc<Guesses>],
        counts: &mut Counts,
    ) -> Result<()> {
        let (tables, view) = (self.tree.tables(), self.tree.view());
        let costs = self.run.experiment.model.costs.as_deref();
        let failure = |pair: Option<&Pair>, reason| {
            let [prediction, target] = pair.map(|pair| self.ids(pair)).unwrap_or_default();
            Error::Strategy { strategy: strategy.name().into(), prediction, target, reason }
        };
        let mut searches = || {
            pairs.iter().enumerate().try_for_each(|(index, pair)| {
                prefetch(&tables, &pairs[index..]);
                let prediction = [(pair.prediction.0, 1.0)];
                let guesses =
                    guesses.get(index).map_or(&prediction[..], |guesses| guesses.ranked());
                let (queries, cost) =
                    search_custom(strategy, (&view, tables.shape), costs, guesses, pair.target)
                        .map_err(|reason| failure(Some(pair), reason))?;
                self.record((queries, SearchOutcome { is_right: true, cost }), counts);
                Ok(())
            })
        };
        let mut outcome = None;
        strategy.around_batch(&mut || _ = outcome.get_or_insert_with(&mut searches));
        let idle = "its `around_batch` did not run the searches";
        outcome.unwrap_or_else(|| Err(failure(pairs.first(), idle.into())))
    }
}

/// The entropy and the expected distance of each search's guesses.
fn measures(tree: &Tree, pairs: &[Pair], guesses: &[Arc<Guesses>]) -> Vec<[f64; 2]> {
    let mut distance = tree.ruler();
    let of_search = |(pair, guesses): (&Pair, &Arc<Guesses>)| {
        let term =
            |&(guess, share): &(Vertex, f64)| share * f64::from(distance(pair.target, guess));
        [guesses.entropy(), guesses.shares.iter().map(term).sum()]
    };
    pairs.iter().zip(guesses).map(of_search).collect()
}

/// Runs `search` on each pair and appends its count. It stops at a search that misses its target.
#[inline(never)]
fn count_each(
    tables: Tables<'_>,
    pairs: &[Pair],
    counts: &mut Vec<u32>,
    mut search: impl FnMut(Vertex, &mut Truthful<'_>) -> Outcome,
) {
    for (index, pair) in pairs.iter().enumerate() {
        prefetch(&tables, &pairs[index..]);
        let mut oracle = Truthful::new(tables.shape, pair.target);
        let Err(stop) = search(pair.prediction, &mut oracle);
        if stop.at != pair.target {
            return;
        }
        counts.push(oracle.queries);
    }
}

/// Does the searches of `centroid` a query at a time, many side by side. On a large tree each query
/// waits for memory, and this lets those waits overlap.
fn count_centroid_in_step(
    Tables { shape, centroids, .. }: Tables<'_>,
    pairs: &[Pair],
    counts: &mut Vec<u32>,
) {
    for pairs in pairs.chunks(32) {
        let start = |(pair, place): (&Pair, usize)| {
            (Truthful::new(shape, pair.target), centroids.first(), place)
        };
        let mut searches = Vec::from_iter(pairs.iter().zip(counts.len()..).map(start));
        counts.resize(counts.len() + pairs.len(), 0);
        while !searches.is_empty() {
            searches.retain_mut(|(oracle, centroid, place)| {
                let Ok(answer) = oracle.ask(*centroid) else {
                    counts[*place] = oracle.queries;
                    return false;
                };
                *centroid = centroids.after(*centroid, answer);
                shape.prefetch_link(*centroid);
                centroids.prefetch(*centroid);
                true
            });
        }
    }
}

/// Half of a short search is spent waiting for memory. So this asks the processor to load the table
/// entries that the next few searches will need. `coming` starts with the present pair.
#[inline(always)]
fn prefetch(Tables { shape, spines, .. }: &Tables<'_>, coming: &[Pair]) {
    if let Some([_, near, _, far]) = coming.first_chunk() {
        shape.prefetch(far.prediction);
        shape.prefetch(far.target);
        spines.prefetch_position(far.prediction);
        spines.prefetch_spine(near.prediction);
    }
}
