//! Searching pairs with every strategy of a run, and counting the queries.
//!
//! With the paper's oracle on a tree, a strategy is a plain function that runs straight through. Any
//! other search goes step by step through the loop that also does real searches.

use std::sync::Arc;

use super::experiment::Experiment;
use super::run::Run;
use super::sampling::Pair;
use super::sources::Position;
use super::statistics::scored::{Counts, Scored, SearchOutcome};
use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::search::{
    CustomStrategy, GraphSpace, Label, Outcome, Plain, Priced, Purpose, Question, Search, Setup,
    Simulated, Strategy, Truthful, search_custom,
};
use crate::store::{Tables, Tree};
use crate::tree::Vertex;

/// The number of recent targets for which the count of `centroid` is remembered.
const REMEMBERED_TARGETS: usize = 1 << 13;

/// One search: its number of queries, and how it ended.
type Score = (u32, SearchOutcome);

/// One worker's strategies, with what they keep from one search to the next.
pub struct Scorer<'a> {
    run: &'a Run<'a>,
    tree: &'a Tree,
    has_real_oracle: bool,
    plain: Plain<'a>,
    /// The shortest paths, if a graph is searched without a tree.
    graph: Option<Arc<GraphSpace<'a>>>,
    /// The last step-by-step search as it was before its first answer, with its strategy and its
    /// prediction. Copying that search is quicker than starting the same one again.
    unanswered: Option<((Label, Vertex), Search<'a>)>,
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
            graph: GraphSpace::of(run.tree).map(Arc::new),
            unanswered: None,
            centroid_counts: vec![(Vertex::ROOT, 0); REMEMBERED_TARGETS],
        }
    }

    /// Appends the pairs to `scored`, with what each strategy takes on each. `position` is that of
    /// the first pair.
    pub fn score(&mut self, pairs: &[Pair], position: Position, scored: &mut Scored) -> Result<()> {
        let (lineup, before) = (&self.run.lineup, scored.pairs.len());
        check_cancelled(self.run.experiment.progress)?;
        scored.pairs.extend_from_slice(pairs);
        scored.counts.resize(lineup.built_in.len() + lineup.custom.len(), Counts::default());
        let (built_in, custom) = scored.counts.split_at_mut(lineup.built_in.len());
        for (&label @ Label { strategy, .. }, counts) in lineup.built_in.iter().zip(built_in) {
            if strategy == Strategy::Centroid && self.graph.is_some() && !self.run.is_timed {
                self.count_centroid_on_graph(pairs, counts)?;
            } else if self.has_real_oracle || strategy == Strategy::Bayes || self.graph.is_some() {
                self.count_simulated(label, pairs, position, counts)?;
            } else {
                self.count_plain(label, pairs, &mut counts.queries);
            }
            // Each way of counting stops at the first search that misses its target.
            if let Some(pair) = pairs.get(counts.queries.len() - before) {
                let [prediction, target] = self.ids(pair);
                return Err(Error::Failed(format!(
                    "{label} did not end on the target {target:?} from the prediction \
                     {prediction:?}"
                )));
            }
        }
        let mut custom = lineup.custom.iter().zip(custom);
        custom.try_for_each(|(&(_, strategy), counts)| self.count_custom(strategy, pairs, counts))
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
            // A test shows that this is what walking to the target takes.
            Strategy::Trace if !self.run.is_timed => {
                queries.extend(pairs.iter().map(|pair| pair.distance + 1));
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
                let ends = [pair.prediction, pair.target];
                let (queries, cost) = search_custom(strategy, (&view, tables.shape), costs, ends)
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

    fn start(&self, label: Label, prediction: Vertex) -> Search<'a> {
        let (mut model, graph) = (self.run.experiment.model.clone(), self.graph.clone());
        // `weighted` cannot join a prior to a prediction, so it keeps the prediction alone.
        if label.strategy == Strategy::Weighted {
            model.prior = None;
        }
        let setup = Setup { model, purpose: Purpose::Counted, ..Setup::new(self.tree) };
        Search::start_in(graph, setup, label, Some(prediction))
    }

    /// On a graph, each query of `centroid` is costly to choose. Its searches all start alike, so
    /// they are done together for as long as their answers agree.
    fn count_centroid_on_graph(&self, pairs: &[Pair], counts: &mut Counts) -> Result<()> {
        let mut scores = vec![None; pairs.len()];
        let targets = pairs.iter().map(|pair| pair.target).enumerate().collect();
        let search = self.start(Strategy::Centroid.into(), Vertex::ROOT);
        self.search_together(&search, targets, &mut scores)?;
        scores.into_iter().map_while(|score| score).for_each(|score| self.record(score, counts));
        Ok(())
    }

    /// Goes on with one search for all the `targets`, and copies the search where their answers
    /// differ. Each target comes with the index in `scores` at which its score is put.
    fn search_together(
        &self,
        search: &Search<'_>,
        targets: Vec<(usize, Vertex)>,
        scores: &mut [Option<Score>],
    ) -> Result<()> {
        check_cancelled(self.run.experiment.progress)?;
        let Some(vertex) = search.pending() else {
            let outcome = SearchOutcome { is_right: true, cost: search.cost() };
            for (index, _) in
                targets.into_iter().filter(|&(_, target)| search.found() == Some(target))
            {
                scores[index] = Some((search.history().len() as u32, outcome));
            }
            return Ok(());
        };
        let mut by_answer = hashbrown::HashMap::<_, Vec<_>>::new();
        for (index, target) in targets {
            let answer = search.state.space.truth(vertex, target);
            by_answer.entry(answer).or_default().push((index, target));
        }
        by_answer.into_iter().try_for_each(|(answer, targets)| {
            let mut next = search.clone();
            next.take(&[(vertex, answer)])?;
            self.search_together(&next, targets, scores)
        })
    }

    /// Searches one pair after another, with any oracle.
    fn count_simulated(
        &mut self,
        label: Label,
        pairs: &[Pair],
        first: Position,
        counts: &mut Counts,
    ) -> Result<()> {
        for (pair, number) in pairs.iter().zip(first.number..) {
            let seeds = [self.run.experiment.seed, first.series, number];
            let Some(score) = self.simulate(label, pair, seeds)? else { break };
            self.record(score, counts);
        }
        Ok(())
    }

    /// One search, whose random answers follow from `seeds`. It has no score if it is certain of a
    /// vertex that is not the target, which would be a fault in the strategy.
    fn simulate(
        &mut self,
        label @ Label { strategy, .. }: Label,
        pair: &Pair,
        seeds: [u64; 3],
    ) -> Result<Option<Score>> {
        let (Experiment { model, progress, .. }, tree) = (&self.run.experiment, self.tree);
        check_cancelled(*progress)?;
        if let Some(graph) = self.graph.as_ref().filter(|_| strategy == Strategy::Trace) {
            let way = graph.way(pair.prediction, pair.target);
            let cost = way.iter().map(|&vertex| model.cost(vertex)).sum();
            return Ok(Some((way.len() as u32, SearchOutcome { is_right: true, cost })));
        } else if strategy != Strategy::Bayes
            && model.question == Question::Direction
            && self.graph.is_none()
        {
            // Such a strategy runs only if the answers are true, so only the costs are new.
            let truthful = Truthful::new(tree.tables().shape, pair.target);
            let mut oracle = Priced { truthful, price: |vertex| model.cost(vertex), cost: 0.0 };
            let Err(stop) = self.plain.run_tuned(label, pair.prediction, &mut oracle);
            let outcome = SearchOutcome { is_right: true, cost: oracle.cost };
            return Ok((stop.at == pair.target).then_some((oracle.truthful.queries, outcome)));
        }
        let key = (label, pair.prediction);
        let reused = self.unanswered.take().filter(|(kept, _)| *kept == key);
        let unanswered = reused.unwrap_or_else(|| (key, self.start(label, pair.prediction)));
        let mut search = self.unanswered.insert(unanswered).1.clone();
        search.drive(&mut Simulated::new(pair.target, seeds), &mut (), usize::MAX, *progress)?;
        let is_right = search.found() == Some(pair.target);
        let may_miss = search.found().is_none() || model.threshold().is_some();
        let outcome = SearchOutcome { is_right, cost: search.cost() };
        Ok((is_right || may_miss).then(|| (search.history().len() as u32, outcome)))
    }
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
