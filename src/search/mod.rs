//! The search strategies, a file each. No I/O.
//!
//! A strategy is a plain function of the tree, the prediction and an [`Oracle`]. Evaluation runs it
//! against a simulated oracle, and [`Search`] against the answers so far, so both run the same
//! code.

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

/// A prediction and a target, with the distance between them.
#[derive(Clone, Copy)]
pub struct Pair {
    pub prediction: Vertex,
    pub target: Vertex,
    pub distance: u32,
}

/// Runs searches on one tree. It keeps its buffers, so that a search allocates nothing.
pub struct Searcher<'a> {
    tables: Tables<'a>,
    profile: &'a Profile,
    candidates: Candidates,
    weighted: weighted::Memory,
}

impl<'a> Searcher<'a> {
    pub fn new(tables: Tables<'a>, profile: &'a Profile) -> Self {
        Self {
            tables,
            profile,
            candidates: Candidates::default(),
            weighted: weighted::Memory::default(),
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

    /// Appends the queries that `strategy` takes on each pair. Stops short at a search that does
    /// not end on its target.
    pub fn count(&mut self, strategy: Strategy, pairs: &[Pair], counts: &mut Vec<u32>) {
        let tables = self.tables;
        // A loop of its own for each of the quickest, with nothing else inlined into it.
        match strategy {
            Strategy::Centroid => count_each(tables, pairs, counts, |s, oracle| {
                self.run(Strategy::Centroid, s, oracle)
            }),
            Strategy::Spine => {
                count_each(tables, pairs, counts, |s, oracle| self.run(Strategy::Spine, s, oracle))
            }
            _ => count_each(tables, pairs, counts, |s, oracle| self.run(strategy, s, oracle)),
        }
    }
}

#[inline(never)]
fn count_each(
    Tables { shape, spines, .. }: Tables<'_>,
    pairs: &[Pair],
    counts: &mut Vec<u32>,
    mut search: impl FnMut(Vertex, &mut Truthful<'_>) -> Outcome,
) {
    for (index, pair) in pairs.iter().enumerate() {
        // Half of a short search is waiting for memory, so later searches' tables are asked for
        // now.
        if let Some([_, near, _, far]) = pairs[index..].first_chunk() {
            shape.prefetch(far.prediction);
            shape.prefetch(far.target);
            spines.prefetch_seat(far.prediction);
            spines.prefetch_spine(near.prediction);
        }
        let mut oracle = Truthful::new(shape, pair.target);
        let Err(stop) = search(pair.prediction, &mut oracle);
        if stop.at != pair.target {
            return;
        }
        counts.push(oracle.queries);
    }
}
