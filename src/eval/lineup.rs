//! Which strategies take part in an experiment, and whether they can cope with its oracle.
//!
//! A setting such as an error rate or a prior makes a [`Need`], which only some strategies meet.

use super::experiment::Experiment;
use super::tables::search_rows::SearchRows;
use crate::base::error::{Error, Result};
use crate::search::{CustomStrategy, Label, Model, Need, Strategy, no_custom};

/// The strategies of an experiment that names none.
const USUAL: [Strategy; 4] =
    [Strategy::Trace, Strategy::Centroid, Strategy::Spine, Strategy::Weighted];

/// The tables that guide a search, each with its key and the strategies that can use it.
const GUIDES: [(Need, &str, &str); 3] = [
    (Need::Profile, "profile", "the strategies `weighted` and `bayes`"),
    (Need::History, "history", "the strategy `bayes`"),
    (Need::PriorAndPrediction, "prior", "the strategy `bayes`"),
];

/// The first need that `strategy` does not meet, and without which it cannot finish its searches.
fn vital_unmet(needs: &[Need], strategy: Strategy) -> Option<Need> {
    needs.iter().copied().find(|&need| !need.is_advice() && !need.is_met_by(strategy, needs))
}

/// The most guesses that can be drawn for one search.
const MOST_GUESSES: u32 = 10_000;

/// What each search of an experiment starts from.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Prediction,
    /// Several guesses of its own, which are given or drawn.
    Guesses,
    /// The experiment's prior, which serves as the guesses of every search.
    Prior,
    Nothing,
}

#[derive(Clone)]
pub struct Lineup<'a> {
    pub start: Start,
    /// The number of guesses to draw for each search.
    guesses: Option<u32>,
    pub built_in: Vec<Label>,
    /// The user's strategies, in the order of their labels.
    pub custom: Vec<(Label, &'a dyn CustomStrategy)>,
    /// The user has named the built-in strategies, so they were not chosen to suit the settings.
    pub is_named: bool,
    needs: Vec<Need>,
}

impl Start {
    fn suits(self, label: Label) -> bool {
        self != Self::Nothing || label.ignores_prediction() || label.strategy == Strategy::Bayes
    }
}

fn join_prior_to_prediction(needs: &mut [Need]) {
    for need in needs.iter_mut().filter(|need| **need == Need::Prior) {
        *need = Need::PriorAndPrediction;
    }
}

impl<'a> Lineup<'a> {
    /// The strategies that the experiment names. If it names none, they are the usual ones that can
    /// cope, and `bayes` if any need is beyond `weighted`. The tables need not have been read yet.
    pub fn of(experiment: &Experiment<'a>) -> Self {
        let mut needs = [experiment.model.needs(), experiment.tables.needs()].concat();
        let start = match experiment.search_rows() {
            Some(SearchRows::Targets(_)) if needs.contains(&Need::Prior) => Start::Prior,
            Some(SearchRows::Targets(_)) => Start::Nothing,
            Some(SearchRows::Guesses) => Start::Guesses,
            None if experiment.guesses.is_some() => Start::Guesses,
            _ => Start::Prediction,
        };
        if start == Start::Prediction {
            join_prior_to_prediction(&mut needs);
        }
        let built_in = experiment.strategies.clone().unwrap_or_else(|| {
            let wants_bayes = needs.iter().any(|need| !need.is_met_by(Strategy::Weighted, &needs));
            let able = USUAL.into_iter().filter(|&strategy| {
                vital_unmet(&needs, strategy).is_none() && start.suits(strategy.into())
            });
            able.chain(wants_bayes.then_some(Strategy::Bayes)).map(Label::from).collect()
        });
        let (custom, is_named) = (experiment.custom.clone(), experiment.strategies.is_some());
        Self { start, guesses: experiment.guesses, built_in, custom, is_named, needs }
    }

    /// The same strategies on drawn pairs, in place of the given searches.
    pub fn on_drawn_pairs(mut self) -> Self {
        join_prior_to_prediction(&mut self.needs);
        Self { start: Start::Prediction, ..self }
    }

    /// All the strategies, in the order of the rows.
    pub fn labels(&self) -> Vec<Label> {
        self.built_in.iter().copied().chain(self.custom.iter().map(|&(label, _)| label)).collect()
    }

    /// Whether the oracle differs from the paper's. With the paper's oracle every search is right,
    /// and costs as much as it has queries.
    pub fn has_real_oracle(&self) -> bool {
        self.needs.iter().any(|&need| !need.is_advice() || need == Need::Costs)
    }

    /// Fails if the oracle cannot be simulated, or a strategy cannot cope or has an unfit name.
    pub fn check(&self, model: &Model) -> Result<()> {
        model.check()?;
        self.check_start()?;
        if self.built_in.contains(&Strategy::Custom.into()) {
            return Err(no_custom());
        }
        let mut previous = None;
        for &(label @ Label { strategy, name, .. }, _) in &self.custom {
            let is_taken = strategy != Strategy::Custom
                || self.built_in.iter().any(|other| other.name == name);
            let fault = if is_taken || previous.replace(label) == Some(label) {
                "another strategy has that name"
            } else if !name.starts_with(|first: char| first.is_alphanumeric() || first == '_') {
                "a name starts with a letter, a digit or an underscore"
            } else if name.chars().count() > 60 || name.contains(char::is_control) {
                "a name is one line of at most 60 characters"
            } else {
                continue;
            };
            return Err(Error::Invalid(format!("a strategy cannot be named {name:?}: {fault}")));
        }
        let refusal =
            |label: &Label| Some(vital_unmet(&self.needs, label.strategy)?.refusal(label));
        self.labels().iter().find_map(refusal).map_or(Ok(()), Err)
    }

    fn check_start(&self) -> Result<()> {
        let unsuited = self.labels().into_iter().find(|&label| !self.start.suits(label));
        let has_no_guess = "and the table of searches has only targets; give it a column `prediction`, or give a `prior = …`";
        Err(Error::Invalid(match (self.guesses, unsuited) {
            (Some(count), _) if !(1..=MOST_GUESSES).contains(&count) => {
                format!("`guesses = …` must be from 1 to {MOST_GUESSES}")
            }
            _ if self.start == Start::Guesses && self.needs.contains(&Need::Prior) => {
                "each search has guesses of its own, so there can be no `prior = …` too".into()
            }
            (_, Some(label)) => {
                format!("the strategy `{label}` needs a prediction, {has_no_guess}")
            }
            _ if self.start == Start::Nothing && self.needs.contains(&Need::Profile) => {
                format!("`profile = …` needs a prediction, {has_no_guess}")
            }
            _ => return Ok(()),
        }))
    }

    /// The strategies that meet a need.
    fn users_of(&self, need: Need) -> Vec<Label> {
        let mut labels = self.labels();
        labels.retain(|label| need.is_met_by(label.strategy, &self.needs));
        labels
    }

    /// The key of each table that is given but that no strategy here uses, with words for the
    /// strategies that would use it.
    pub fn unused_tables(&self) -> Vec<(&'static str, &'static str)> {
        let is_unused = |need| self.needs.contains(&need) && self.users_of(need).is_empty();
        let unused = GUIDES.into_iter().filter(|&(need, ..)| is_unused(need));
        unused.map(|(_, key, users)| (key, users)).collect()
    }

    /// The key of each table that is given, with the strategies whose queries it guides.
    pub fn guided(&self) -> Vec<(&'static str, Vec<Label>)> {
        let tables = GUIDES.into_iter().map(|(need, key, _)| (need, key));
        let tables = tables.chain([(Need::Costs, "costs")]);
        let given = tables.filter(|(need, _)| self.needs.contains(need));
        given.map(|(need, key)| (key, self.users_of(need))).collect()
    }

    /// A notice for each table that guides only some of the strategies.
    pub(super) fn notices_about_tables(&self) -> Vec<String> {
        let names =
            |labels: &[Label]| Vec::from_iter(labels.iter().map(|label| label.name)).join(", ");
        // Nobody expects the baselines that come unasked to use a table.
        let is_news = |other: &Label| self.is_named || other.strategy == Strategy::Weighted;
        let notice = |(key, users): (&str, Vec<Label>)| {
            let mut others = self.labels();
            others.retain(|label| !users.contains(label));
            match key {
                _ if !others.iter().any(is_news) => None,
                "costs" => Some(format!(
                    "only bayes chooses by cost; the queries of {} are just priced",
                    names(&others)
                )),
                // `unused_tables` covers a table that guides no strategy at all.
                _ if users.is_empty() => None,
                _ => Some(format!(
                    "the {key} guides only {}, and not {}",
                    names(&users),
                    names(&others)
                )),
            }
        };
        self.guided().into_iter().filter_map(notice).collect()
    }
}
