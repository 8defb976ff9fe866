//! Whole searches for known targets, as evaluation runs them.

use std::sync::Arc;

use super::answer::Question;
use super::bayes::{Bayes, Step};
use super::candidates::Candidates;
use super::custom::CustomStrategy;
use super::model::Model;
use super::oracle::{Oracle, Outcome, Priced, Truthful};
use super::prior::Density;
use super::simulated::{Faults, Simulated};
use super::strategy::Strategy;
use super::{centroid, custom, robust, spine, trace, weighted};
use crate::store::{Tables, View};
use crate::tree::{Shape, Vertex};

/// A prediction and a target, with the distance between them.
#[derive(Clone, Copy)]
pub struct Pair {
    pub prediction: Vertex,
    pub target: Vertex,
    pub distance: u32,
}

/// What one strategy took on each of some pairs.
#[derive(Clone, Default)]
pub struct Counts {
    pub queries: Vec<u32>,
    /// Whether each search named its target, and what its queries cost. With the paper's oracle
    /// there is nothing to tell, and this stays empty.
    pub ends: Vec<(bool, f64)>,
}

impl Counts {
    pub fn clear(&mut self) {
        self.queries.clear();
        self.ends.clear();
    }
}

impl Pair {
    pub fn new(shape: &Shape<'_>, prediction: Vertex, target: Vertex) -> Self {
        Self { prediction, target, distance: shape.distance(prediction, target) }
    }
}

/// Runs searches on one tree. It keeps its buffers, so that a search allocates nothing.
pub struct Searcher<'a> {
    tables: Tables<'a>,
    model: &'a Model,
    candidates: Candidates,
    weighted: weighted::Memory,
    /// The last prediction that `bayes` had, and its belief from it.
    belief: Option<(Vertex, Arc<Density>)>,
}

impl<'a> Searcher<'a> {
    pub fn new(tables: Tables<'a>, model: &'a Model) -> Self {
        Self {
            tables,
            model,
            candidates: Candidates::default(),
            weighted: weighted::Memory::default(),
            belief: None,
        }
    }

    /// Runs one of the strategies for the paper's oracle.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        strategy: Strategy,
        prediction: Vertex,
        oracle: &mut impl Oracle,
    ) -> Outcome {
        let tables = &self.tables;
        match strategy {
            Strategy::Trace => trace::search(prediction, oracle),
            Strategy::Centroid => centroid::search(tables.centroids, oracle),
            Strategy::Spine => spine::search(&tables.spines, prediction, oracle),
            Strategy::SpineTopdown => spine::topdown(&tables.spines, prediction, oracle),
            Strategy::SpineLiteral => spine::literal(&tables.spines, prediction, oracle),
            Strategy::Robust => robust::search(tables, &mut self.candidates, prediction, oracle),
            Strategy::Weighted => weighted::search(
                &tables.shape,
                self.model.profile(),
                &mut self.weighted,
                prediction,
                oracle,
            ),
            Strategy::Bayes | Strategy::Custom => unreachable!("{strategy} has a way of its own"),
        }
    }

    /// Appends the queries that `strategy` takes on each pair, with the paper's oracle. Stops short
    /// at a search that does not end on its target.
    pub fn count(&mut self, strategy: Strategy, pairs: &[Pair], counts: &mut Vec<u32>) {
        let tables = self.tables;
        // A loop of its own for each of the quickest, with nothing else inlined into it.
        match strategy {
            Strategy::Centroid => count_each(tables, pairs, counts, |s, oracle| {
                self.run(Strategy::Centroid, s, oracle)
            }),
            Strategy::Spine => {
                count_each(tables, pairs, counts, |s, oracle| self.run(Strategy::Spine, s, oracle))
            }
            Strategy::Bayes => counts.extend(pairs.iter().map_while(|pair| {
                Some(self.simulate(strategy, pair, Faults::default(), [0; 3])?.0)
            })),
            _ => count_each(tables, pairs, counts, |s, oracle| self.run(strategy, s, oracle)),
        }
    }

    /// Appends what a user's strategy takes on each pair, and with `is_priced` how each ended. It
    /// stops short at a search that fails, and says why.
    pub fn count_custom(
        &self,
        (strategy, view): (&dyn CustomStrategy, View<'_>),
        pairs: &[Pair],
        is_priced: bool,
        counts: &mut Counts,
    ) -> Result<(), String> {
        let (tables, costs) = (self.tables, self.model.costs.as_deref());
        let mut outcome = None;
        let mut searches = || {
            pairs.iter().enumerate().try_for_each(|(index, pair)| {
                prefetch(&tables, &pairs[index..]);
                let ends = [pair.prediction, pair.target];
                let (queries, cost) = custom::search(strategy, (&view, tables.shape), costs, ends)?;
                counts.queries.push(queries);
                counts.ends.extend(is_priced.then_some((true, cost)));
                Ok(())
            })
        };
        strategy.around_batch(&mut || _ = outcome.get_or_insert_with(&mut searches));
        outcome.unwrap_or_else(|| Err("its `around_batch` did not run the searches".into()))
    }

    /// One search with any oracle: its queries, whether it named the target, and its cost. There is
    /// none if it was certain of another vertex.
    pub fn simulate(
        &mut self,
        strategy: Strategy,
        pair: &Pair,
        faults: Faults,
        stream: [u64; 3],
    ) -> Option<(u32, (bool, f64))> {
        let (shape, model) = (self.tables.shape, self.model);
        let mut bayes = if strategy == Strategy::Bayes {
            let kept = self.belief.take().filter(|kept| kept.0 == pair.prediction);
            let new = || (pair.prediction, model.belief(&shape, Some(pair.prediction)).into());
            Bayes::new(model, Arc::clone(&self.belief.insert(kept.unwrap_or_else(new)).1), true)
        } else if model.question == Question::Under {
            Bayes::halving(&shape)
        } else {
            let truthful = Truthful::new(shape, pair.target);
            let mut oracle = Priced { truthful, price: |vertex| model.cost(vertex), cost: 0.0 };
            let Err(stop) = self.run(strategy, pair.prediction, &mut oracle);
            return (stop.at == pair.target)
                .then_some((oracle.truthful.queries, (true, oracle.cost)));
        };
        let oracle = Simulated::new(shape, model, faults, pair.target, stream);
        let (mut queries, mut cost) = (0, 0.0);
        loop {
            match bayes.decide(&shape) {
                Step::Ask(vertex) => {
                    bayes.tell(&shape, (vertex, oracle.answer(vertex, queries as usize)));
                    (queries, cost) = (queries + 1, cost + model.cost(vertex));
                }
                Step::Found(vertex) if vertex == pair.target => {
                    return Some((queries, (true, cost)));
                }
                Step::Found(_) if model.threshold().is_none() => return None,
                Step::Found(_) | Step::Tied(_) => return Some((queries, (false, cost))),
            }
        }
    }
}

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
        spines.prefetch_seat(far.prediction);
        spines.prefetch_spine(near.prediction);
    }
}
