//! One dataset of a sweep, and its runs.

use std::fmt;
use std::path::PathBuf;

use crate::base::error::Result;
use crate::eval::{Experiment, read_profile};
use crate::generate::{Generator, LowerBound};
use crate::input::ReadOptions;
use crate::report::Published;
use crate::store::Tree;

/// A file that the config names.
#[derive(Clone)]
pub struct NamedFile {
    pub written: String,
    pub path: PathBuf,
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

#[derive(Clone, PartialEq)]
pub enum Root {
    Peripheral,
    Named(String),
    /// The nth drawn uniformly from the tree.
    Random(u64),
}

/// A `[[dataset]]`, with the top-level keys that it does not override.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub source: Input,
    pub options: ReadOptions,
    pub memory: u64,
    pub experiment: Experiment<'static>,
    pub pairs: Option<NamedFile>,
    pub profile: Option<NamedFile>,
    pub published: Option<Published>,
    pub roots: Vec<Root>,
    pub random_roots: u64,
    pub seeds: Vec<u64>,
}

/// One root and one seed of an entry.
pub struct Variant {
    pub name: String,
    pub root: Root,
    pub seed: u64,
}

impl Entry {
    pub fn all_roots(&self) -> Vec<Root> {
        self.roots.iter().cloned().chain((1..=self.random_roots).map(Root::Random)).collect()
    }

    pub fn variants(&self) -> Vec<Variant> {
        let roots = self.all_roots();
        let variant = |root: &Root, seed: u64| {
            let mut name = self.name.clone();
            match root {
                Root::Named(id) if roots.len() > 1 => name += &format!(" root={id}"),
                Root::Random(number) => name += &format!(" random-root={number}"),
                _ => {}
            }
            if self.seeds.len() > 1 {
                name += &format!(" seed={seed}");
            }
            Variant { name, root: root.clone(), seed }
        };
        roots.iter().flat_map(|root| self.seeds.iter().map(|&seed| variant(root, seed))).collect()
    }

    pub fn experiment(&self, variant: &Variant, tree: &Tree) -> Result<Experiment<'static>> {
        let profile =
            self.profile.as_ref().map(|file| read_profile(tree, &file.path)).transpose()?;
        Ok(self.experiment.clone().seed(variant.seed).profile(profile.unwrap_or_default()))
    }

    /// The hard instance whose targets are this entry's pairs.
    pub fn lower_bound(&self) -> Option<LowerBound> {
        match &self.source {
            Input::Generated(generator) if self.pairs.is_none() => generator.lower_bound,
            _ => None,
        }
    }
}
