//! A search that waits for each answer.
//!
//! It holds nothing but the answers. The next query is found by running the strategy from the start
//! against them, which takes microseconds and makes undoing an answer trivial.

use super::candidates::Candidates;
use super::oracle::Replay;
use super::weighted::{self, Weights};
use super::{Profile, Searcher, Strategy};
use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

#[derive(Clone)]
enum Plan {
    Predicted(Strategy, Vertex, Profile),
    Prior(Weights),
}

/// One search, a step at a time: take the next query, find its answer in your own time, and give
/// it.
///
/// An answer is the neighbour on the way to the target, or the queried vertex itself if it is the
/// target. The same tree, settings and answers always give the same queries, so to resume a search
/// later, give the answers again.
///
/// ```
/// use kspine::{Search, Tree};
///
/// let tree = Tree::from_edges((0..100).map(|i| (i, i + 1)))?;
/// let mut search = Search::new(&tree, "40")?;
/// while let Some(vertex) = search.next_query() {
///     search.answer(tree.toward(vertex, "43")?)?;
/// }
/// assert_eq!(search.target(), Some("43"));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone)]
pub struct Search<'t> {
    tree: &'t Tree,
    plan: Plan,
    answers: Vec<(Vertex, Vertex)>,
    candidates: Candidates,
    /// The next query, or the target once that has been answered.
    next: Vertex,
}

impl<'t> Search<'t> {
    /// A search from a prediction, with [`Strategy::Weighted`] and the default profile.
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree.
    pub fn new(tree: &'t Tree, prediction: &str) -> Result<Self> {
        Self::with_strategy(tree, prediction, Strategy::Weighted)
    }

    /// A search from a prediction, with any strategy.
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree.
    pub fn with_strategy(tree: &'t Tree, prediction: &str, strategy: Strategy) -> Result<Self> {
        Ok(Self::start(
            tree,
            Plan::Predicted(strategy, tree.vertex(prediction)?, Profile::default()),
        ))
    }

    /// A search from a prediction whose error follows `profile`, with [`Strategy::Weighted`].
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree.
    pub fn with_profile(tree: &'t Tree, prediction: &str, profile: &Profile) -> Result<Self> {
        Ok(Self::start(
            tree,
            Plan::Predicted(Strategy::Weighted, tree.vertex(prediction)?, profile.clone()),
        ))
    }

    /// A search from several guesses, each a vertex and a weight, blurred by `profile`. However
    /// wrong they are, it takes `O(log n)` queries.
    ///
    /// # Errors
    /// If a guess is not a vertex of the tree, a weight is negative or not finite, or none is
    /// positive.
    pub fn with_prior<S: AsRef<str>>(
        tree: &'t Tree,
        prior: impl IntoIterator<Item = (S, f64)>,
        profile: &Profile,
    ) -> Result<Self> {
        let guess = |(id, weight): (S, f64)| Self::guess(tree, id.as_ref(), weight);
        Self::with_guesses(tree, prior.into_iter().map(guess).collect::<Result<_>>()?, profile)
    }

    pub(crate) fn guess(tree: &Tree, id: &str, weight: f64) -> Result<(Vertex, f64)> {
        if !(weight.is_finite() && weight >= 0.0) {
            return Err(Error::Invalid(format!(
                "the weight of {id:?} is {weight}, but must be a finite number, 0 or more"
            )));
        }
        Ok((tree.vertex(id)?, weight))
    }

    pub(crate) fn with_guesses(
        tree: &'t Tree,
        mut guesses: Vec<(Vertex, f64)>,
        profile: &Profile,
    ) -> Result<Self> {
        guesses.retain(|guess| guess.1 > 0.0);
        // In a fixed order, so that the order of the rows cannot change how the sum rounds.
        guesses.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let largest = guesses.iter().map(|guess| guess.1).reduce(f64::max);
        let largest =
            largest.ok_or_else(|| Error::Invalid("the prior has no positive weight".into()))?;
        let total: f64 = guesses.iter().map(|guess| guess.1 / largest).sum();
        guesses.iter_mut().for_each(|guess| guess.1 = guess.1 / largest / total);
        Ok(Self::start(tree, Plan::Prior(weighted::blur(&tree.tables().shape, profile, &guesses))))
    }

    /// A search by centroids.
    pub fn without_prediction(tree: &'t Tree) -> Self {
        Self::start(tree, Plan::Predicted(Strategy::Centroid, Vertex::ROOT, Profile::default()))
    }

    fn start(tree: &'t Tree, plan: Plan) -> Self {
        let mut search = Self {
            tree,
            plan,
            answers: Vec::new(),
            candidates: Candidates::default(),
            next: Vertex::ROOT,
        };
        search.replay();
        search
    }

    fn replay(&mut self) {
        let tables = self.tree.tables();
        let Err(stop) = match (&self.plan, self.answers.last()) {
            // A walk has no memory, so a long one need not be retraced at every step.
            (Plan::Predicted(Strategy::Trace, ..), Some(&(_, answer))) => {
                super::trace::search(answer, &mut Replay(&[]))
            }
            (Plan::Predicted(strategy, prediction, profile), _) => Searcher::new(tables, profile)
                .run(*strategy, *prediction, &mut Replay(&self.answers)),
            (Plan::Prior(weights), _) => {
                weighted::halve(&tables.shape, weights, &mut Replay(&self.answers))
            }
        };
        self.next = stop.at;
    }

    pub(crate) fn pending(&self) -> Option<Vertex> {
        self.answers.last().is_none_or(|(vertex, answer)| vertex != answer).then_some(self.next)
    }

    /// The vertex to ask about, or `None` once one has answered that it is the target.
    pub fn next_query(&self) -> Option<&'t str> {
        self.pending().map(|vertex| self.tree.id(vertex))
    }

    /// Answers the next query with the neighbour toward the target, or with the vertex itself.
    ///
    /// # Errors
    /// [`Error::NotANeighbour`] or [`Error::Contradiction`], or if the search is over. The search
    /// is then as it was, so another answer can be given.
    pub fn answer(&mut self, toward: impl AsRef<str>) -> Result<()> {
        let answer = self.check(toward.as_ref())?;
        self.record(self.next, answer);
        self.replay();
        Ok(())
    }

    fn check(&self, id: &str) -> Result<Vertex> {
        let (tree, shape) = (self.tree, self.tree.tables().shape);
        let vertex = self.pending().ok_or_else(|| {
            Error::Invalid("the search is over, and takes no more answers".into())
        })?;
        let name = |vertex| tree.id(vertex).to_owned();
        let answer = tree.find(id).filter(|&answer| shape.toward(vertex, answer) == answer);
        let answer = answer
            .ok_or_else(|| Error::NotANeighbour { vertex: name(vertex), answer: id.to_owned() })?;
        let fits = match self.candidates.implied_answer(&shape, vertex) {
            Some(implied) => answer == implied,
            None => self.candidates.contains(&shape, answer),
        };
        // Subtrees that meet in pairs have a vertex in common, so one earlier answer is always to
        // blame.
        let conflicts = |&&(asked, said): &&(Vertex, Vertex)| {
            !shape.is_beyond(answer, asked, said)
                && (answer == vertex || !shape.is_beyond(said, vertex, answer))
        };
        match self.answers.iter().rev().take_while(|_| !fits).find(conflicts) {
            None => Ok(answer),
            Some(&(asked, said)) => Err(Error::Contradiction {
                vertex: name(vertex),
                answer: name(answer),
                earlier_vertex: name(asked),
                earlier_answer: name(said),
            }),
        }
    }

    fn record(&mut self, vertex: Vertex, answer: Vertex) {
        let shape = self.tree.tables().shape;
        if answer != vertex && self.candidates.contains(&shape, vertex) {
            self.candidates.narrow(&shape, vertex, answer);
        }
        self.answers.push((vertex, answer));
    }

    /// Takes back the last answer. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let mut answers = std::mem::take(&mut self.answers);
        let undone = answers.pop().is_some();
        self.candidates.reset();
        answers.into_iter().for_each(|(vertex, answer)| self.record(vertex, answer));
        self.replay();
        undone
    }

    /// The queries so far, each with its answer.
    pub fn history(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'t str, &'t str)> + ExactSizeIterator {
        self.answers.iter().map(|&(vertex, answer)| (self.tree.id(vertex), self.tree.id(answer)))
    }

    /// How many vertices can still be the target.
    pub fn candidates(&self) -> u64 {
        self.pending().map_or(1, |_| self.candidates.count(&self.tree.tables().shape).into())
    }

    /// The target, as soon as one candidate is left. That may be before it has been queried, so
    /// stopping here saves the query that confirms it.
    pub fn target(&self) -> Option<&'t str> {
        let only = self.pending().map_or(self.next, |_| self.candidates.top());
        (self.candidates() == 1).then(|| self.tree.id(only))
    }

    pub(crate) fn tree(&self) -> &'t Tree {
        self.tree
    }

    /// How many candidates lie beyond a neighbour of the next query.
    pub(crate) fn candidates_beyond(&self, neighbour: Vertex) -> u32 {
        self.candidates.count_beyond(&self.tree.tables().shape, self.next, neighbour)
    }
}

impl std::fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let history: Vec<_> = self.history().collect();
        f.debug_struct("Search")
            .field("history", &history)
            .field("next_query", &self.next_query())
            .finish()
    }
}
