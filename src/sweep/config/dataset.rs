//! One dataset of a sweep, and its runs.

use std::fmt;
use std::path::PathBuf;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::eval::{Experiment, TableFiles};
use crate::generate::{Generator, LowerBound};
use crate::input::{ReadOptions, TableFile};
use crate::report::Published;
use crate::search::Question;
use crate::store::{Names, Spanning, Tree};

/// A file that the config names.
#[derive(Clone)]
pub struct NamedFile {
    pub written: String,
    pub path: PathBuf,
}

/// A table that goes with a graph, if the config names one, and its two columns if it names those.
#[derive(Clone, Default)]
pub struct Table {
    pub file: Option<NamedFile>,
    pub columns: Option<[String; 2]>,
}

impl Table {
    /// The file's name as the config has it.
    pub fn written(&self) -> Option<String> {
        self.file.as_ref().map(|file| file.written.clone())
    }

    /// `key` is the config's key for its columns.
    pub fn located(&self, key: &'static str, options: &ReadOptions) -> Option<TableFile> {
        Some(TableFile::new(self.file.as_ref()?.path.clone(), (key, self.columns.clone()), options))
    }
}

#[derive(Clone)]
pub enum Input {
    File(NamedFile),
    Generated(std::sync::Arc<Generator>),
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(file) => f.write_str(&file.written),
            Self::Generated(generator) => write!(f, "kspine generate {}", generator.description),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Root {
    Peripheral,
    /// The one that the file gives, which yes/no questions take by default.
    FilesOwn,
    Named(String),
    /// The nth drawn uniformly from the tree.
    Random(u64),
}

/// A `[[dataset]]`, with the top-level keys that it does not override.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// It is to be run. Any other is only reported, as far as it is finished.
    pub is_wanted: bool,
    pub source: Input,
    pub options: ReadOptions,
    pub memory: u64,
    pub experiment: Experiment<'static>,
    pub pairs: Table,
    pub profile: Table,
    pub names: Table,
    pub history: Table,
    pub prior: Table,
    pub costs: Table,
    pub published: Option<Published>,
    pub roots: Vec<Root>,
    /// `None` is the default kind, or a store's own.
    pub trees: Vec<Option<Spanning>>,
    pub random_roots: u64,
    pub seeds: Vec<u64>,
}

/// One root, one kind of tree and one seed of an entry.
pub struct Variant {
    pub name: String,
    pub root: Root,
    pub tree: Option<Spanning>,
    pub seed: u64,
}

impl Entry {
    fn all_roots(&self) -> Vec<Root> {
        let is_under = self.experiment.model.question == Question::Under;
        let meant = |root: &Root| match root {
            Root::Peripheral if is_under => Root::FilesOwn,
            other => other.clone(),
        };
        self.roots.iter().map(meant).chain((1..=self.random_roots).map(Root::Random)).collect()
    }

    pub fn variants(&self) -> Vec<Variant> {
        let roots = self.all_roots();
        let variant = |root: &Root, tree: Option<Spanning>, seed: u64| {
            let mut name = self.name.clone();
            match root {
                Root::Named(id) if roots.len() > 1 => name += &format!(" root={id}"),
                Root::Random(number) => name += &format!(" random-root={number}"),
                _ => {}
            }
            if let Some(kind) = tree.filter(|_| self.trees.len() > 1) {
                name += &format!(" tree={kind}");
            }
            if self.seeds.len() > 1 {
                name += &format!(" seed={seed}");
            }
            Variant { name, root: root.clone(), tree, seed }
        };
        let trees = roots.iter().flat_map(|root| self.trees.iter().map(move |&tree| (root, tree)));
        trees
            .flat_map(|(root, tree)| self.seeds.iter().map(move |&seed| (root, tree, seed)))
            .map(|(root, tree, seed)| variant(root, tree, seed))
            .collect()
    }

    /// The experiment of one run, and the labels that its pairs may use.
    pub fn experiment<'a>(
        &self,
        variant: &Variant,
        tree: &'a Tree,
        progress: &'a dyn Progress,
    ) -> Result<(Experiment<'a>, Names<'a>)> {
        self.experiment
            .clone()
            .seed(variant.seed)
            .progress(progress)
            .with_tables(&self.files(), tree)
    }

    pub fn files(&self) -> TableFiles {
        TableFiles {
            profile: self.profile.located("profile_columns =", &self.options),
            names: self.names.located("names_columns =", &self.options),
            history: self.history.located("history_columns =", &self.options),
            prior: self.prior.located("prior_columns =", &self.options),
            costs: self.costs.located("costs_columns =", &self.options),
        }
    }

    /// The files of those tables as the config has them, each with its key.
    pub fn written_files(&self) -> impl Iterator<Item = (&'static str, String)> {
        let tables = [&self.profile, &self.names, &self.history, &self.prior, &self.costs];
        TableFiles::KEYS
            .into_iter()
            .zip(tables)
            .filter_map(|(key, table)| Some((key, table.written()?)))
    }

    /// The hard instance whose targets are this entry's pairs.
    pub fn lower_bound(&self) -> Option<LowerBound> {
        match &self.source {
            Input::Generated(generator) if self.pairs.file.is_none() => generator.lower_bound,
            _ => None,
        }
    }
}
