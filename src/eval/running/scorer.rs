//! Searching one batch of pairs with every strategy of an experiment.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::eval::experiment::Experiment;
use crate::eval::sampling::Pair;
use crate::eval::statistics::tally::Counts;
use crate::search::{
    CustomStrategy, GraphSpace, Outcome, Plain, Priced, Purpose, Question, Search, Setup,
    Simulated, Strategy, Truthful, search_custom,
};
use crate::store::{Tables, Tree};
use crate::tree::Vertex;

/// How many targets' counts are kept.
const KEPT: usize = 1 << 13;

/// One thread's share of an experiment.
pub struct Scorer<'a> {
    experiment: &'a Experiment<'a>,
    tree: &'a Tree,
    plain: Plain<'a>,
    /// Only without a tree.
    graph: Option<Arc<GraphSpace<'a>>>,
    /// The last step-by-step search before its first answer, with its strategy and prediction.
    fresh: Option<((Strategy, Vertex), Search<'a>)>,
    /// `centroid` ignores the prediction, so what it took for a recent target holds again.
    by_target: Vec<(Vertex, u32)>,
}

impl<'a> Scorer<'a> {
    pub fn new(experiment: &'a Experiment<'a>, tree: &'a Tree) -> Self {
        let plain = Plain::new(tree.tables(), experiment.model.profile());
        let (graph, by_target) =
            (GraphSpace::of(tree).map(Arc::new), vec![(Vertex::ROOT, 0); KEPT]);
        Self { experiment, tree, plain, graph, fresh: None, by_target }
    }

    /// Appends to `counts` what each strategy takes on each pair. `first` is the series that the
    /// pairs belong to and the first one's number in it, from which random answers are drawn.
    pub fn count(
        &mut self,
        pairs: &[Pair],
        first: [u64; 2],
        counts: &mut Vec<Counts>,
    ) -> Result<()> {
        let (experiment, tables) = (self.experiment, self.tree.tables());
        check_cancelled(experiment.progress)?;
        counts.resize(experiment.strategies.len() + experiment.custom.len(), Counts::default());
        let (built_in, custom) = counts.split_at_mut(experiment.strategies.len());
        let is_plain = !experiment.has_real_oracle();
        for (&strategy, Counts { queries, ends }) in experiment.strategies.iter().zip(built_in) {
            let (before, plain) = (queries.len(), &mut self.plain);
            match strategy {
                Strategy::Centroid if self.graph.is_some() && !experiment.is_timed => {
                    let mut taken = vec![None; pairs.len()];
                    let targets = pairs.iter().map(|pair| pair.target).enumerate().collect();
                    self.share(&self.start(strategy, Vertex::ROOT), targets, &mut taken)?;
                    for (count, cost) in taken.into_iter().map_while(|own| own) {
                        queries.push(count);
                        ends.extend((!is_plain).then_some((true, cost)));
                    }
                }
                _ if !is_plain || strategy == Strategy::Bayes || self.graph.is_some() => {
                    for (pair, number) in pairs.iter().zip(first[1]..) {
                        let stream = [experiment.seed, first[0], number];
                        let Some((count, end)) = self.simulate(strategy, pair, stream)? else {
                            break;
                        };
                        queries.push(count);
                        ends.extend((!is_plain).then_some(end));
                    }
                }
                // A test shows that this is what walking takes.
                Strategy::Trace if !experiment.is_timed => {
                    queries.extend(pairs.iter().map(|pair| pair.distance + 1));
                }
                Strategy::Centroid if !experiment.is_timed => {
                    queries.extend(pairs.iter().map_while(|&Pair { target, .. }| {
                        let kept = &mut self.by_target[target.index() % KEPT];
                        if kept.0 != target || kept.1 == 0 {
                            let mut oracle = Truthful::new(tables.shape, target);
                            let Err(stop) = plain.run(Strategy::Centroid, target, &mut oracle);
                            *kept = (stop.at, oracle.queries);
                        }
                        (kept.0 == target).then_some(kept.1)
                    }));
                }
                // A loop of its own for each of the quickest, with nothing else inlined into it.
                Strategy::Trace => count_each(tables, pairs, queries, |s, oracle| {
                    plain.run(Strategy::Trace, s, oracle)
                }),
                Strategy::Centroid => count_each(tables, pairs, queries, |s, oracle| {
                    plain.run(Strategy::Centroid, s, oracle)
                }),
                Strategy::Spine => count_each(tables, pairs, queries, |s, oracle| {
                    plain.run(Strategy::Spine, s, oracle)
                }),
                _ => count_each(tables, pairs, queries, |s, oracle| plain.run(strategy, s, oracle)),
            }
            if let Some(pair) = pairs.get(queries.len() - before) {
                let [prediction, target] = self.ids(pair);
                return Err(Error::Failed(format!(
                    "{strategy} did not end on the target {target:?} from the prediction \
                     {prediction:?}"
                )));
            }
        }
        let mut custom = experiment.custom.iter().zip(custom);
        custom.try_for_each(|(own, counts)| self.count_custom(own.1, pairs, is_plain, counts))
    }

    fn ids(&self, pair: &Pair) -> [String; 2] {
        [pair.prediction, pair.target].map(|end| self.tree.id(end).to_owned())
    }

    fn count_custom(
        &self,
        strategy: &dyn CustomStrategy,
        pairs: &[Pair],
        is_plain: bool,
        counts: &mut Counts,
    ) -> Result<()> {
        let (tables, view) = (self.tree.tables(), self.tree.view());
        let costs = self.experiment.model.costs.as_deref();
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
                counts.queries.push(queries);
                counts.ends.extend((!is_plain).then_some((true, cost)));
                Ok(())
            })
        };
        let mut outcome = None;
        strategy.around_batch(&mut || _ = outcome.get_or_insert_with(&mut searches));
        let idle = "its `around_batch` did not run the searches";
        outcome.unwrap_or_else(|| Err(failure(pairs.first(), idle.into())))
    }

    fn start(&self, strategy: Strategy, prediction: Vertex) -> Search<'a> {
        let (mut model, graph) = (self.experiment.model.clone(), self.graph.clone());
        // Beside a prediction, only `bayes` takes a prior.
        model.prior.take_if(|_| strategy == Strategy::Weighted);
        let setup = Setup { model, purpose: Purpose::Counted, ..Setup::new(self.tree) };
        Search::start_in(graph, setup, strategy, Some(prediction))
    }

    /// Goes on with one search for all these targets, which part as their answers do. Each that it
    /// finds gets its queries and their cost, at its index.
    fn share(
        &self,
        search: &Search<'_>,
        targets: Vec<(usize, Vertex)>,
        taken: &mut [Option<(u32, f64)>],
    ) -> Result<()> {
        check_cancelled(self.experiment.progress)?;
        let Some(vertex) = search.pending() else {
            for (index, _) in targets.into_iter().filter(|own| search.found() == Some(own.1)) {
                taken[index] = Some((search.history().len() as u32, search.cost()));
            }
            return Ok(());
        };
        let mut groups = hashbrown::HashMap::<_, Vec<_>>::new();
        for target in targets {
            groups.entry(search.state.space.truth(vertex, target.1)).or_default().push(target);
        }
        groups.into_iter().try_for_each(|(answer, targets)| {
            let mut next = search.clone();
            next.take(&[(vertex, answer)])?;
            self.share(&next, targets, taken)
        })
    }

    /// One search with any oracle: its queries, whether it named the target, and its cost. There is
    /// none if it was certain of another vertex.
    fn simulate(
        &mut self,
        strategy: Strategy,
        pair: &Pair,
        stream: [u64; 3],
    ) -> Result<Option<(u32, (bool, f64))>> {
        let (Experiment { model, progress, .. }, tree) = (self.experiment, self.tree);
        check_cancelled(*progress)?;
        if let Some(graph) = self.graph.as_ref().filter(|_| strategy == Strategy::Trace) {
            let way = graph.way(pair.prediction, pair.target);
            return Ok(Some((
                way.len() as u32,
                (true, way.iter().map(|&own| model.cost(own)).sum()),
            )));
        } else if strategy != Strategy::Bayes
            && model.question == Question::Direction
            && self.graph.is_none()
        {
            let truthful = Truthful::new(tree.tables().shape, pair.target);
            let mut oracle = Priced { truthful, price: |vertex| model.cost(vertex), cost: 0.0 };
            let Err(stop) = self.plain.run(strategy, pair.prediction, &mut oracle);
            let taken = (oracle.truthful.queries, (true, oracle.cost));
            return Ok((stop.at == pair.target).then_some(taken));
        }
        let key = (strategy, pair.prediction);
        let fresh = self
            .fresh
            .take()
            .filter(|kept| kept.0 == key)
            .unwrap_or_else(|| (key, self.start(strategy, pair.prediction)));
        let mut search = self.fresh.insert(fresh).1.clone();
        search.drive(&mut Simulated::new(pair.target, stream), &mut (), usize::MAX, *progress)?;
        let is_right = search.found() == Some(pair.target);
        let may_be = is_right || search.found().is_none() || model.threshold().is_some();
        Ok(may_be.then(|| (search.history().len() as u32, (is_right, search.cost()))))
    }
}

/// Stops short at a search that does not end on its target.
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

/// Half of a short search is waiting for memory, so later searches' tables are asked for now.
#[inline(always)]
fn prefetch(Tables { shape, spines, .. }: &Tables<'_>, coming: &[Pair]) {
    if let Some([_, near, _, far]) = coming.first_chunk() {
        shape.prefetch(far.prediction);
        shape.prefetch(far.target);
        spines.prefetch_position(far.prediction);
        spines.prefetch_spine(near.prediction);
    }
}
