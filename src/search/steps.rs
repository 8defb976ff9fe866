//! A search that waits for each answer.

use serde_json::{Map, Value, json};

use super::answer::{Answer, Question, Reply, Side};
use super::bayes::Step;
use super::engine::Engine;
use super::needs::Need;
use super::setup::Setup;
use super::strategy::Strategy;
use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

/// One search, a step at a time: take the next query, find its answer in your own time, and give
/// it.
///
/// An answer is the neighbour on the way to the target, or the queried vertex itself if it is the
/// target. The same tree, settings and answers always give the same queries, so to resume a search
/// later, give the answers again, or let a [`Session`](crate::Session) keep them. A [`Setup`]
/// starts searches with other oracles: those that say only yes or no, skip, err, or vary in cost.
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
    setup: Setup<'t>,
    prediction: Option<Vertex>,
    strategy: Strategy,
    replies: Vec<Reply>,
    /// The engine before any answer, from which an undo starts again.
    fresh: Engine,
    engine: Engine,
    step: Step,
}

impl<'t> Search<'t> {
    pub(super) fn start(setup: Setup<'t>, strategy: Strategy, prediction: Option<Vertex>) -> Self {
        let fresh = Engine::new(&setup, strategy, prediction);
        let mut engine = fresh.clone();
        let step = engine.decide(&setup);
        Self { setup, prediction, strategy, replies: Vec::new(), fresh, engine, step }
    }

    /// The vertex to ask about, or `None` once the search is over.
    pub fn next_query(&self) -> Option<&'t str> {
        self.pending().map(|vertex| self.tree().id(vertex))
    }

    /// Answers the next query with the neighbour toward the target, or with the vertex itself. A
    /// yes/no question takes `"yes"`, `"no"` or `"skip"`.
    ///
    /// # Errors
    /// [`Error::NotANeighbour`] or [`Error::Contradiction`], or if the search is over. The search
    /// is then as it was, so another answer can be given.
    pub fn answer(&mut self, toward: impl AsRef<str>) -> Result<()> {
        self.reply(self.read(toward.as_ref()))
    }

    /// Gives any kind of answer to the next query. A vertex that is skipped is not asked again.
    ///
    /// # Errors
    /// As for [`answer`](Self::answer); or if the answer is to the other kind of question, or is a
    /// skip that the strategy cannot honour.
    pub fn reply(&mut self, answer: Answer<&str>) -> Result<()> {
        let vertex = self.pending().ok_or_else(|| {
            Error::Invalid("the search is over, and takes no more answers".into())
        })?;
        let reply = self.resolve(vertex, answer)?;
        if answer == Answer::Skip {
            self.allow_skips()?;
        }
        self.take(&[reply])
    }

    /// Takes back the last answer. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let undone = self.replies.pop().is_some();
        self.start_again();
        undone
    }

    /// The queries so far, each with its answer: an id, or else `yes`, `no` or `skip`.
    pub fn history(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'t str, &'t str)> + ExactSizeIterator {
        self.replies().map(|(vertex, answer)| (vertex, answer.word()))
    }

    /// The same, with answers that cannot be mistaken for ids.
    pub fn replies(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'t str, Answer<&'t str>)> + ExactSizeIterator {
        let id = |vertex| self.tree().id(vertex);
        self.replies.iter().map(move |&(vertex, answer)| (id(vertex), answer.map(id)))
    }

    /// How many vertices can still be the target. With an error rate, all can.
    pub fn candidates(&self) -> u64 {
        self.engine.candidates(&self.tree().tables().shape).0.into()
    }

    /// The target, as soon as one candidate is left or has reached the confidence. That may be
    /// before it has been queried, so stopping here saves the query that confirms it.
    pub fn target(&self) -> Option<&'t str> {
        match (&self.step, self.engine.candidates(&self.tree().tables().shape)) {
            (&Step::Found(target), _) | (_, (1, target)) => Some(self.tree().id(target)),
            _ => None,
        }
    }

    /// The likeliest vertex so far, and its probability. Only [`Strategy::Bayes`] and searches by
    /// yes/no questions keep probabilities.
    pub fn likeliest(&self) -> Option<(&'t str, f64)> {
        let (belief, shape) = (self.engine.belief()?, self.tree().tables().shape);
        let vertex = self.engine.candidates(&shape).1;
        Some((self.tree().id(vertex), self.share(belief.of_vertex(vertex))?))
    }

    /// If the search is over without a target, the candidates that no vertex that can be asked
    /// tells apart, with their probabilities, the likeliest first. Otherwise it is empty.
    pub fn tied(&self) -> Vec<(&'t str, f64)> {
        let (Step::Tied(tied), Some(belief)) = (&self.step, self.engine.belief()) else {
            return Vec::new();
        };
        let mut tied = tied.clone();
        tied.sort_unstable_by_key(|&vertex| (std::cmp::Reverse(belief.of_vertex(vertex)), vertex));
        let entry = |vertex| Some((self.tree().id(vertex), self.share(belief.of_vertex(vertex))?));
        tied.into_iter().filter_map(entry).collect()
    }

    /// What the queries so far have cost, skipped ones included.
    pub fn cost(&self) -> f64 {
        self.replies.iter().fold(0.0, |cost, reply| cost + self.setup.model.cost(reply.0))
    }

    /// The strategy that chooses the next query.
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    pub(crate) fn tree(&self) -> &'t Tree {
        self.setup.tree
    }

    pub(crate) fn setup(&self) -> &Setup<'t> {
        &self.setup
    }

    pub(crate) fn pending(&self) -> Option<Vertex> {
        if let Step::Ask(vertex) = self.step { Some(vertex) } else { None }
    }

    /// The weight beyond a neighbour of `vertex`: of the belief, or else the number of candidates.
    pub(crate) fn beyond(&self, vertex: Vertex, neighbour: Vertex) -> u64 {
        self.engine.beyond(&self.tree().tables().shape, vertex, neighbour)
    }

    /// The weight of the whole belief, if there is one.
    pub(crate) fn total_weight(&self) -> Option<u64> {
        Some(self.engine.belief()?.total())
    }

    fn share(&self, weight: u64) -> Option<f64> {
        Some(weight as f64 / self.total_weight()? as f64)
    }

    /// For each answer, whether it would be wrong if this were the target.
    pub(crate) fn wrong_for(&self, target: Option<Vertex>) -> impl Iterator<Item = bool> {
        let shape = self.tree().tables().shape;
        let sides = self.replies.iter().map(move |&reply| Side::of(&shape, reply).zip(target));
        sides.map(|side| side.is_some_and(|(side, target)| !side.contains(target)))
    }

    /// The settings that tell this search from another, as a journal has them.
    pub(crate) fn describe(&self) -> Map<String, Value> {
        let prediction = self.prediction.map(|vertex| self.tree().id(vertex));
        let own = [json!(self.strategy), json!(prediction), Value::Null, Value::Null, Value::Null];
        let keys = ["strategy", "prediction", "prior", "profile", "target"].map(str::to_owned);
        keys.into_iter().zip(own).chain(self.setup.model.describe()).collect()
    }

    /// The answer that a line of text gives.
    pub(crate) fn read<'a>(&self, text: &'a str) -> Answer<&'a str> {
        let word = Answer::of_word(text).filter(|_| self.setup.model.question == Question::Under);
        word.unwrap_or(Answer::Toward(text))
    }

    /// Checks that an answer is one that `vertex` can give.
    pub(crate) fn resolve(&self, vertex: Vertex, answer: Answer<&str>) -> Result<Reply> {
        let (tree, word) = (self.tree(), answer.word());
        let wanted = match (self.setup.model.question, answer) {
            (Question::Under, Answer::Toward(_)) => "yes, no or skip",
            (Question::Direction, Answer::Yes | Answer::No) => "a neighbour, or the vertex itself",
            _ => return Ok((vertex, answer.try_map(|id| tree.step_to(vertex, id))?)),
        };
        let asked = tree.id(vertex);
        Err(Error::Invalid(format!("the answer at {asked:?} must be {wanted}, not {word:?}")))
    }

    /// Hands over to `bayes`, if the strategy cannot skip and was only the default.
    pub(crate) fn allow_skips(&mut self) -> Result<()> {
        if Need::Skips.is_met_by(self.strategy, &self.setup.model.needs()) {
            return Ok(());
        } else if self.setup.strategy.is_some() {
            return Err(Need::Skips.refusal(self.strategy));
        }
        self.strategy = Strategy::Bayes;
        self.fresh = Engine::new(&self.setup, self.strategy, self.prediction);
        self.start_again();
        Ok(())
    }

    /// Whether [`take`](Self::take) can have answers to queries that it would not have asked.
    pub(crate) fn takes_any_order(&self) -> bool {
        self.engine.belief().is_some()
    }

    /// Takes answers, up to the first that contradicts an earlier one.
    pub(crate) fn take(&mut self, replies: &[Reply]) -> Result<()> {
        let shape = self.tree().tables().shape;
        let taken = replies.iter().try_for_each(|&reply| {
            if !self.engine.admits(&shape, reply) {
                return Err(self.contradiction(reply));
            }
            self.engine.tell(&shape, reply);
            self.replies.push(reply);
            Ok(())
        });
        self.step = self.engine.decide(&self.setup);
        taken
    }

    fn start_again(&mut self) {
        let shape = self.tree().tables().shape;
        self.engine = self.fresh.clone();
        self.replies.iter().for_each(|&reply| self.engine.tell(&shape, reply));
        self.step = self.engine.decide(&self.setup);
    }

    fn contradiction(&self, reply: Reply) -> Error {
        let (tree, shape) = (self.tree(), self.tree().tables().shape);
        // Subtrees that meet in pairs have a vertex in common, so one earlier answer is to blame.
        // Only a no at the root fits no vertex even by itself.
        let is_to_blame = |earlier: &&Reply| {
            Side::of(&shape, **earlier)
                .zip(Side::of(&shape, reply))
                .is_some_and(|(a, b)| !a.meets(&b))
        };
        let earlier =
            self.replies.iter().rfind(is_to_blame).unwrap_or(&(Vertex::ROOT, Answer::Yes));
        let [(vertex, answer), (earlier_vertex, earlier_answer)] =
            [reply, *earlier].map(|(vertex, answer)| {
                (tree.id(vertex).to_owned(), answer.map(|next| tree.id(next)).word().to_owned())
            });
        Error::Contradiction { vertex, answer, earlier_vertex, earlier_answer }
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
