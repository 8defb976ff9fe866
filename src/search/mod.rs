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
use crate::tree::{Shape, Vertex};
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
            Strategy::Spine => spine::search(&tables.spines, prediction, oracle),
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

    /// Appends the queries that `strategy` takes on each pair of a prediction and a target. Stops short
    /// at a search that does not end on its target.
    pub fn count(
        &mut self,
        strategy: Strategy,
        pairs: impl Iterator<Item = [Vertex; 2]>,
        counts: &mut Vec<u32>,
    ) {
        let shape = self.tables.shape;
        // A loop of its own for each of the quickest, with nothing else inlined into it.
        match strategy {
            Strategy::Centroid => count_each(shape, pairs, counts, |s, oracle| {
                self.run(Strategy::Centroid, s, oracle)
            }),
            Strategy::Spine => {
                count_each(shape, pairs, counts, |s, oracle| self.run(Strategy::Spine, s, oracle))
            }
            _ => count_each(shape, pairs, counts, |s, oracle| self.run(strategy, s, oracle)),
        }
    }
}

#[inline(never)]
fn count_each(
    shape: Shape<'_>,
    pairs: impl Iterator<Item = [Vertex; 2]>,
    counts: &mut Vec<u32>,
    mut search: impl FnMut(Vertex, &mut Truthful<'_>) -> Outcome,
) {
    for [prediction, target] in pairs {
        let mut oracle = Truthful::new(shape, target);
        let Err(stop) = search(prediction, &mut oracle);
        if stop.at != target {
            return;
        }
        counts.push(oracle.queries);
    }
}
