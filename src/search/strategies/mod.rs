//! The strategies for the paper's oracle. Each is a plain function of the tree, the prediction and
//! a `DirectionOracle`, and never sees the target. The paper's Algorithm 1 is in `spine.rs`.

mod centroid;
pub mod custom;
pub mod label;
pub mod oracle;
mod robust;
mod spine;
mod trace;
pub mod weighted;

use super::prior::Profile;
use super::settings::strategy::Strategy;
use crate::store::Tables;
use crate::tree::Vertex;
use oracle::{DirectionOracle, Outcome};

/// Runs any strategy of this module on one tree. It keeps its buffers from one search to the next,
/// so that a search allocates nothing.
pub struct Plain<'a> {
    tables: Tables<'a>,
    profile: &'a Profile,
    candidates: robust::Candidates,
    weighted: weighted::LastSearch,
}

impl<'a> Plain<'a> {
    pub fn new(tables: Tables<'a>, profile: &'a Profile) -> Self {
        Self { tables, profile, candidates: Default::default(), weighted: Default::default() }
    }

    #[inline(always)]
    pub fn run(
        &mut self,
        strategy: Strategy,
        start: Vertex,
        oracle: &mut impl DirectionOracle,
    ) -> Outcome {
        let Self { tables, profile, candidates, weighted } = self;
        match strategy {
            Strategy::Trace => trace::search(start, oracle),
            Strategy::Centroid => centroid::search(tables.centroids, oracle),
            Strategy::Spine => spine::search(&tables.spines, start, oracle),
            Strategy::SpineTopdown => spine::topdown(&tables.spines, start, oracle),
            Strategy::SpineLiteral => spine::literal(&tables.spines, start, oracle),
            Strategy::Robust => robust::search(tables, candidates, start, oracle),
            Strategy::Weighted => weighted::search(&tables.shape, profile, weighted, start, oracle),
            Strategy::Bayes | Strategy::Custom => unreachable!("{strategy} has a way of its own"),
        }
    }
}
