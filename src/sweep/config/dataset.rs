//! One dataset of a sweep, and its runs.

use std::fmt;
use std::path::PathBuf;

use crate::eval::Experiment;
use crate::generate::{Generator, LowerBound, Recipe};
use crate::report::{Published, is_pooled};
use crate::search::Question;
use crate::store::{DEFAULT_MEMORY, Spanning};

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

/// A `[[dataset]]`, with the top-level keys that it does not override. A dataset with a grid has an
/// entry for each combination of the grid's values.
#[derive(Clone)]
pub struct Entry {
    /// The dataset's name.
    pub graph: String,
    /// Each key of the grid that varies, with its value here.
    pub varied: Vec<(String, String)>,
    /// The dataset is to be run. If not, the report only shows what is saved of it.
    pub is_wanted: bool,
    pub source: Input,
    /// The settings from which a generated `source` is made.
    pub recipe: Option<Recipe>,
    /// Pairs are drawn even on a hard instance, which has targets of its own.
    pub draws_pairs: bool,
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

impl Default for Entry {
    fn default() -> Self {
        let experiment = Experiment::new();
        Self {
            graph: String::new(),
            varied: Vec::new(),
            is_wanted: true,
            source: Input::Paths(Vec::new(), String::new()),
            recipe: None,
            draws_pairs: false,
            is_sorted: false,
            memory: DEFAULT_MEMORY,
            seeds: vec![experiment.seed],
            experiment,
            published: None,
            roots: vec![Root::Peripheral],
            trees: vec![None],
            random_roots: 0,
        }
    }
}

/// One root, one kind of tree and one seed of an entry.
pub struct Variant {
    pub name: String,
    pub root: Root,
    pub tree: Option<Spanning>,
    pub seed: u64,
}

impl Entry {
    fn name_with(&self, is_named: impl Fn(&str) -> bool) -> String {
        let named = self.varied.iter().filter(|(key, _)| is_named(key));
        named.fold(self.graph.clone(), |name, (key, value)| format!("{name} {key}={value}"))
    }

    /// The dataset's name, followed by the values that vary.
    pub fn name(&self) -> String {
        self.name_with(|_| true)
    }

    /// The name that it shares with the entries whose generators differ only in their seeds.
    pub fn family(&self) -> String {
        self.name_with(|key| !is_pooled(key))
    }

    pub fn run_count(&self) -> u64 {
        let lists = [self.all_roots().len(), self.trees.len(), self.seeds.len()];
        lists.into_iter().fold(1, |count: u64, length| count.saturating_mul(length as u64))
    }

    /// Every key that varies, with its value in one run. `root` is the id of that run's root.
    pub fn varied_in(&self, run: &Variant, root: &str) -> Vec<(String, String)> {
        let lists = [
            ("root", self.all_roots().len(), root.to_owned()),
            ("tree", self.trees.len(), run.tree.unwrap_or_default().to_string()),
            ("seed", self.seeds.len(), run.seed.to_string()),
        ];
        let lists = lists.into_iter().filter(|list| list.1 > 1);
        self.varied
            .iter()
            .cloned()
            .chain(lists.map(|(key, _, value)| (key.into(), value)))
            .collect()
    }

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
            let mut name = self.name();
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
            Input::Generated(generator) if !self.has_pairs() && !self.draws_pairs => {
                generator.lower_bound
            }
            _ => None,
        }
    }
}
