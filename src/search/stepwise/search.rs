//! [`Search`], which waits for each answer. It picks a space and a policy for its settings, and
//! after each answer it updates the belief and lets the stopping rule decide what comes next.

use std::cmp::Reverse;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::setup::{Purpose, Setup};
use super::stopping::{Decision, StoppingRule};
use crate::base::error::{Error, Result};
use crate::base::words::counted;
use crate::search::belief::{Belief, Evidence, Noise, Posterior};
use crate::search::policy::{AnyPolicy, Greedy, Halving, Replay, State};
use crate::search::prior::Density;
use crate::search::query::{Answer, Question, Reply};
use crate::search::settings::model::Model;
use crate::search::settings::needs::Need;
use crate::search::settings::strategy::Strategy;
use crate::search::space::{AnySpace, DagSpace, GraphSpace, Prices, TreeSpace};
use crate::search::strategies::label::{Label, TunedStrategy};
use crate::search::strategies::weighted::first_density;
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
    pub(crate) prediction: Option<Vertex>,
    /// The strategy that the search started with.
    first_strategy: Label,
    /// The strategy that it has now, which differs if it has handed over to `bayes`.
    strategy: Label,
    rule: StoppingRule,
    pub(super) policy: Arc<AnyPolicy<'t>>,
    pub(crate) state: State<'t>,
    pub(super) decision: Decision,
    /// Whether to warn if the answers do not fit the error rate. That is so if there is a user to
    /// warn, until the warning has been given.
    pub(super) is_watching: bool,
}

impl<'t> Search<'t> {
    /// Starts a search without checking the settings. The strategy must meet the setup's needs,
    /// except those that are only advice (see `Need::is_advice`).
    pub(crate) fn start(setup: Setup<'t>, label: Label, prediction: Option<Vertex>) -> Self {
        Self::start_in(GraphSpace::of(setup.tree).map(Arc::new), setup, label, prediction)
    }

    /// As `start`, but on a graph with cycles it uses the given space, so that searches can take
    /// turns with the same buffers.
    pub(crate) fn start_in(
        graph: Option<Arc<GraphSpace<'t>>>,
        setup: Setup<'t>,
        label @ Label { strategy, parameters, .. }: Label,
        prediction: Option<Vertex>,
    ) -> Self {
        let (model, tables) = (&setup.model, setup.tree.tables());
        let (is_bayes, is_under) = (strategy == Strategy::Bayes, model.question == Question::Under);
        let tree = TreeSpace { shape: tables.shape, question: model.question };
        let space = match (setup.dag, graph.clone()) {
            (Some(dag), _) => AnySpace::Dag(DagSpace { dag, tree }),
            (None, Some(graph)) => AnySpace::Graph(graph),
            (None, None) => AnySpace::Tree(tree),
        };
        let even = || space.prior(&Model::default(), None);
        let prior = if is_bayes { space.prior(model, prediction) } else { even() };
        let prior =
            setup.factors.iter().fold(prior, |prior, factors| prior.combine(factors, |a, b| a * b));
        let rate = model.error_rate.filter(|_| model.is_noisy());
        let is_watching = setup.purpose != Purpose::Counted;
        let noise =
            rate.map_or_else(Noise::none, |rate| Noise::new(rate, model.question, is_watching));
        let rule = StoppingRule {
            threshold: model.threshold(),
            asks_target: setup.confirms && !is_under && model.threshold().is_none(),
            asks_top: setup.confirms && setup.purpose == Purpose::Real && rate.is_none(),
        };
        let costs = model.costs.clone().filter(|_| is_bayes);
        let skipped = setup.skipped.iter().copied().collect();
        let state = State {
            space,
            belief: Belief::new(prior, noise),
            prices: Prices { costs, skipped, rewards_hits: rule.asks_target, ..Prices::default() },
            replies: Vec::new(),
        };
        let policy = if is_bayes || is_under {
            AnyPolicy::Greedy(Greedy { slack: 1.0 - rule.threshold.unwrap_or(1.0) })
        } else if let Some(custom) = setup.custom.filter(|_| strategy == Strategy::Custom) {
            AnyPolicy::Custom {
                custom,
                tree: setup.tree,
                guesses: match &model.prior {
                    Some(prior) => prior.ranked().to_vec(),
                    None => vec![(prediction.unwrap_or_default().0, 1.0)],
                },
            }
        } else if let Some(graph) = graph.filter(|_| strategy != Strategy::Trace) {
            let one = prediction.map(|prediction| [(prediction, 1.0)]);
            let guesses = model.prior.as_ref().map(|prior| &prior.shares[..]);
            let guesses = guesses.or(one.as_ref().map(|one| &one[..]));
            let guesses = guesses.filter(|_| strategy == Strategy::Weighted);
            AnyPolicy::Halving(Halving {
                prior: guesses
                    .map(|guesses| first_density(&*graph, model.profile(), guesses, parameters)),
            })
        } else {
            AnyPolicy::Replay(
                Replay::new(tables, model, label, prediction.unwrap_or_default()).into(),
            )
        };
        let mut search = Self {
            setup,
            prediction,
            first_strategy: label,
            strategy: label,
            rule,
            policy: policy.into(),
            state,
            decision: Decision::Absent,
            is_watching,
        };
        search.decide();
        search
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
        self.reply(self.setup.answer_of(toward.as_ref()))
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
        self.take(&[(vertex, self.setup.resolve(vertex, answer)?)])
    }

    /// Takes back the last answer. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        self.state.replies.pop().is_some() && self.start_again(self.first_strategy).is_ok()
    }

    /// The queries so far, each with its answer: an id, or else `yes`, `no` or `skip`.
    pub fn history(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'t str, &'t str)> + ExactSizeIterator {
        self.replies().map(|(vertex, answer)| (vertex, answer.word()))
    }

    /// As [`history`](Self::history), but each answer is an [`Answer`], so that a word such as
    /// `yes` cannot be mistaken for an id.
    pub fn replies(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'t str, Answer<&'t str>)> + ExactSizeIterator {
        let id = |vertex| self.tree().id(vertex);
        self.state.replies.iter().map(move |&(vertex, answer)| (id(vertex), answer.map(id)))
    }

    /// How many vertices can still be the target. With an error rate, all can.
    pub fn candidates(&self) -> u64 {
        self.posterior().candidates.into()
    }

    /// The target, as soon as one candidate is left or has reached the confidence. That may be
    /// before it has been queried, so stopping here saves the query that confirms it.
    pub fn target(&self) -> Option<&'t str> {
        let Posterior { candidates, likeliest, .. } = *self.posterior();
        // With yes/no questions, one candidate is not enough: the root is also the last candidate
        // if there is no target.
        let last = (candidates == 1 && self.state.space.ends().is_none()).then_some(likeliest);
        let found = if let Decision::Found(target) = self.decision { Some(target) } else { last };
        found.map(|target| self.tree().id(target))
    }

    /// The likeliest vertex so far, and its probability. With an error rate, the probability is
    /// never more than what the answers alone would give, without any guess. Only
    /// [`Strategy::Bayes`] and searches by yes/no questions keep probabilities.
    pub fn likeliest(&self) -> Option<(&'t str, f64)> {
        let vertex = self.posterior().likeliest;
        let share = |posterior: &Posterior| posterior.share(posterior.weight(&[vertex]));
        let earned = self.setup.model.is_noisy().then(|| {
            let branches = self.state.branches().filter(|_| self.state.prices.can_ask(vertex));
            let by_itself = branches.map_or(1.0, |all| all.chance_of_yes(vertex, vertex));
            share(&self.state.belief.unguided(&[vertex])).min(by_itself)
        });
        let has_one = self.keeps_probabilities() && self.decision != Decision::Absent;
        has_one
            .then(|| (self.tree().id(vertex), share(self.posterior()).min(earned.unwrap_or(1.0))))
    }

    /// If the search is over without a single target: the candidates that no askable vertex tells
    /// apart, with their probabilities, the likeliest first. Otherwise the list is empty.
    pub fn tied(&self) -> Vec<(&'t str, f64)> {
        let (Decision::Tied(tied), posterior) = (&self.decision, self.posterior()) else {
            return Vec::new();
        };
        let mut tied: Vec<_> =
            tied.iter().map(|&vertex| (Reverse(posterior.weight(&[vertex])), vertex)).collect();
        tied.sort_unstable();
        tied.iter()
            .map(|(weight, vertex)| (self.tree().id(*vertex), posterior.share(weight.0)))
            .collect()
    }

    /// For [`Strategy::Minimax`], the most queries that the whole search can take if the target is
    /// this far from the prediction. It is known before the first query.
    ///
    /// ```
    /// use kspine::{Search, Strategy, Tree};
    ///
    /// let path = Tree::from_edges((0..1000).map(|i| (i, i + 1)))?;
    /// let search = Search::with_strategy(&path, "400", Strategy::Minimax)?;
    /// assert_eq!([0, 15].map(|distance| search.guarantee(distance)), [Some(3), Some(9)]);
    /// # Ok::<(), kspine::Error>(())
    /// ```
    pub fn guarantee(&self, distance: u64) -> Option<u64> {
        let AnyPolicy::Replay(replay) = &*self.policy else { return None };
        let distance = distance.min(self.tree().info().diameter) as u32;
        Some((replay.constant()? + self.strategy.parameters.allowance(distance)).into())
    }

    /// The same as a sentence for the user.
    pub(crate) fn guarantee_in_words(&self) -> Option<String> {
        let (constant, slope) = (self.guarantee(0)?, self.strategy.parameters.slope());
        let factor = if slope == 1.0 { String::new() } else { format!("{slope} ") };
        Some(if slope == 0.0 {
            format!("This search takes at most {}.", counted(constant, "query", "queries"))
        } else {
            format!(
                "This search takes at most {constant} + {factor}log2(d + 1) queries, where d is the \
                 distance from the prediction to the target."
            )
        })
    }

    /// What the queries so far have cost, skipped ones included.
    pub fn cost(&self) -> f64 {
        self.state.replies.iter().fold(0.0, |cost, reply| cost + self.setup.model.cost(reply.0))
    }

    /// The strategy that chooses the next query.
    pub fn strategy(&self) -> Strategy {
        self.strategy.strategy
    }

    /// The same with its parameters.
    pub fn tuned_strategy(&self) -> TunedStrategy {
        TunedStrategy(self.strategy)
    }

    pub(crate) fn tree(&self) -> &'t Tree {
        self.setup.tree
    }

    pub(crate) fn setup(&self) -> &Setup<'t> {
        &self.setup
    }

    pub(crate) fn pending(&self) -> Option<Vertex> {
        if let Decision::Ask(vertex) = self.decision { Some(vertex) } else { None }
    }

    /// The current belief. If the search keeps no probabilities, all candidates weigh the same.
    pub(crate) fn posterior(&self) -> &Posterior {
        &self.state.belief.posterior
    }

    pub(crate) fn keeps_probabilities(&self) -> bool {
        self.strategy() == Strategy::Bayes || self.state.space.ends().is_some()
    }

    /// The settings that tell this search from another, in the form that a journal stores.
    pub(crate) fn describe(&self) -> Map<String, Value> {
        let prediction = self.prediction.map(|vertex| self.tree().id(vertex));
        let values = [
            json!(self.setup.name_of(self.first_strategy)),
            json!(prediction),
            Value::Null,
            Value::Null,
            Value::Null,
        ];
        let keys = ["strategy", "prediction", "prior", "profile", "target"].map(str::to_owned);
        keys.into_iter().zip(values).chain(self.setup.model.describe()).collect()
    }

    /// Takes answers at any vertices, and stops at the first that is refused. If the user named no
    /// strategy, the default one hands over to `bayes` at a skip, or at an answer that it did not
    /// ask for.
    pub(crate) fn take(&mut self, replies: &[Reply]) -> Result<()> {
        let taken = replies.iter().enumerate().try_for_each(|(index, &reply)| {
            if !self.keeps_probabilities() {
                if index > 0 {
                    self.decide();
                }
                let is_skip = reply.1 == Answer::Skip;
                if self.setup.strategy.is_none() && (is_skip || self.pending() != Some(reply.0)) {
                    self.start_again(Strategy::Bayes.into())?;
                } else if is_skip {
                    return Err(Need::Skips.refusal(self.setup.name_of(self.strategy)));
                }
            }
            if self.state.take(reply) { Ok(()) } else { Err(self.contradiction(reply)) }
        });
        self.decide();
        taken
    }

    fn decide(&mut self) {
        self.state.weigh();
        self.decision = self.decision_in(&self.state);
    }

    pub(super) fn decision_in(&self, state: &State<'_>) -> Decision {
        self.policy
            .with(state, |policy| self.rule.decide(state, policy))
            .unwrap_or_else(Decision::Failed)
    }

    /// Replaces the setup's factors on the prior.
    pub(super) fn reweigh(&mut self, factors: Density) -> Result<()> {
        self.setup.factors = Some(factors.into());
        self.start_again(self.strategy)
    }

    /// Replaces this search by a new one with `strategy`, and gives it the same answers.
    fn start_again(&mut self, strategy: Label) -> Result<()> {
        let (first_strategy, is_watching) = (self.first_strategy, self.is_watching);
        let graph = if let AnySpace::Graph(graph) = &self.state.space { Some(graph) } else { None };
        let fresh = Self::start_in(graph.cloned(), self.setup.clone(), strategy, self.prediction);
        let old = std::mem::replace(self, Self { first_strategy, is_watching, ..fresh });
        self.take(&old.state.replies)
    }

    fn contradiction(&self, reply: Reply) -> Error {
        let (tree, State { space, replies, .. }) = (self.tree(), &self.state);
        // Take the answers from the newest to the oldest. The first that leaves no possible target
        // is reported as the one that the new answer contradicts.
        let mut since = Evidence::new(tree.tables().shape.len(), Noise::none());
        let earlier = replies.iter().chain([&reply]).rfind(|&&earlier| {
            let fits = space.fits(earlier);
            !since.admits(&fits) || {
                since.add(&fits, true, 1);
                false
            }
        });
        let opposed = self.state.branches().and_then(|branches| branches.opposed_to(reply));
        let [(vertex, answer), (earlier_vertex, earlier_answer)] =
            [reply, opposed.or(earlier.copied()).unwrap_or(reply)].map(|(vertex, answer)| {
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
