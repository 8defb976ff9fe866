//! Asking the weighted centroid of what is still possible, under a prior on the prediction's error.
//!
//! Every answer at least halves the remaining weight, so a target of weight w out of W takes at
//! most 1 + log2(W / w) queries. A [`Profile`] gives each *shell*, a band of distances, its share
//! of the weight, and a shell's vertices share it equally. The weights are then constant between
//! the shells' borders, so a search costs time for the borders alone, not for the vertices within.

use super::oracle::{Oracle, Outcome};
use crate::search::prior::{Profile, Shells, Step, WHOLE, Weights};
use crate::tree::{Shape, Vertex};

/// The last search, as far as it went. The next one takes over all that the two have in common, and
/// so asks what it would have asked anyway. It must have the same tree and profile.
#[derive(Default)]
pub struct Memory {
    shells: Shells,
    steps: Vec<Step>,
    /// The prediction and its answer.
    opening: Option<(Vertex, Vertex)>,
    /// One for each query after that. Those past `known` only keep their buffers.
    turns: Vec<Turn>,
    known: usize,
}

#[derive(Default)]
struct Turn {
    weights: Weights,
    centroid: Vertex,
    /// The answer that led to the next turn, if that is known.
    answer: Vertex,
}

/// Asks the prediction, and spreads the weight over the side that its answer points to.
pub fn search(
    shape: &Shape<'_>,
    profile: &Profile,
    memory: &mut Memory,
    prediction: Vertex,
    oracle: &mut impl Oracle,
) -> Outcome {
    let Memory { shells, steps, opening, turns, known } = memory;
    let answer = oracle.ask(prediction)?;
    if opening.replace((prediction, answer)) != Some((prediction, answer)) {
        steps.clear();
        shells.spread(shape, profile, prediction, Some(answer), WHOLE, steps);
        turns.resize_with(turns.len().max(1), Turn::default);
        turns[0].weights.set(steps);
        (turns[0].centroid, *known) = (turns[0].weights.centroid(shape), 1);
    }
    let mut turn = 0;
    loop {
        let answer = oracle.ask(turns[turn].centroid)?;
        if turn + 1 == *known || answer != turns[turn].answer {
            *known = turn + 2;
            turns.resize_with(turns.len().max(*known), Turn::default);
            let (last, next) = turns[turn..].split_at_mut(1);
            let (last, next) = (&mut last[0], &mut next[0]);
            next.weights.narrow(shape, &last.weights, last.centroid, answer);
            (last.answer, next.centroid) = (answer, next.weights.centroid(shape));
        }
        turn += 1;
    }
}

pub fn halve(shape: &Shape<'_>, prior: &Weights, oracle: &mut impl Oracle) -> Outcome {
    let (mut weights, mut spare) = (prior.clone(), Weights::default());
    loop {
        let centroid = weights.centroid(shape);
        spare.narrow(shape, &weights, centroid, oracle.ask(centroid)?);
        std::mem::swap(&mut weights, &mut spare);
    }
}
