//! The conditions of an experiment: what its oracle is like, and what its strategies are told.

use serde_json::{Map, Value};

use super::experiment::Experiment;
use super::lineup::{self, default_strategies};
use super::statistics::frequencies::Frequencies;
use super::statistics::tally::CostUnit;
use super::tables::files::TableFiles;
use crate::base::error::Result;
use crate::search::{Label, Model, Need, Strategy};
use crate::store::{Names, Tree};

impl Experiment<'_> {
    /// What the settings ask of a strategy, with those of tables that are still to be read.
    pub(crate) fn needs(&self, unread: &[Need]) -> Vec<Need> {
        let mut needs = [&self.model.needs(), unread].concat();
        needs.extend(self.faults.skip_rate.map(|_| Need::Skips));
        // Every pair has a prediction.
        needs
            .iter_mut()
            .filter(|need| **need == Need::Prior)
            .for_each(|need| *need = Need::PriorAndPrediction);
        needs
    }

    /// Reads the tables, and returns the labels too. Infinite costs may leave fewer strategies.
    pub(crate) fn with_tables<'t>(
        mut self,
        files: &TableFiles,
        tree: &'t Tree,
    ) -> Result<(Self, Names<'t>)> {
        let names = files.read(tree, &mut self.model, self.progress)?;
        let experiment = self.with_strategies_for(&[]);
        experiment.check(tree)?;
        experiment.warn();
        Ok((experiment, names))
    }

    /// All the strategies, in the order of the rows.
    pub(crate) fn labels(&self) -> Vec<Label> {
        let built_in = self.strategies.iter().copied().map(Label::from);
        built_in.chain(self.custom.iter().map(|custom| custom.0)).collect()
    }

    pub(super) fn frequencies(&self) -> Frequencies {
        Frequencies::new(self.labels(), self.cost_unit())
    }

    /// Chooses the strategies, unless they are named.
    pub(crate) fn with_strategies_for(mut self, unread: &[Need]) -> Self {
        if !self.names_strategies {
            self.strategies = default_strategies(&self.needs(unread));
        }
        self
    }

    /// Fails if the oracle cannot be simulated, or a strategy cannot cope with it.
    pub(crate) fn check_strategies(&self, unread: &[Need]) -> Result<()> {
        self.faults.check(&self.model)?;
        lineup::check_names(&self.strategies, self.custom.iter().map(|custom| custom.0))?;
        lineup::check(&self.labels(), &self.needs(unread))
    }

    /// The keys of the tables that no strategy will use, each with those who would.
    pub(crate) fn unused(&self, unread: &[Need]) -> Vec<(&'static str, &'static str)> {
        lineup::unused(&self.strategies, &self.needs(unread))
    }

    /// The settings of the simulated oracle that are given, as reports and stored work have them.
    pub(crate) fn describe_oracle(&self) -> Map<String, Value> {
        let Model { question, error_rate, confidence, .. } = self.model;
        let mut settings =
            Model { question, error_rate, confidence, ..Model::default() }.describe();
        let faults =
            [("true_error_rate", self.faults.error_rate), ("skip_rate", self.faults.skip_rate)];
        settings.extend(
            faults.into_iter().filter_map(|(key, rate)| Some((key.to_owned(), rate?.into()))),
        );
        settings
    }

    pub(super) fn check(&self, tree: &Tree) -> Result<()> {
        self.model_tree.map_or(Ok(()), |own| tree.check_same(own, "the setup is"))?;
        self.model.check_tree(tree)?;
        self.check_strategies(&[])
    }

    /// Gives notice of what is simulated otherwise than the user may think.
    pub(super) fn warn(&self) {
        self.faults.doubt(&self.model).into_iter().for_each(|doubt| self.progress.notice(doubt));
        let others = self.labels().into_iter().filter(|label| label.strategy != Strategy::Bayes);
        let others: Vec<_> = others.map(|label| label.name).collect();
        if self.model.costs.is_some() && !others.is_empty() {
            let others = others.join(", ");
            self.progress.notice(&format!(
                "only bayes chooses by cost; the queries of {others} are just priced"
            ));
        }
    }

    pub(crate) fn is_random(&self) -> bool {
        self.faults.are_random(&self.model)
    }

    /// Whether the oracle is not the paper's, with which every search is right and costs its
    /// queries.
    pub(crate) fn has_real_oracle(&self) -> bool {
        self.needs(&[]).iter().any(|&need| !need.is_advice() || need == Need::Costs)
    }

    pub(super) fn cost_unit(&self) -> Option<CostUnit> {
        self.has_real_oracle().then(|| CostUnit::of(&self.model))
    }
}
