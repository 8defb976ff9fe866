//! Asking the weighted centroid of what is still possible, under a prior on the prediction's error.
//!
//! Every answer at least halves the remaining weight, so a target of weight w out of W takes at
//! most 1 + log2(W / w) queries. A [`Profile`] gives each *shell*, a band of distances, its share
//! of the weight, and a shell's vertices share it equally. The weights are then constant between
//! the shells' borders, so a search costs time for the borders alone, not for the vertices within.

mod profile;
mod shells;
mod weights;

pub use profile::{Fit, Profile};
pub use weights::Weights;

use super::oracle::{Oracle, Outcome};
use crate::tree::{Shape, Vertex};
use shells::Shells;
use weights::Step;

/// All the weight. Weights are integers, so that halving is exact and every platform agrees.
const WHOLE: f64 = (1u64 << 62) as f64;

#[derive(Default)]
pub struct Buffers {
    shells: Shells,
    steps: Vec<Step>,
    weights: Weights,
}

/// Asks the prediction, and spreads the weight over the side that its answer points to.
pub fn search(
    shape: &Shape<'_>,
    profile: &Profile,
    buffers: &mut Buffers,
    prediction: Vertex,
    oracle: &mut impl Oracle,
) -> Outcome {
    let answer = oracle.ask(prediction)?;
    let Buffers { shells, steps, weights } = buffers;
    steps.clear();
    shells.spread(shape, profile, prediction, Some(answer), WHOLE, steps);
    weights.set(shape, steps);
    halve(shape, weights, oracle)
}

/// The weights of several guesses, each blurred by the profile. Their shares must sum to 1.
pub fn blur(shape: &Shape<'_>, profile: &Profile, guesses: &[(Vertex, f64)]) -> Weights {
    // One unit for every vertex makes up for rounding down, and leaves none without weight.
    let mut steps = vec![Step::new(Vertex::ROOT, 1)];
    let (mut shells, mut merged) = (Shells::default(), 0);
    for &(guess, share) in guesses {
        shells.spread(shape, profile, guess, None, share * WHOLE, &mut steps);
        // There is at most a step a vertex once they are merged, however many guesses there are.
        if steps.len() > merged + merged / 2 + (1 << 16) {
            Step::merge(&mut steps);
            merged = steps.len();
        }
    }
    let mut weights = Weights::default();
    weights.set(shape, &mut steps);
    weights
}

pub fn halve(shape: &Shape<'_>, weights: &mut Weights, oracle: &mut impl Oracle) -> Outcome {
    loop {
        let centroid = weights.centroid(shape);
        weights.narrow(shape, centroid, oracle.ask(centroid)?);
    }
}
