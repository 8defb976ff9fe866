//! Generates a tree from a function that gives each vertex's parent.

use std::ops::Range;

use super::GraphModel;
use crate::base::random::Random;

pub struct Parents<F> {
    vertices: u64,
    parent: F,
}

impl<F: Fn(u64, &mut Random) -> u64 + Sync + 'static> Parents<F> {
    /// `parent` returns a vertex's parent. It is called for every vertex except 0, the root.
    pub(super) fn boxed(vertices: u64, parent: F) -> Box<dyn GraphModel> {
        Box::new(Self { vertices, parent })
    }
}

impl<F: Fn(u64, &mut Random) -> u64 + Sync> GraphModel for Parents<F> {
    fn vertices(&self) -> u64 {
        self.vertices
    }

    fn steps(&self) -> u64 {
        self.vertices - 1
    }

    fn emit(&self, steps: Range<u64>, random: &mut Random, edges: &mut Vec<[u64; 2]>) {
        edges.extend(steps.map(|step| [step + 1, (self.parent)(step + 1, random)]));
    }
}
