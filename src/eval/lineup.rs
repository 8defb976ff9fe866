//! Which strategies take part in an experiment, and whether they can cope with its oracle.
//!
//! A setting such as an error rate or a prior makes a [`Need`], which only some strategies meet.

use super::experiment::Experiment;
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

#[derive(Clone)]
pub struct Lineup<'a> {
    pub built_in: Vec<Label>,
    /// The user's strategies, in the order of their labels.
    pub custom: Vec<(Label, &'a dyn CustomStrategy)>,
    /// The user has named the built-in strategies, so they were not chosen to suit the settings.
    pub is_named: bool,
    needs: Vec<Need>,
}

impl<'a> Lineup<'a> {
    /// The strategies that the experiment names. If it names none, they are the usual ones that can
    /// cope, and `bayes` if any need is beyond `weighted`. The tables need not have been read yet.
    pub fn of(experiment: &Experiment<'a>) -> Self {
        // Every pair has a prediction, so a prior always comes with one.
        let with_prediction =
            |need| if need == Need::Prior { Need::PriorAndPrediction } else { need };
        let needs = experiment.model.needs().into_iter().chain(experiment.tables.needs());
        let needs: Vec<_> = needs.map(with_prediction).collect();
        let built_in = experiment.strategies.clone().unwrap_or_else(|| {
            let wants_bayes = needs.iter().any(|need| !need.is_met_by(Strategy::Weighted, &needs));
            let able =
                USUAL.into_iter().filter(|&strategy| vital_unmet(&needs, strategy).is_none());
            able.chain(wants_bayes.then_some(Strategy::Bayes)).map(Label::from).collect()
        });
        let (custom, is_named) = (experiment.custom.clone(), experiment.strategies.is_some());
        Self { built_in, custom, is_named, needs }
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
        if self.built_in.contains(&Strategy::Custom.into()) {
            return Err(no_custom());
        }
        let mut previous = None;
        for &(label @ Label { strategy, name, .. }, _) in &self.custom {
            let fault = if strategy != Strategy::Custom || previous.replace(label) == Some(label) {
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
