//! The search strategies, a file each. No I/O.
//!
//! A strategy is a plain function of the tree, the prediction and an [`Oracle`]. Evaluation runs it
//! against a simulated oracle, and [`Search`] against the answers so far, so both run the same code.

mod candidates;
mod centroid;
mod oracle;
mod robust;
mod spine;
mod steps;
mod strategy;
mod trace;
mod weighted;

pub use steps::Search;
pub use strategy::Strategy;
pub use weighted::{Fit, Profile};

use crate::store::Tables;
use crate::tree::Vertex;
use candidates::Candidates;
use oracle::{Oracle, Outcome, Truthful};

/// Runs searches on one tree. It keeps its buffers, so that a search allocates nothing.
pub struct Searcher<'a> {
    tables: Tables<'a>,
    profile: &'a Profile,
    candidates: Candidates,
    weighted: weighted::Buffers,
}

impl<'a> Searcher<'a> {
    pub fn new(tables: Tables<'a>, profile: &'a Profile) -> Self {
        Self {
            tables,
            profile,
            candidates: Candidates::default(),
            weighted: weighted::Buffers::default(),
        }
    }

    #[inline(always)]
    fn run(&mut self, strategy: Strategy, prediction: Vertex, oracle: &mut impl Oracle) -> Outcome {
        let tables = &self.tables;
        match strategy {
            Strategy::Trace => trace::search(prediction, oracle),
            Strategy::Centroid => centroid::search(tables.centroids, oracle),
            Strategy::Spine => spine::search(tables, prediction, oracle),
            Strategy::SpineTopdown => spine::topdown(&tables.spines, prediction, oracle),
            Strategy::SpineLiteral => spine::literal(&tables.spines, prediction, oracle),
            Strategy::Robust => robust::search(tables, &mut self.candidates, prediction, oracle),
            Strategy::Weighted => weighted::search(
                &tables.shape,
                self.profile,
                &mut self.weighted,
                prediction,
                oracle,
            ),
        }
    }

    /// The queries that `strategy` takes to reach `target`, or `None` if it does not end there.
    #[inline]
    pub fn count(&mut self, strategy: Strategy, prediction: Vertex, target: Vertex) -> Option<u32> {
        let mut oracle = Truthful::new(self.tables.shape, target);
        let Err(stop) = self.run(strategy, prediction, &mut oracle);
        (stop.at == target).then_some(oracle.queries)
    }
}
