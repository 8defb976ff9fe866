//! Searches that go step by step, through the loop that also does real searches: those by `bayes`,
//! those by yes/no questions, and all those on a graph with cycles.

use std::sync::Arc;

use super::experiment::Experiment;
use super::lineup::Start;
use super::run::Run;
use super::sampling::Pair;
use super::statistics::scored::SearchOutcome;
use crate::base::error::Result;
use crate::base::progress::check_cancelled;
use crate::search::{GraphSpace, Guesses, Label, Purpose, Search, Setup, Simulated, Strategy};
use crate::tree::Vertex;

/// One search: its number of queries, and how it ended.
pub type Score = (u32, SearchOutcome);

pub struct Simulator<'a> {
    run: &'a Run<'a>,
    /// The shortest paths, if a graph is searched without a tree.
    graph: Option<Arc<GraphSpace<'a>>>,
    /// The last search as it was before its first answer. Copying that search is quicker than starting
    /// the same one again.
    unanswered: Option<Unanswered<'a>>,
}

struct Unanswered<'a> {
    /// The strategy, the prediction, and the address of any guesses. The search keeps those alive, so
    /// no others can have that address.
    key: (Label, Vertex, Option<*const Guesses>),
    search: Search<'a>,
}

impl<'a> Simulator<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run, graph: GraphSpace::of(run.tree).map(Arc::new), unanswered: None }
    }

    /// Starts from the guesses if there are any, and otherwise from the prediction.
    fn start(
        &self,
        label: Label,
        prediction: Vertex,
        guesses: Option<&Arc<Guesses>>,
    ) -> Search<'a> {
        let (mut model, start) = (self.run.experiment.model.clone(), self.run.lineup.start);
        // Only `bayes` joins the experiment's prior to a prediction.
        if label.strategy != Strategy::Bayes || start != Start::Prediction {
            model.prior = guesses.cloned();
        }
        let prediction = (guesses.is_none() && start != Start::Nothing).then_some(prediction);
        let setup = Setup { model, purpose: Purpose::Counted, ..Setup::new(self.run.tree) };
        Search::start_in(self.graph.clone(), setup, label, prediction)
    }

    /// On a graph, each query of `centroid` is costly to choose. Its searches all start alike, so
    /// they are done together for as long as their answers agree. One that misses has no score.
    pub fn centroid_on_graph(&self, pairs: &[Pair]) -> Result<Vec<Option<Score>>> {
        let mut scores = vec![None; pairs.len()];
        let targets = pairs.iter().map(|pair| pair.target).enumerate().collect();
        let search = self.start(Strategy::Centroid.into(), Vertex::ROOT, None);
        self.search_together(&search, targets, &mut scores).map(|()| scores)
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

    /// One search, whose random answers follow from `seeds`. It has no score if it is certain of a
    /// vertex that is not the target, which would be a fault in the strategy.
    pub fn search(
        &mut self,
        label: Label,
        pair: &Pair,
        guesses: Option<&Arc<Guesses>>,
        seeds: [u64; 3],
    ) -> Result<Option<Score>> {
        let Experiment { model, progress, .. } = &self.run.experiment;
        if let Some(graph) = self.graph.as_ref().filter(|_| label.strategy == Strategy::Trace) {
            let way = graph.way(pair.prediction, pair.target);
            let cost = way.iter().map(|&vertex| model.cost(vertex)).sum();
            return Ok(Some((way.len() as u32, SearchOutcome { is_right: true, cost })));
        }
        let key = (label, pair.prediction, guesses.map(Arc::as_ptr));
        let reused = self.unanswered.take().filter(|kept| kept.key == key);
        let fresh = || Unanswered { key, search: self.start(label, pair.prediction, guesses) };
        let unanswered = reused.unwrap_or_else(fresh);
        let mut search = self.unanswered.insert(unanswered).search.clone();
        search.drive(&mut Simulated::new(pair.target, seeds), &mut (), usize::MAX, *progress)?;
        let is_right = search.found() == Some(pair.target);
        let may_miss = search.found().is_none() || model.threshold().is_some();
        let outcome = SearchOutcome { is_right, cost: search.cost() };
        Ok((is_right || may_miss).then(|| (search.history().len() as u32, outcome)))
    }
}
