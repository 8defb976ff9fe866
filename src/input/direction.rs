//! Records what a file says about the direction of its edges, since the graph that is built from it
//! is undirected.

use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::ids::Key;
use crate::base::parallel::lock;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// The edges have no direction, or they form a directed cycle.
    #[default]
    None,
    /// The edges, directed as the file lists them, form no cycle, as in a history.
    Acyclic,
    /// Each edge joins a child to its parent.
    Parents,
    /// Each edge joins a child to its parent, and the vertices are the commits of a history.
    Commits,
}

/// The edges with the direction in which the file lists them. If there are more than
/// [`Arrows::MOST`], none is kept.
#[derive(Default)]
pub struct Arrows(Mutex<Option<Vec<[Key; 2]>>>);

impl Arrows {
    pub const MOST: usize = 1 << 21;

    /// A list that keeps the edges that are added. `Arrows::default()` discards them instead.
    pub fn new() -> Self {
        Self(Mutex::new(Some(Vec::new())))
    }

    pub fn add(&self, edges: &[[Key; 2]]) {
        let mut arrows = lock(&self.0);
        arrows.take_if(|all| all.len() + edges.len() > Self::MOST);
        if let Some(all) = arrows.as_mut() {
            all.extend_from_slice(edges);
        }
    }

    /// The edges, or none if there were too many.
    pub fn take(&self) -> Vec<[Key; 2]> {
        lock(&self.0).take().unwrap_or_default()
    }
}
