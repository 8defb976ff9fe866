//! Choosing several queries together, to be answered at the same time.
//!
//! The queries that are under way can be answered in several ways, and each combination of answers
//! is a *future*. The next query is what the search would ask in the likeliest future. On a path,
//! three queries chosen in this way cut the belief into quarters. Only the likeliest `jobs + 1`
//! futures are kept, each with its own copy of the search's state.

use std::ops::Range;

use super::search::Search;
use super::stopping::Decision;
use crate::search::policy::State;
use crate::search::query::Answer;
use crate::tree::Vertex;

/// A running query is dropped once one of its answers is this likely, unless it is the query that
/// the search would ask next, or answers can be wrong.
const FOREGONE: f64 = 0.99;

/// If answers can be wrong, every answer counts as at least this likely.
const SURPRISE: f64 = 0.05;

impl Search<'_> {
    /// The queries that should be under way, at most `jobs` of them. First come those of `running`
    /// that still matter, and then new ones.
    pub(crate) fn plan(&self, running: &[Vertex], jobs: usize) -> Vec<Vertex> {
        let Some(pending) = self.pending() else { return Vec::new() };
        let is_noisy = self.state.belief.evidence.is_noisy();
        let matters = |&vertex: &Vertex| {
            is_noisy
                || vertex == pending
                || outlook(&self.state, vertex).all(|(chance, _)| chance < FOREGONE)
        };
        let mut plan: Vec<_> = running.iter().copied().filter(matters).collect();
        if plan.is_empty() {
            plan.push(pending);
        }
        let (mut futures, mut known) = (Vec::new(), 0);
        while plan.len() < jobs {
            if known == 0 {
                futures.push((1.0, self.state.clone()));
            }
            for &vertex in &plan[known..] {
                futures = after(&futures, vertex, jobs + 1);
            }
            known = plan.len();
            let next = futures.iter().find_map(|(_, state)| match self.decision_in(state) {
                Decision::Ask(vertex) if is_noisy || !plan.contains(&vertex) => Some(vertex),
                _ => None,
            });
            let Some(next) = next else { break };
            plan.push(next);
        }
        plan
    }

    /// An estimate of the number of yes/no questions still to come: the bits of information that
    /// are missing, divided by the bits that one answer carries.
    pub(crate) fn queries_left(&self) -> u64 {
        let (posterior, evidence) = (self.posterior(), &self.state.belief.evidence);
        let surprise = |share: f64| if share > 0.0 { -share * libm::log2(share) } else { 0.0 };
        let of_range = |(range, each): (Range<Vertex>, u64)| {
            f64::from(range.end.0 - range.start.0) * surprise(posterior.share(each))
        };
        let mut bits: f64 = posterior.weights.ranges().map(of_range).sum();
        if let Some((threshold, (_, share))) = self.setup().model.threshold().zip(self.likeliest())
        {
            bits += libm::log2((1.0 - share) / (1.0 - threshold)).max(0.0) / 2.0;
        } else {
            // Confirming a likely vertex takes whole tests, however few bits are missing.
            bits += 0.9 * posterior.share(posterior.weight(&[posterior.likeliest]));
        }
        let likeliest_piece =
            evidence.pieces(&[]).find(|piece| piece.0.contains(&posterior.likeliest));
        let [alarm, hit] = likeliest_piece.map_or([0.0, 1.0], |piece| evidence.region(piece.1).yes);
        let entropy = |yes: f64| surprise(yes) + surprise(1.0 - yes);
        let carried = entropy(alarm.midpoint(hit)) - entropy(alarm).midpoint(entropy(hit));
        ((bits / carried.max(1e-3)).round() as u64).max(1)
    }
}

/// The answers that a vertex may give, each with its approximate probability.
fn outlook(state: &State<'_>, vertex: Vertex) -> impl Iterator<Item = (f64, Answer<Vertex>)> {
    let least = if state.belief.evidence.is_noisy() { SURPRISE } else { 0.0 };
    let total = state.belief.posterior.weights.total().max(1) as f64;
    let chance = move |(answer, weight)| ((weight as f64 / total).max(least), answer);
    state.outlook(vertex).into_iter().map(chance)
}

/// Extends each future by each answer at `vertex`. Returns the `most` likeliest results, each with
/// its probability, the likeliest first.
fn after<'t>(futures: &[(f64, State<'t>)], vertex: Vertex, most: usize) -> Vec<(f64, State<'t>)> {
    let ways = futures.iter().flat_map(|(chance, state)| {
        outlook(state, vertex)
            .map(move |(answer_chance, answer)| (chance * answer_chance, state, answer))
    });
    let mut ways: Vec<_> = ways.filter(|way| way.0 > 0.0).collect();
    ways.sort_by(|a, b| b.0.total_cmp(&a.0));
    let future = |(chance, state, answer): (f64, &State<'t>, _)| {
        let mut state = state.clone();
        state.take((vertex, answer));
        state.weigh();
        (chance, state)
    };
    ways.into_iter().take(most).map(future).collect()
}
