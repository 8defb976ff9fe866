//! Asking what promises most for its cost, which is the strategy `bayes`.

use super::interface::{Policy, State};
use crate::search::belief::Posterior;
use crate::search::query::Answer;
use crate::tree::Vertex;

/// Wrong answers leave every question something to tell, so cheap ones could be asked for ever. One
/// is asked only if it tells at least this much, or this share of what the richest would.
const SCANT: f64 = 1.0 / 64.0;

/// That share grows with the queries, and is 1 after so many.
const PATIENCE: f64 = 1024.0;

pub struct Greedy {
    /// The probability that the search may leave on other vertices than its target.
    pub slack: f64,
}

impl Policy for Greedy {
    fn next_query(&self, state: &State<'_>, aim: &Posterior) -> Option<Vertex> {
        let State { space, belief, prices, .. } = state;
        if !belief.evidence.is_noisy() {
            return (aim.candidates > 1).then(|| Some(space.best(&aim.weights, prices, 0.0)?.0))?;
        }
        let (vertex, worth) = best(state, aim, 0.0)?;
        if worth >= SCANT {
            return Some(vertex);
        }
        let (richest, most) =
            best(state, aim, prices.costs.as_ref().map_or(0.0, |all| all.dearest))?;
        // Without the top, "all fail now and then" may never be told from "none has the fault".
        // The search gives up once no question tells a quarter of a candidate's share of the slack.
        let is_hopeless = space.ends().is_some()
            && state.top().is_none()
            && 4.0 * most < self.slack / f64::from(aim.candidates);
        let share = (state.replies.len() as f64 / PATIENCE).clamp(SCANT, 1.0);
        best(state, aim, share * prices.of(richest)).map(|best| best.0).filter(|_| !is_hopeless)
    }
}

/// The best question for an oracle that may be wrong, and what it tells. The ends hardly split the
/// targets, but they show how often the test fails with and without the fault, and whether there is
/// one.
fn best(state: &State<'_>, aim: &Posterior, floor: f64) -> Option<(Vertex, f64)> {
    let State { space, belief, prices, .. } = state;
    let split = space.best(&aim.weights, prices, floor);
    let Some(ends) = space.ends() else { return split };
    let split = match state.branches() {
        Some(branches) => split.map(|split| branches.stay_on_one(split, &aim.weights, floor)),
        None => split,
    };
    let told =
        |vertex| (vertex, aim.information(&belief.evidence, &space.fits((vertex, Answer::Yes))));
    let score = |&(vertex, worth): &(Vertex, f64)| worth / prices.of(vertex).max(floor);
    let ends = ends.into_iter().filter(|&end| prices.can_ask(end));
    let choices = ends.chain(split.map(|split| split.0));
    choices.map(told).max_by(|a, b| score(a).total_cmp(&score(b)))
}
