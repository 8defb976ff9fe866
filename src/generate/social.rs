//! A social graph: Chung and Lu's model, in which each end of an edge is drawn by popularity.
//!
//! Most degrees follow an exponential law and the top ones a power law. The first n - 1 edges form
//! a random tree, so the graph is connected. Ids are shuffled and edges come in no order, which is
//! the hard case for a reader. A few edges repeat.

use std::ops::Range;

use super::GraphModel;
use crate::base::random::Random;

pub struct Social {
    vertices: u64,
    edges: u64,
    /// `multiplier / vertices` as a 64-bit fixed-point fraction. The multiplier is coprime to
    /// `vertices`, so multiplying by it modulo `vertices` permutes the vertices.
    shuffle: u64,
}

impl Social {
    pub fn new(vertices: u64, edges: u64) -> Self {
        let is_coprime = |&multiplier: &u64| {
            let (mut a, mut b) = (vertices, multiplier);
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a == 1
        };
        let multiplier = (vertices * 618 / 1000..).find(is_coprime).unwrap_or(1);
        Self {
            vertices,
            edges,
            shuffle: (u128::from(multiplier) << 64).div_ceil(vertices.into()) as u64,
        }
    }

    /// The vertex with this rank in popularity: `(rank + 1) * multiplier % vertices`, computed
    /// without a division.
    fn vertex(&self, rank: u64) -> u64 {
        ((u128::from((rank + 1).wrapping_mul(self.shuffle)) * u128::from(self.vertices)) >> 64)
            as u64
    }
}

/// Draws a rank in popularity below `bound`. Low ranks are the most likely.
fn popular(bound: u64, random: &mut Random) -> u64 {
    let (first, second, squared) = (random.unit(), random.unit(), random.below(4) == 0);
    (first * std::hint::select_unpredictable(squared, first, second) * bound as f64) as u64
}

impl GraphModel for Social {
    fn vertices(&self) -> u64 {
        self.vertices
    }

    fn steps(&self) -> u64 {
        self.edges
    }

    fn emit(&self, steps: Range<u64>, random: &mut Random, edges: &mut Vec<[u64; 2]>) {
        edges.extend(steps.map(|step| {
            let is_tree = step + 1 < self.vertices;
            let first = if is_tree { step + 1 } else { popular(self.vertices, random) };
            let second = popular(if is_tree { first } else { self.vertices - 1 }, random);
            [first, second + u64::from(second >= first)].map(|rank| self.vertex(rank))
        }));
    }
}
