//! The strategies for the paper's oracle. Each is a plain function of the tree, the prediction and
//! a `DirectionOracle`, and never sees the target. The paper's Algorithm 1 is in `spine.rs`.

pub mod bounds;
mod centroid;
pub mod custom;
pub mod label;
pub mod minimax;
pub mod oracle;
mod robust;
mod spine;
mod trace;
pub mod weighted;

use std::sync::Arc;

use super::prior::{Guesses, Profile, Weights};
use super::settings::parameters::Parameters;
use super::settings::strategy::Strategy;
use crate::store::Tables;
use crate::tree::Vertex;
use label::Label;
use oracle::{DirectionOracle, Outcome};
use spine::Growth;

/// Runs any strategy of this module on one tree. It keeps its buffers from one search to the next,
/// so that a search allocates nothing.
pub struct Plain<'a> {
    tables: Tables<'a>,
    profile: &'a Profile,
    candidates: robust::Candidates,
    weighted: weighted::LastSearch,
    /// The weights of the last search by `weighted` with parameters, and what they were made from.
    tuned_weights: Option<((Parameters, Vertex), Weights)>,
    /// The same for its last search from several guesses.
    guessed_weights: Option<((Parameters, Arc<Guesses>), Weights)>,
    minimax: minimax::Plan,
}

impl<'a> Plain<'a> {
    pub fn new(tables: Tables<'a>, profile: &'a Profile) -> Self {
        let (candidates, weighted, tuned_weights, guessed_weights, minimax) = Default::default();
        Self { tables, profile, candidates, weighted, tuned_weights, guessed_weights, minimax }
    }

    /// Runs a strategy with any parameters.
    pub fn run_tuned(
        &mut self,
        Label { strategy, parameters, .. }: Label,
        start: Vertex,
        oracle: &mut impl DirectionOracle,
    ) -> Outcome {
        let shape = &self.tables.shape;
        if strategy == Strategy::Minimax {
            self.minimax.prepare(&self.tables, parameters, start);
            return self.minimax.search(&self.tables, oracle);
        } else if strategy != Strategy::Weighted || parameters == Parameters::DEFAULT {
            let growth = move |offset| parameters.grown(offset);
            return self.run_with(strategy, start, growth, parameters.remember, oracle);
        }
        let kept = self.tuned_weights.take().filter(|(key, _)| *key == (parameters, start));
        let fresh = || weighted::first_weights(shape, self.profile, &[(start, 1.0)], parameters);
        let kept = kept.unwrap_or_else(|| ((parameters, start), fresh()));
        weighted::halve(shape, &self.tuned_weights.insert(kept).1, oracle)
    }

    /// Runs `weighted` from several guesses.
    pub fn run_from_guesses(
        &mut self,
        parameters: Parameters,
        guesses: &Arc<Guesses>,
        oracle: &mut impl DirectionOracle,
    ) -> Outcome {
        let shape = &self.tables.shape;
        let is_same = |key: &(_, _)| key.0 == parameters && Arc::ptr_eq(&key.1, guesses);
        let kept = self.guessed_weights.take().filter(|(key, _)| is_same(key));
        let fresh = || weighted::first_weights(shape, self.profile, &guesses.shares, parameters);
        let kept = kept.unwrap_or_else(|| ((parameters, Arc::clone(guesses)), fresh()));
        weighted::halve(shape, &self.guessed_weights.insert(kept).1, oracle)
    }

    /// The `c` of the guarantee of the last search by `minimax`.
    pub fn minimax_constant(&self) -> u32 {
        self.minimax.constant
    }

    /// Runs a strategy with its default parameters, which the compiler then knows.
    #[inline(always)]
    pub fn run(
        &mut self,
        strategy: Strategy,
        start: Vertex,
        oracle: &mut impl DirectionOracle,
    ) -> Outcome {
        self.run_with(strategy, start, spine::doubled, true, oracle)
    }

    #[inline(always)]
    fn run_with(
        &mut self,
        strategy: Strategy,
        start: Vertex,
        growth: impl Growth,
        remembers: bool,
        oracle: &mut impl DirectionOracle,
    ) -> Outcome {
        let Self { tables, profile, candidates, weighted, .. } = self;
        match strategy {
            Strategy::Trace => trace::search(start, oracle),
            Strategy::Centroid => centroid::search(tables.centroids, oracle),
            Strategy::Spine => spine::search(&tables.spines, start, growth, remembers, oracle),
            Strategy::SpineTopdown => spine::topdown(&tables.spines, start, growth, oracle),
            Strategy::SpineLiteral => spine::literal(&tables.spines, start, growth, oracle),
            Strategy::Robust => robust::search(tables, candidates, start, growth, oracle),
            Strategy::Weighted => weighted::search(&tables.shape, profile, weighted, start, oracle),
            Strategy::Bayes | Strategy::Minimax | Strategy::Custom => {
                unreachable!("{strategy} has a way of its own")
            }
        }
    }
}
