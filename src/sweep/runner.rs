//! What a sweep runs with, besides its config.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::config::dataset::{Entry, Variant};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::eval::Experiment;
use crate::search::{CustomStrategy, Label, check_kind};
use crate::store::{Names, Tree};

/// The `index`th of `count` shares of the work, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, count: 1 };

    /// Units are dealt out in turn, each run of a dataset starting one shard further on.
    pub(super) fn owns(self, run: usize, unit: usize) -> bool {
        (run + unit) as u64 % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => {
                Err(Error::Invalid(format!("{text:?} is not a shard; give I/N with I from 1 to N")))
            }
        }
    }
}

/// What a sweep runs with, besides its config.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub out: &'a Path,
    /// A shard does its share of the counting, and times nothing.
    pub shard: Option<Shard>,
    /// Overrides the config's budget.
    pub memory: Option<u64>,
    pub scratch: Option<&'a Path>,
    pub own: &'a OwnStrategies<'a>,
    pub progress: &'a dyn Progress,
}

/// What a program adds to the strategies of a config.
#[derive(Clone, Default)]
pub struct OwnStrategies<'a> {
    /// Each with its version.
    pub all: Vec<(&'a dyn CustomStrategy, String)>,
    /// It is given each tree before they search it.
    pub on_tree: Option<&'a OnTree<'a>>,
}

pub type OnTree<'a> = dyn Fn(&Arc<Tree>) + Sync + 'a;

impl<'a> OwnStrategies<'a> {
    pub(super) fn join(&self, mut experiment: Experiment<'a>) -> Experiment<'a> {
        for (strategy, version) in &self.all {
            experiment.versions.insert(Label::named(strategy.name()), version.clone());
            experiment = experiment.custom(*strategy);
        }
        experiment
    }
}

impl<'a> Runner<'a> {
    /// The experiment of one run, and the labels that its pairs may use.
    pub(super) fn experiment(
        self,
        (entry, variant): (&Entry, &Variant),
        tree: &'a Arc<Tree>,
    ) -> Result<(Experiment<'a>, Names<'a>)> {
        let mut experiment =
            self.own.join(entry.experiment.clone()).seed(variant.seed).progress(self.progress);
        self.own.on_tree.into_iter().for_each(|tell| tell(tree));
        // Where trees are compared with the graph, each runs the strategies that it can.
        let mut able = experiment.labels();
        able.retain(|own| check_kind(tree, own.strategy, own).is_ok());
        if entry.trees.len() > 1 && !able.is_empty() {
            let names_strategies = experiment.names_strategies;
            experiment = Experiment { names_strategies, ..experiment.only(&able) };
        }
        experiment.with_tables(&entry.tables, (tree, &entry.options))
    }
}
