//! What a policy is, and what it may see.

use super::branches::Branches;
use crate::search::belief::{Belief, Posterior};
use crate::search::query::{Answer, Reply};
use crate::search::space::{AnySpace, Prices};
use crate::tree::Vertex;

/// Chooses the next query. A policy keeps no state, so the same answers always lead to the same
/// query.
pub trait Policy: Send + Sync {
    /// The query that best narrows down the distribution `aim`, or `None` if no query would help.
    /// `aim` is the search's posterior, or one that was made to test a claim.
    fn next_query(&self, state: &State<'_>, aim: &Posterior) -> Option<Vertex>;
}

/// All that a search has learned.
#[derive(Clone)]
pub struct State<'t> {
    pub space: AnySpace<'t>,
    pub belief: Belief,
    pub prices: Prices,
    pub replies: Vec<Reply>,
}

impl State<'_> {
    /// Adds an answer at any vertex. Returns `false`, and changes nothing, if the answer
    /// contradicts the earlier ones.
    pub fn take(&mut self, reply @ (vertex, answer): Reply) -> bool {
        let (possible, evidence) = (&self.belief.posterior.weights, &self.belief.evidence);
        let fits = self.space.fits_among(reply, possible);
        if answer == Answer::Skip {
            self.prices.skipped.insert(vertex);
            self.replies.push(reply);
            return true;
        } else if evidence.admits(&fits) {
            let answers = if evidence.is_noisy() { self.space.answers(vertex).len() } else { 0 };
            self.belief.evidence.add(&fits, answer != Answer::No, answers.max(2) - 1);
        } else if let Some(evidence) = self.branches().and_then(|all| all.follow_one(reply)) {
            self.belief.evidence = evidence;
        } else {
            return false;
        }
        self.prices.tested.insert(vertex);
        self.prices.last = Some(vertex);
        self.replies.push(reply);
        true
    }

    /// The rules for a search that may meet several targets. It is `None` unless the space is a
    /// DAG.
    pub fn branches(&self) -> Option<Branches<'_>> {
        let Self { space, belief, prices, replies } = self;
        Some(Branches { space: space.as_dag()?, belief, prices, replies })
    }

    /// Brings the posterior up to date.
    pub fn weigh(&mut self) {
        self.belief.weigh(self.top().is_some());
    }

    /// Each answer of a vertex, with the weight of the targets that it fits.
    pub fn outlook(&self, vertex: Vertex) -> Vec<(Answer<Vertex>, u64)> {
        self.space.outlook(vertex, &self.belief.posterior.weights)
    }

    /// The top of the space (see `Space::ends`), if it can be asked. Its answer tells whether there
    /// is a target at all.
    pub fn top(&self) -> Option<Vertex> {
        self.space.ends().map(|[top, _]| top).filter(|&top| self.prices.can_ask(top))
    }
}
