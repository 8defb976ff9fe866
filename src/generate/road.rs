//! Generates a road-like graph: connected, planar, mostly of degree 2, with about 1.04 edges a
//! vertex.
//!
//! Junctions lie on a square grid. Each has a street to the junction on its left, to the junction
//! above, or to both, and perhaps a dead end. A junction owns twelve vertices: itself, and eleven
//! that are divided at random among its streets and its dead end.

use std::ops::Range;

use super::GraphModel;
use crate::base::random::Random;

const VERTICES_A_JUNCTION: u64 = 12;

pub struct Road {
    vertices: u64,
    columns: u64,
}

impl Road {
    pub fn new(vertices: u64) -> Self {
        Self { vertices, columns: vertices.div_ceil(VERTICES_A_JUNCTION).isqrt() }
    }
}

impl GraphModel for Road {
    fn vertices(&self) -> u64 {
        self.vertices
    }

    fn steps(&self) -> u64 {
        self.vertices.div_ceil(VERTICES_A_JUNCTION)
    }

    fn edges(&self) -> Option<u64> {
        None
    }

    fn emit(&self, junctions: Range<u64>, random: &mut Random, edges: &mut Vec<[u64; 2]>) {
        for junction in junctions {
            let left = (junction % self.columns > 0).then(|| junction - 1);
            let ends = match (left, junction.checked_sub(self.columns), random.below(4)) {
                (Some(left), Some(_), 0) => [Some(left), None],
                (Some(_), Some(above), 1) => [None, Some(above)],
                (left, above, _) => [left, above],
            };
            let junction_vertex = junction * VERTICES_A_JUNCTION;
            let mut free =
                junction_vertex + 1..self.vertices.min(junction_vertex + VERTICES_A_JUNCTION);
            for end in ends.into_iter().flatten().map(Some).chain([None]) {
                let spare = free.end - free.start;
                let length = if end.is_some() {
                    random.below(spare + 1).max(random.below(spare + 1))
                } else {
                    spare
                };
                let mut last = junction_vertex;
                for vertex in free
                    .by_ref()
                    .take(length as usize)
                    .chain(end.map(|end| end * VERTICES_A_JUNCTION))
                {
                    edges.push([std::mem::replace(&mut last, vertex), vertex]);
                }
            }
        }
    }
}
