//! One dataset of a sweep, and its runs.

use std::fmt;
use std::path::PathBuf;

use crate::eval::Experiment;
use crate::generate::{Generator, LowerBound};
use crate::report::Published;
use crate::search::Question;
use crate::store::Spanning;

#[derive(Clone)]
pub enum Input {
    /// A file, a store, or the parts of a table. The text has the paths as the config spells them.
    Paths(Vec<PathBuf>, String),
    Generated(std::sync::Arc<Generator>),
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Paths(_, written) => f.write_str(written),
            Self::Generated(generator) => write!(f, "kspine generate {}", generator.description),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Root {
    Peripheral,
    /// The root that the file gives, which yes/no questions take by default.
    FilesOwn,
    Named(String),
    /// A vertex that is drawn uniformly from the tree. The number counts such roots from 1.
    Random(u64),
}

/// A `[[dataset]]`, with the top-level keys that it does not override.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// The dataset is to be run. If not, the report only shows what is saved of it.
    pub is_wanted: bool,
    pub source: Input,
    /// A generated graph's file lists its edges in order. That changes times, but no result.
    pub is_sorted: bool,
    pub memory: u64,
    pub experiment: Experiment<'static>,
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

    pub fn has_pairs(&self) -> bool {
        self.experiment.tables.files.contains_key("pairs")
    }

    /// The hard instance whose targets are this entry's pairs.
    pub fn lower_bound(&self) -> Option<LowerBound> {
        match &self.source {
            Input::Generated(generator) if !self.has_pairs() => generator.lower_bound,
            _ => None,
        }
    }
}
