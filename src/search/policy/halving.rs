//! The policy of `centroid` and `weighted` on a graph with cycles. It asks a vertex at which no
//! answer keeps more than half of the candidates, or of their weight.

use super::interface::{Policy, State};
use crate::search::belief::Posterior;
use crate::search::prior::Density;
use crate::tree::Vertex;

pub struct Halving {
    /// The weights for `weighted`. For `centroid` this is `None`, and all candidates weigh the
    /// same.
    pub prior: Option<Density>,
}

impl Policy for Halving {
    fn next_query(&self, state: &State<'_>, aim: &Posterior) -> Option<Vertex> {
        if aim.candidates == 1 {
            return Some(aim.likeliest);
        }
        let mut weighed = Posterior::default();
        let aim = self.prior.as_ref().map_or(aim, |prior| {
            weighed.weigh(prior, 0.0, &state.belief.evidence);
            &weighed
        });
        state.space.best(&aim.weights, &state.prices, 0.0).map(|best| best.0)
    }
}
