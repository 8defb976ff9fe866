//! The kinds of spanning tree.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::words::unknown;

/// The kind of spanning tree to build from the root. `Display` and `FromStr` use the kind's name on
/// the command line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Spanning {
    /// A depth-first search that tries neighbours in the order of their ids.
    #[default]
    Dfs,
    /// A breadth-first search that queues neighbours in the order of their ids.
    Bfs,
    /// A depth-first search that tries neighbours in one random order of all the vertices, which is
    /// drawn from the [seed](crate::Builder::seed).
    DfsRandom,
    /// No spanning tree: searches by directions run on the graph itself, and any neighbour on a
    /// shortest path is a true answer. A breadth-first tree is still built, to number the vertices.
    /// A [`View`](crate::View) and the tree's figures in [`Info`](crate::Info) describe that tree.
    None,
}

const NAMES: [&str; 4] = ["dfs", "bfs", "dfs-random", "none"];

impl fmt::Display for Spanning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize])
    }
}

impl FromStr for Spanning {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut kinds = [Self::Dfs, Self::Bfs, Self::DfsRandom, Self::None].into_iter();
        let found = kinds.find(|kind| name.trim().eq_ignore_ascii_case(NAMES[*kind as usize]));
        found.ok_or_else(|| Error::Invalid(unknown("tree", name, &NAMES)))
    }
}

/// A kind of spanning tree, with its seed if the kind is random.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Method {
    pub kind: Spanning,
    pub seed: Option<u64>,
}

impl Method {
    pub fn new(kind: Spanning, seed: u64) -> Self {
        Self { kind, seed: (kind == Spanning::DfsRandom).then_some(seed) }
    }

    /// The text that this method adds to the key under which a sweep saves its work. The default
    /// method adds nothing, so work that was saved without a method in its key is still found.
    pub fn key(self) -> Option<String> {
        (self != Self::default()).then(|| self.to_string())
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        self.seed.map_or(Ok(()), |seed| write!(f, " with seed {seed}"))
    }
}
