//! What a sweep runs with, besides its config.

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::config::dataset::{Entry, Variant};
use super::hashes::KnownHashes;
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::disk::Staging;
use crate::eval::{Experiment, Lineup, NamedFile, Run};
use crate::search::{CustomStrategy, Label, check_kind};
use crate::store::Tree;

/// The `index`th of `count` shares of the work, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, count: 1 };

    pub(super) fn checked(self) -> Result<Self> {
        let Self { index, count } = self;
        if (1..=count).contains(&index) {
            Ok(self)
        } else {
            Err(not_a_shard(&format!("{index}/{count}")))
        }
    }

    /// Whether this shard does a unit of work. Units are dealt out to the shards in turn, and each
    /// run starts one shard further on.
    pub(super) fn owns(self, run: usize, unit: usize) -> bool {
        (run + unit) as u64 % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) => Self { index, count }.checked(),
            _ => Err(not_a_shard(text)),
        }
    }
}

fn not_a_shard(text: &str) -> Error {
    Error::Invalid(format!("{text:?} is not a shard; give I/N with I from 1 to N"))
}

/// What a sweep runs with, besides its config.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub out: &'a Path,
    /// A sweep with a shard does only that share of the searches, and measures no throughput.
    pub shard: Option<Shard>,
    /// Overrides the config's budget.
    pub memory: Option<u64>,
    pub scratch: Option<&'a Path>,
    /// Where stores are assembled. It is beside them, and has few entries, since every new staging
    /// folder looks through its neighbours.
    pub workspace: &'a Path,
    pub hashes: &'a KnownHashes,
    /// The words that start this kspine as a command, for its turns against other programs.
    pub program: &'a [OsString],
    pub custom: &'a CustomStrategies<'a>,
    pub progress: &'a dyn Progress,
}

/// What a program adds to the strategies of a config.
#[derive(Clone, Default)]
pub struct CustomStrategies<'a> {
    /// Each strategy with its version.
    pub all: Vec<(&'a dyn CustomStrategy, String)>,
    /// A function that is given each tree before the strategies search that tree.
    pub on_tree: Option<&'a OnTree<'a>>,
}

pub type OnTree<'a> = dyn Fn(&Arc<Tree>) + Sync + 'a;

impl<'a> CustomStrategies<'a> {
    pub(super) fn add_to(&self, mut experiment: Experiment<'a>) -> Experiment<'a> {
        for (strategy, version) in &self.all {
            experiment = experiment.custom(*strategy);
            experiment.versions.insert(Label::of_custom(strategy.name()), version.clone());
        }
        experiment
    }
}

impl<'a> Runner<'a> {
    pub(super) fn scratch(&self) -> &'a Path {
        self.scratch.unwrap_or(self.workspace)
    }

    /// The run of one variant of a dataset. `pairs` replaces the dataset's own pairs.
    pub(super) fn new_run(
        self,
        entry: &Entry,
        variant: &Variant,
        tree: &'a Arc<Tree>,
        pairs: Option<NamedFile>,
    ) -> Result<Run<'a>> {
        let mut experiment =
            self.custom.add_to(entry.experiment.clone()).seed(variant.seed).progress(self.progress);
        if let Some(file) = pairs {
            experiment.tables.files.insert("pairs", file);
            experiment.tables.columns.remove("pairs");
        }
        if let Some(tell) = self.custom.on_tree {
            tell(tree);
        }
        // A dataset may compare spanning trees with the graph itself, which only some strategies can
        // search. The others are then left out of that one run, and not refused.
        let can_search = |label: Label| check_kind(tree, label.strategy, label).is_ok();
        if entry.trees.len() > 1 && Lineup::of(&experiment).labels().into_iter().any(can_search) {
            if let Some(named) = &mut experiment.strategies {
                named.retain(|&label| can_search(label));
            }
            experiment.custom.retain(|&(label, _)| can_search(label));
        }
        Run::new(experiment, tree)
    }

    /// If the dataset is one of the paper's hard instances, this writes its targets as a file of
    /// pairs, which lasts as long as its staging folder.
    pub(super) fn targets_of(&self, entry: &Entry) -> Result<Option<(Staging, NamedFile)>> {
        let Some(instance) = entry.lower_bound() else { return Ok(None) };
        let staging = Staging::new(self.scratch())?;
        let path = staging.path().join("targets.csv");
        let write = File::create(&path).and_then(|mut file| instance.write_pairs(&mut file));
        write.doing("write", &path)?;
        let written = format!("the targets B({}, {})", instance.k, instance.l);
        Ok(Some((staging, NamedFile::new(written, path))))
    }
}
