//! The stopping rule: whether the answers so far are enough to end a search, and with what outcome.

use std::collections::BTreeSet;

use crate::search::policy::{Policy, State};
use crate::search::query::Answer;
use crate::tree::Vertex;

/// What a search does next.
#[derive(Clone, PartialEq)]
pub enum Decision {
    Ask(Vertex),
    Found(Vertex),
    /// The search ends with these candidates, which no askable vertex tells apart.
    Tied(Vec<Vertex>),
    /// No vertex is the target.
    Absent,
    /// The user's strategy has failed, for this reason.
    Failed(String),
}

#[derive(Clone, Copy)]
pub struct StoppingRule {
    /// The probability at which to stop. Without one, a search goes on until it is certain.
    pub threshold: Option<f64>,
    /// A search by directions ends only once the target has said that it is the target.
    pub asks_target: bool,
    /// A search by yes/no questions ends only once its last candidate has said yes.
    pub asks_top: bool,
}

impl StoppingRule {
    /// Decides whether to stop, and otherwise what to ask. It tries three *claims* in turn: that
    /// there is no target, that the likeliest vertex is the target, and that the target is among
    /// several vertices that cannot be told apart.
    ///
    /// If answers can be wrong, a claim must reach the threshold twice: with the user's guesses,
    /// and from the answers alone. In a DAG, the answers of the claim's witness (see
    /// `Branches::witness`) must reach the threshold too.
    pub fn decide(self, state: &State<'_>, policy: &dyn Policy) -> Decision {
        let State { space, belief, prices, .. } = state;
        let (guided, is_noisy) = (&belief.posterior, belief.evidence.is_noisy());
        let may_tie = self.threshold.is_some() && !prices.are_even() && guided.candidates > 1;
        let alike = may_tie.then(|| space.alike(&guided.weights, prices));
        let mut challenge = None;
        for claim in [&[][..], &[guided.likeliest]].into_iter().chain(alike.as_deref()) {
            if !guided.shows(claim, self.threshold) {
                continue;
            } else if !is_noisy || belief.unguided(claim).shows(claim, self.threshold) {
                let witness = is_noisy.then(|| self.unheard_witness(claim, state)).flatten();
                return witness.map_or_else(|| self.conclude(claim, state, policy), Decision::Ask);
            }
            challenge = Some(belief.challenge(claim));
        }
        match policy.next_query(state, challenge.as_ref().unwrap_or(guided)) {
            Some(vertex) => Decision::Ask(vertex),
            None => {
                let left = [guided, &belief.unguided(&[])]
                    .map(|posterior| posterior.credible(self.threshold));
                let left = BTreeSet::from_iter(left.concat());
                self.conclude(&Vec::from_iter(left), state, policy)
            }
        }
    }

    /// The claim's witness, if the witness's own answers do not support the claim yet. This is
    /// needed because in a DAG, yeses at two vertices can point to a vertex below both that has not
    /// been asked.
    fn unheard_witness(self, claim: &[Vertex], state: &State<'_>) -> Option<Vertex> {
        let (branches, &target) = (state.branches()?, claim.first()?);
        let witness = branches.witness(target, self.threshold)?;
        (!branches.has_shown(witness, target, self.threshold)).then_some(witness)
    }

    /// Ends the search with this claim, unless a query is still needed to confirm it.
    fn conclude(self, claim: &[Vertex], state: &State<'_>, policy: &dyn Policy) -> Decision {
        let was_said = |answer| state.replies.iter().any(|reply| reply.1 == answer);
        let is_sure = |vertex| state.replies.contains(&(vertex, Answer::Toward(vertex)));
        let is_all_left = claim.len() == state.belief.posterior.candidates as usize;
        let witness = (self.asks_top && is_all_left).then(|| self.unheard_witness(claim, state));
        match (claim, state.top(), witness.flatten()) {
            ([], ..) => Decision::Absent,
            (_, Some(top), _) if self.asks_top && !was_said(Answer::Yes) => Decision::Ask(top),
            (.., Some(witness)) => Decision::Ask(witness),
            (&[last], ..) if self.asks_target && state.prices.can_ask(last) && !is_sure(last) => {
                Decision::Ask(policy.next_query(state, &state.belief.posterior).unwrap_or(last))
            }
            (&[target], ..) => Decision::Found(target),
            _ => Decision::Tied(claim.to_vec()),
        }
    }
}
