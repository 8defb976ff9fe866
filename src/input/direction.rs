//! What an input says about the direction of its edges, which the graph itself does not keep.

use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::ids::Key;
use crate::base::parallel::lock;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// It has none, or the edges go round in a circle.
    #[default]
    None,
    /// As they are listed, the edges never lead back, as in a history.
    Acyclic,
    /// Each edge joins a child to its parent.
    Parents,
    /// The same, in a history of commits.
    Commits,
}

/// Edges as they are listed. If there are too many, none is kept.
#[derive(Default)]
pub struct Arrows(Mutex<Option<Vec<[Key; 2]>>>);

impl Arrows {
    pub const MOST: usize = 1 << 21;

    /// Unlike the default, which keeps nothing, this keeps the edges that are added.
    pub fn new() -> Self {
        Self(Mutex::new(Some(Vec::new())))
    }

    pub fn add(&self, edges: &[[Key; 2]]) {
        let mut arrows = lock(&self.0);
        arrows.take_if(|all| all.len() + edges.len() > Self::MOST);
        arrows.iter_mut().for_each(|all| all.extend_from_slice(edges));
    }

    /// The edges, or none if there were too many.
    pub fn take(&self) -> Vec<[Key; 2]> {
        lock(&self.0).take().unwrap_or_default()
    }
}
