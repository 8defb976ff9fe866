//! Which strategies take part in an experiment, and whether they can cope with its oracle.

use super::experiment::{Experiment, USUAL};
use super::statistics::frequencies::Frequencies;
use super::statistics::tally::CostUnit;
use super::tables::files::TableFiles;
use crate::base::error::{Error, Result};
use crate::base::words::counted;
use crate::input::ReadOptions;
use crate::search::{Label, Need, Question, Strategy, check_kind, no_custom};
use crate::store::{Names, Tree};

/// The tables that guide a search, each with its key and the strategies that can use it.
const GUIDES: [(Need, &str, &str); 3] = [
    (Need::Profile, "profile", "the strategies `weighted` and `bayes`"),
    (Need::History, "history", "the strategy `bayes`"),
    (Need::PriorAndPrediction, "prior", "the strategy `bayes`"),
];

/// A need without which the strategy could not finish its searches.
fn vital_unmet(needs: &[Need], strategy: Strategy) -> Option<Need> {
    needs.iter().copied().find(|&need| !need.is_advice() && !need.is_met_by(strategy, needs))
}

impl Experiment<'_> {
    /// What the settings ask of a strategy, with those of tables that are still to be read.
    fn needs(&self, unread: &[Need]) -> Vec<Need> {
        // Every pair has a prediction.
        let joined = |need| if need == Need::Prior { Need::PriorAndPrediction } else { need };
        self.model.needs().iter().chain(unread).copied().map(joined).collect()
    }

    /// Reads the tables, and returns the labels too. Infinite costs may leave fewer strategies.
    pub(crate) fn with_tables<'t>(
        mut self,
        files: &TableFiles,
        (tree, options): (&'t Tree, &ReadOptions),
    ) -> Result<(Self, Names<'t>)> {
        let names = files.read((tree, options), &mut self.model, self.progress)?;
        let experiment = self.with_strategies_for(&[]).fitted_to(tree);
        experiment.check(tree)?;
        experiment.warn(tree);
        Ok((experiment, names))
    }

    /// All the strategies, in the order of the rows.
    pub(crate) fn labels(&self) -> Vec<Label> {
        let built_in = self.strategies.iter().copied().map(Label::from);
        built_in.chain(self.custom.iter().map(|custom| custom.0)).collect()
    }

    /// The same with only these of its strategies.
    pub(crate) fn only(&self, labels: &[Label]) -> Self {
        let mut part = Self { names_strategies: true, ..self.clone() };
        part.strategies.retain(|&own| labels.contains(&own.into()));
        part.custom.retain(|own| labels.contains(&own.0));
        part
    }

    /// Unless the strategies are named, takes the usual ones that can cope, and `bayes` if any need
    /// is beyond `weighted`.
    pub(crate) fn with_strategies_for(mut self, unread: &[Need]) -> Self {
        let needs = &self.needs(unread);
        let wants_bayes = needs.iter().any(|&need| !need.is_met_by(Strategy::Weighted, needs));
        let usual = USUAL.into_iter().filter(|&strategy| vital_unmet(needs, strategy).is_none());
        if !self.names_strategies {
            self.strategies = usual.chain(wants_bayes.then_some(Strategy::Bayes)).collect();
        }
        self
    }

    /// Unless the strategies are named, leaves out those that need a tree if there is none.
    pub(crate) fn fitted_to(mut self, tree: &Tree) -> Self {
        self.strategies.retain(|&own| self.names_strategies || check_kind(tree, own, own).is_ok());
        self
    }

    /// Fails if the oracle cannot be simulated, or a strategy cannot cope or has an unfit name.
    pub(crate) fn check_strategies(&self, unread: &[Need]) -> Result<()> {
        self.model.check()?;
        if self.strategies.contains(&Strategy::Custom) {
            return Err(no_custom());
        }
        let mut last = None;
        for &(label @ Label { strategy, name }, _) in &self.custom {
            let fault = if strategy != Strategy::Custom || last.replace(label) == Some(label) {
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
        let needs = self.needs(unread);
        let refusal = |label: &Label| Some(vital_unmet(&needs, label.strategy)?.refusal(label));
        self.labels().iter().find_map(refusal).map_or(Ok(()), Err)
    }

    /// The keys of the tables that no strategy will use, each with those who would.
    pub(crate) fn unused(&self, unread: &[Need]) -> Vec<(&'static str, &'static str)> {
        let needs = &self.needs(unread);
        let is_used = |need: Need| self.strategies.iter().any(|&own| need.is_met_by(own, needs));
        let unused =
            GUIDES.into_iter().filter(|&(need, ..)| needs.contains(&need) && !is_used(need));
        unused.map(|(_, key, users)| (key, users)).collect()
    }

    /// The key of each table that is given, with the strategies whose queries it guides.
    pub(crate) fn guided(&self) -> Vec<(&'static str, Vec<Label>)> {
        let needs = &self.needs(&[]);
        let tables =
            GUIDES.into_iter().map(|(need, key, _)| (need, key)).chain([(Need::Costs, "costs")]);
        let users = |need: Need| {
            self.labels().into_iter().filter(move |label| need.is_met_by(label.strategy, needs))
        };
        tables
            .filter(|(need, _)| needs.contains(need))
            .map(|(need, key)| (key, users(need).collect()))
            .collect()
    }

    pub(super) fn check(&self, tree: &Tree) -> Result<()> {
        self.model_tree.map_or(Ok(()), |own| tree.check_same(own, "the setup is"))?;
        self.model.check_tree(tree)?;
        self.labels().into_iter().try_for_each(|label| check_kind(tree, label.strategy, label))?;
        if tree.is_graph() && self.model.question == Question::Under {
            let message = "an experiment asks yes/no questions about subtrees, and with \
                           `tree = \"none\"` there are none";
            return Err(Error::Invalid(message.into()));
        }
        self.check_strategies(&[])
    }

    /// Gives notice of what is simulated otherwise than the user may think.
    pub(super) fn warn(&self, tree: &Tree) {
        self.model.doubt().into_iter().for_each(|doubt| self.progress.notice(doubt));
        let names =
            |labels: &[Label]| Vec::from_iter(labels.iter().map(|label| label.name)).join(", ");
        for (key, users) in self.guided() {
            let mut others = self.labels();
            others.retain(|label| !users.contains(label));
            // The baselines that come unasked take no table, which is no news.
            let is_news =
                |other: &Label| self.names_strategies || other.strategy == Strategy::Weighted;
            // A table that guides no strategy has a message of its own, but costs still price them.
            if others.iter().any(is_news) && (key == "costs" || !users.is_empty()) {
                let (users, others) = (names(&users), names(&others));
                self.progress.notice(&if key == "costs" {
                    format!("only bayes chooses by cost; the queries of {others} are just priced")
                } else {
                    format!("the {key} guides only {users}, and not {others}")
                });
            }
        }
        let left_out = tree.info().non_tree_edges;
        if self.model.question == Question::Under && left_out > 0 {
            self.progress.notice(&format!(
                "the yes/no questions are about the spanning tree, which leaves out {}; so a vertex \
                 with several parents counts as below just one of them",
                counted(left_out, "edge", "edges")
            ));
        }
    }

    /// For given pairs, gives notice of the settings that only drawn ones have. `pairs` names them.
    pub(crate) fn warn_of_drawing(&self, pairs: &str) {
        let given =
            [("`distances = …`", self.distances.is_some()), ("`samples = …`", self.names_samples)];
        let given: Vec<_> =
            given.into_iter().filter_map(|(key, is_given)| is_given.then_some(key)).collect();
        if !given.is_empty() {
            let verb = if given.len() == 1 { "has" } else { "have" };
            self.progress.notice(&format!(
                "{} {verb} no effect, since no pairs are drawn: it searches {pairs}",
                given.join(" and ")
            ));
        }
    }

    /// Whether the oracle is not the paper's, with which every search is right and costs its
    /// queries.
    pub(crate) fn has_real_oracle(&self) -> bool {
        self.needs(&[]).iter().any(|&need| !need.is_advice() || need == Need::Costs)
    }

    pub(super) fn cost_unit(&self) -> Option<CostUnit> {
        self.has_real_oracle().then(|| CostUnit::of(&self.model))
    }

    pub(super) fn frequencies(&self) -> Frequencies {
        Frequencies::new(self.labels(), self.cost_unit())
    }
}
