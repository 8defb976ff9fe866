//! Which pairs an experiment searches: its distances, and exactly uniform draws at each.

pub mod distances;
pub mod draws;
pub mod graph_draws;
pub mod levels;
pub mod pair_table;

use crate::tree::Vertex;

/// A prediction and a target, with the distance between them.
#[derive(Clone, Copy)]
pub struct Pair {
    pub prediction: Vertex,
    pub target: Vertex,
    pub distance: u32,
}

impl Pair {
    /// For a search that has only a target. No strategy looks at this pair's prediction.
    pub fn without_prediction(target: Vertex) -> Self {
        Self { prediction: Vertex::ROOT, target, distance: 0 }
    }
}
