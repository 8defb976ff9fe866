//! The one use that a prior makes of distances: spreading weight around guesses. A tree implements
//! it here, and a graph with cycles in `space/graph.rs`.

use super::{Density, Profile, WeightChange, blur};
use crate::tree::{Shape, Vertex};

pub trait Metric {
    fn vertex_count(&self) -> u32;

    /// Spreads the weight of each guess over the vertices around it, by their distance from it and
    /// as `profile` says. Every vertex gets some weight, and the weights sum to 1.
    fn blurred(&self, profile: &Profile, guesses: &[(Vertex, f64)]) -> Density;
}

impl Metric for Shape<'_> {
    fn vertex_count(&self) -> u32 {
        self.len()
    }

    fn blurred(&self, profile: &Profile, guesses: &[(Vertex, f64)]) -> Density {
        let total: f64 = guesses.iter().map(|guess| guess.1).sum();
        let shares = guesses.iter().map(|&(guess, weight)| (guess, weight / total));
        // Every vertex starts with a weight of 1, so that none has 0 after the shares are rounded down.
        let weights = blur(self, profile, shares, vec![WeightChange::new(Vertex::ROOT, 1)]);
        Density::new(self.len(), weights.ranges().map(|(range, each)| (range.start, each as f64)))
            .with_total(1.0)
    }
}
