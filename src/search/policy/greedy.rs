//! The policy of the strategy `bayes`: ask the question with the most information for its cost. The
//! space finds that question, and this file adds the rules for an oracle that may be wrong.

use super::interface::{Policy, State};
use crate::search::belief::Posterior;
use crate::search::query::Answer;
use crate::tree::Vertex;

/// If answers can be wrong, every question tells a little, so cheap questions could be asked for
/// ever. So a question is asked only if it gives at least this much information, or at least this
/// share of what the most informative question would give.
const SCANT: f64 = 1.0 / 64.0;

/// The share in `SCANT` grows with the number of queries, and reaches 1 after this many.
const PATIENCE: f64 = 1024.0;

pub struct Greedy {
    /// 1 minus the confidence: the probability that may be left on other vertices when the search
    /// ends.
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
        // If the top (see `Space::ends`) cannot be asked, "every vertex fails now and then" may
        // never be told from "no vertex has the fault". The search then gives up once the best
        // question's information is less than a quarter of the slack for each candidate.
        let is_hopeless = space.ends().is_some()
            && state.top().is_none()
            && 4.0 * most < self.slack / f64::from(aim.candidates);
        let share = (state.replies.len() as f64 / PATIENCE).clamp(SCANT, 1.0);
        best(state, aim, share * prices.of(richest)).map(|best| best.0).filter(|_| !is_hopeless)
    }
}

/// The best question for an oracle that may be wrong, and its information. The two ends of the
/// space are considered too. They hardly split the targets, but they show how often the test fails
/// with and without the fault, and whether there is a fault at all.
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
