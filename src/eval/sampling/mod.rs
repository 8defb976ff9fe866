//! Which pairs an experiment searches: its distances, and exactly uniform draws at each.

pub mod distances;
pub mod draws;
pub mod pair_table;

use crate::tree::{Shape, Vertex};

/// A prediction and a target, with the distance between them.
#[derive(Clone, Copy)]
pub struct Pair {
    pub prediction: Vertex,
    pub target: Vertex,
    pub distance: u32,
}

impl Pair {
    pub fn new(shape: &Shape<'_>, prediction: Vertex, target: Vertex) -> Self {
        Self { prediction, target, distance: shape.distance(prediction, target) }
    }
}
