//! One of the policies, which is no trait object for the same reason as its space.

use super::greedy::Greedy;
use super::halving::Halving;
use super::interface::{Policy, State};
use super::replay::Replay;
use crate::search::belief::Posterior;
use crate::search::strategies::custom::{Own, next_query};
use crate::store::Tree;
use crate::tree::Vertex;

pub enum AnyPolicy<'t> {
    Greedy(Greedy),
    Halving(Halving),
    Replay(Box<Replay<'t>>),
    /// A strategy of the user's, with its tree and its prediction. It too is replayed.
    Own(Own<'t>, &'t Tree, Vertex),
}

impl AnyPolicy<'_> {
    /// Passes on the policy for this state, unless the user's strategy fails in it.
    pub fn with<T>(
        &self,
        state: &State<'_>,
        take: impl FnOnce(&dyn Policy) -> T,
    ) -> Result<T, String> {
        Ok(match self {
            Self::Greedy(greedy) => take(greedy),
            Self::Halving(halving) => take(halving),
            Self::Replay(replay) => take(&**replay),
            Self::Own(own, tree, start) => take(&next_query(
                own.0,
                (&tree.view(), tree.tables().shape),
                *start,
                &state.replies,
            )?),
        })
    }
}

/// A query that has been chosen already.
impl Policy for Vertex {
    fn next_query(&self, _: &State<'_>, _: &Posterior) -> Option<Vertex> {
        Some(*self)
    }
}
