//! The settings of searches on one tree.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::setting::Settings;
use crate::search::prior::{Density, Guesses, PastPairs, Profile};
use crate::search::query::{Answer, Question};
use crate::search::settings::chance::{Chance, ErrorRate};
use crate::search::settings::costs::CostList;
use crate::search::settings::model::Model;
use crate::search::settings::strategy::Strategy;
use crate::search::strategies::custom::{CustomRef, CustomStrategy};
use crate::search::strategies::label::{Label, TunedStrategy};
use crate::store::Tree;
use crate::tree::{Dag, Vertex};

/// What the oracle is like, and what is known about the target. Its settings combine freely. One
/// setup can start any number of searches, or be scored by an [`Experiment`](crate::Experiment).
///
/// ```
/// use kspine::{Answer, ErrorRate, Question, Setup, Tree};
///
/// // Commit 0 is the newest, and the fault came with commit 43.
/// let commits = Tree::from_rooted_edges(0, (0..100).map(|i| (i, i + 1)))?;
/// let flaky = Setup::new(&commits).question(Question::Under).error_rate(ErrorRate::Learn)?;
/// let mut search = flaky.search(Some("40"))?;
/// while let Some(commit) = search.next_query() {
///     search.reply(match commit.parse().unwrap() {
///         41 => Answer::Skip,
///         ..=43 => Answer::Yes,
///         _ => Answer::No,
///     })?;
/// }
/// assert_eq!(search.target(), Some("43"));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Setup<'t> {
    pub(crate) tree: &'t Tree,
    pub(crate) model: Model,
    pub(crate) strategy: Option<Label>,
    /// The user's strategy, which [`Strategy::Custom`] stands for.
    pub(crate) custom: Option<CustomRef<'t>>,
    pub(crate) confirms: bool,
    pub(crate) purpose: Purpose,
    /// The DAG that yes/no questions are about, if they are not about the tree. It is set when a
    /// search starts.
    pub(crate) dag: Option<&'t Dag>,
    /// A factor for each vertex, by which the prior is multiplied.
    pub(crate) factors: Option<Arc<Density>>,
    /// The vertices that count as skipped from the start.
    pub(crate) skipped: Vec<Vertex>,
}

/// What a search is run for, which decides the checks and warnings that it needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A search with a real oracle, which may be broken or may have no target.
    Real,
    /// A single simulated search, whose messages a user reads.
    Simulated,
    /// One of the many searches of an experiment, which only counts the queries.
    Counted,
}

impl<'t> Setup<'t> {
    /// The paper's oracle: it tells directions, is never wrong, and costs the same everywhere.
    pub fn new(tree: &'t Tree) -> Self {
        Self {
            tree,
            model: Model::default(),
            strategy: None,
            custom: None,
            confirms: true,
            purpose: Purpose::Real,
            dag: None,
            factors: None,
            skipped: Vec::new(),
        }
    }

    /// The strategy of a search. By default it is [`Strategy::Bayes`] if a setting needs that, and
    /// otherwise [`Strategy::Weighted`] if there is a guess, or [`Strategy::Centroid`] if there is
    /// none. Those two hand over to `Bayes` at the first skip, unless they were named here.
    pub fn strategy(self, strategy: Strategy) -> Self {
        self.tuned_strategy(strategy.into())
    }

    /// As [`strategy`](Self::strategy), with parameters.
    pub fn tuned_strategy(self, strategy: TunedStrategy) -> Self {
        Self { strategy: Some(strategy.0), ..self }
    }

    /// Lets a strategy of your own choose the queries. For each query, the strategy is run from the
    /// start with the answers so far, until it asks a new vertex. If it fails, the search is over,
    /// and [`Search::outcome`](crate::Search::outcome) says why. It starts from a prediction or from a
    /// [`prior`](Self::prior).
    pub fn custom(self, strategy: &'t dyn CustomStrategy) -> Self {
        Self { custom: Some(CustomRef(strategy)), ..self.strategy(Strategy::Custom) }
    }

    pub(crate) fn name_of(&self, Label { strategy, name, .. }: Label) -> &'t str {
        self.custom.filter(|_| strategy == Strategy::Custom).map_or(name, |custom| custom.0.name())
    }

    /// Whether a search still asks its last candidate to confirm it, as it does by default. A
    /// search by yes/no questions has as a rule asked that vertex already, unless it is the root.
    pub fn confirm(self, confirms: bool) -> Self {
        Self { confirms, ..self }
    }

    /// What each query asks. If the graph is a history with merges, or another whose edges all lead
    /// one way, yes/no questions are about all that those edges lead to.
    ///
    /// ```
    /// use kspine::{Builder, Question, Setup, Vertices};
    ///
    /// // Commit 3 merges 1 and 2, whose parent is 0. The fault came with 2.
    /// let (commits, parents) = ([3, 3, 1, 2], [1, 2, 0, 0]);
    /// let history = Builder::new().root("3").read_edges(&commits, &parents, Vertices::Numbers)?;
    /// let mut search = Setup::new(&history).question(Question::Under).search(None)?;
    /// while let Some(commit) = search.next_query() {
    ///     search.answer(if commit >= "2" { "yes" } else { "no" })?;
    /// }
    /// assert_eq!(search.target(), Some("2"));
    /// # Ok::<(), kspine::Error>(())
    /// ```
    pub fn question(mut self, question: Question) -> Self {
        self.model.question = question;
        self
    }

    /// How often an answer is wrong. A vertex may then be asked again, and no answer is refused as
    /// a contradiction.
    ///
    /// # Errors
    /// If a known rate is not from 0 to less than 0.5.
    pub fn error_rate(mut self, rate: ErrorRate) -> Result<Self> {
        self.model.error_rate = Some(match rate {
            ErrorRate::Known(rate) => ErrorRate::Known(Chance::ErrorRate.check(rate)?),
            _ => rate,
        });
        Ok(self)
    }

    /// Stops once a vertex has this probability. With an error rate, the default is 0.99, and the
    /// vertex must also reach the probability from the answers alone, without any guess. With no
    /// error rate, the default is certainty.
    ///
    /// # Errors
    /// If it is not above 0 and at most 0.99999999.
    pub fn confidence(mut self, confidence: f64) -> Result<Self> {
        self.model.confidence = Some(Chance::Confidence.check(confidence)?);
        Ok(self)
    }

    /// What it costs to ask these vertices. Any other costs 1, and one that costs infinity is never
    /// asked.
    ///
    /// # Errors
    /// If a vertex is not in the tree or has two costs, or a cost is negative or not a number.
    pub fn costs<S: AsRef<str>>(
        mut self,
        costs: impl IntoIterator<Item = (S, f64)>,
    ) -> Result<Self> {
        let mut list = CostList::new(self.tree);
        for (id, cost) in costs {
            list.add(self.tree.vertex(id.as_ref())?, cost)?;
        }
        self.model.costs = Some(list.finish().into());
        Ok(self)
    }

    /// Learns from past pairs of a prediction and its target: how far off the predictor is, which
    /// vertices are targets, and what each prediction is confused with.
    ///
    /// # Errors
    /// If a vertex is not in the tree, or there are no pairs.
    pub fn history<S: AsRef<str>>(
        mut self,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Self> {
        let mut past = PastPairs::default();
        for (prediction, target) in pairs {
            past.add(self.tree.vertex(prediction.as_ref())?, self.tree.vertex(target.as_ref())?);
        }
        self.model.history = Some(past.fit(self.tree)?.into());
        Ok(self)
    }

    /// Several guesses, each a vertex and a weight. However wrong they are, a search by directions
    /// takes `O(log n)` queries.
    ///
    /// # Errors
    /// If a guess is not a vertex of the tree, a weight is negative or not finite, or none is
    /// positive.
    pub fn prior<S: AsRef<str>>(
        mut self,
        prior: impl IntoIterator<Item = (S, f64)>,
    ) -> Result<Self> {
        let tree = self.tree;
        let guess = |(id, weight): (S, f64)| Guesses::one(tree, tree.vertex(id.as_ref())?, weight);
        let guesses = prior.into_iter().map(guess).collect::<Result<_>>()?;
        self.model.prior = Some(Guesses::new(guesses)?.into());
        Ok(self)
    }

    /// How far off a prediction or a guess is likely to be.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.model.profile = Some(profile);
        self
    }

    /// The answer that a line of text gives.
    pub(crate) fn answer_of<'a>(&self, text: &'a str) -> Answer<&'a str> {
        let word = Answer::of_word(text).filter(|_| self.model.question == Question::Under);
        word.unwrap_or(Answer::Toward(text))
    }

    /// Checks that `vertex` can give this answer, and turns any id in the answer into a vertex.
    pub(crate) fn resolve(&self, vertex: Vertex, answer: Answer<&str>) -> Result<Answer<Vertex>> {
        let (tree, word) = (self.tree, answer.word());
        let wanted = match (self.model.question, answer) {
            (Question::Under, Answer::Toward(_)) => "yes, no or skip",
            (Question::Direction, Answer::Yes | Answer::No) => "a neighbour, or the vertex itself",
            _ => return answer.try_map(|id| tree.step_to(vertex, id)),
        };
        let asked = tree.id(vertex);
        Err(Error::Invalid(format!("the answer at {asked:?} must be {wanted}, not {word:?}")))
    }

    /// Sets a setting of the oracle from text, by its key in a config file, such as `error_rate`.
    ///
    /// # Errors
    /// If there is no such key, or the text is no value for it.
    pub fn set(&mut self, key: &str, text: &str) -> Result<()> {
        self.model.set(key, text)
    }
}

impl std::fmt::Debug for Setup<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map()
            .entry(&"strategy", &self.strategy.map(|label| label.name))
            .entries(self.model.describe())
            .finish()
    }
}
