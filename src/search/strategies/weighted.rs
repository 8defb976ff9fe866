//! The strategy `weighted` asks the weighted centroid of the vertices that are still possible.
//! Their weights come from a prior on the prediction's error.
//!
//! Every answer at least halves the remaining weight, so a target of weight w out of W takes at
//! most 1 + log2(W / w) queries. A [`Profile`] gives each *shell*, a band of distances, its share
//! of the weight, and a shell's vertices share it equally. The weights are then constant between
//! the shells' borders, so a search costs time for the borders alone, not for the vertices within.

use std::borrow::Cow;

use super::oracle::{DirectionOracle, Outcome};
use crate::search::prior::{Density, Metric, Profile, Shells, WHOLE, WeightChange, Weights, blur};
use crate::search::settings::parameters::Parameters;
use crate::tree::{Shape, Vertex};

/// The weights and queries of the last search. The next search reuses them for as long as its
/// prediction and answers are the same, which saves time and does not change what it asks. Both
/// searches must have the same tree and profile.
#[derive(Default)]
pub struct LastSearch {
    shells: Shells,
    steps: Vec<WeightChange>,
    /// The first query, which is the prediction, and its answer.
    opening: Option<(Vertex, Vertex)>,
    /// One turn for each query after the prediction. Only the first `known` are valid, and the rest
    /// are kept for their buffers.
    turns: Vec<Turn>,
    known: usize,
}

#[derive(Default)]
struct Turn {
    weights: Weights,
    centroid: Vertex,
    /// The answer at `centroid` that led to the next turn. It is valid only if the next turn is.
    answer: Vertex,
}

/// Asks the prediction, and spreads the weight over the side that its answer points to.
pub fn search(
    shape: &Shape<'_>,
    profile: &Profile,
    last_search: &mut LastSearch,
    prediction: Vertex,
    oracle: &mut impl DirectionOracle,
) -> Outcome {
    let LastSearch { shells, steps, opening, turns, known } = last_search;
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

/// The weights before any query, from guesses whose shares sum to 1. Every vertex gets at least 1, so
/// once the guesses' weight is ruled out, halving the weight is halving the vertices.
pub fn first_weights(
    shape: &Shape<'_>,
    profile: &Profile,
    guesses: &[(Vertex, f64)],
    parameters: Parameters,
) -> Weights {
    let (trust, end) = (parameters.trust(), Vertex(shape.len()));
    let even = 1 + ((1.0 - trust) * WHOLE / f64::from(shape.len())) as u64;
    let mut steps = vec![WeightChange::new(Vertex::ROOT, even), WeightChange::new(end, 0)];
    let trusted = guesses.iter().map(|&(guess, share)| (guess, trust * share));
    if parameters.blur {
        return blur(shape, profile, trusted, steps);
    }
    for (guess, share) in trusted {
        let weight = (share * WHOLE) as u64;
        steps.push(WeightChange::new(guess, weight));
        steps.push(WeightChange::new(guess.down(1), weight.wrapping_neg()));
    }
    Weights::of_changes(steps)
}

/// The same as real numbers, for a graph with cycles.
pub fn first_density(
    metric: &dyn Metric,
    profile: &Profile,
    guesses: &[(Vertex, f64)],
    parameters: Parameters,
) -> Density {
    let (trust, vertices) = (parameters.trust(), metric.vertex_count());
    let (guessed, least) = match parameters.blur {
        true => (metric.blurred(profile, guesses), 0.0),
        false => (Density::of_points(vertices, guesses, 0.0), f64::from(vertices) / WHOLE),
    };
    let even = Density::even(vertices, (1.0 - trust).max(least));
    guessed.combine(&even, |guessed, even| trust * guessed + even)
}

/// Asks weighted centroids under any `prior`, such as one from several guesses.
pub fn halve(shape: &Shape<'_>, prior: &Weights, oracle: &mut impl DirectionOracle) -> Outcome {
    let (mut weights, mut spare) = (Cow::Borrowed(prior), Weights::default());
    loop {
        let centroid = weights.centroid(shape);
        spare.narrow(shape, &weights, centroid, oracle.ask(centroid)?);
        match &mut weights {
            Cow::Owned(weights) => std::mem::swap(weights, &mut spare),
            Cow::Borrowed(_) => weights = Cow::Owned(std::mem::take(&mut spare)),
        }
    }
}
