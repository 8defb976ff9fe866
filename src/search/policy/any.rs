//! An enum of the policies. It is not a trait object, for the reason given in `space/any.rs`.

use super::greedy::Greedy;
use super::halving::Halving;
use super::interface::{Policy, State};
use super::replay::Replay;
use crate::search::belief::Posterior;
use crate::search::strategies::custom::{CustomRef, next_query};
use crate::store::Tree;
use crate::tree::Vertex;

pub enum AnyPolicy<'t> {
    Greedy(Greedy),
    Halving(Halving),
    Replay(Box<Replay<'t>>),
    /// A user's strategy. Like a built-in one, it is replayed against the answers so far.
    Custom {
        custom: CustomRef<'t>,
        tree: &'t Tree,
        /// A prediction is the only guess.
        guesses: Vec<(u32, f64)>,
    },
}

impl AnyPolicy<'_> {
    /// Calls `take` with the policy. A user's strategy is replayed against `state` first, and if it
    /// fails, the reason is returned instead.
    pub fn with<T>(
        &self,
        state: &State<'_>,
        take: impl FnOnce(&dyn Policy) -> T,
    ) -> Result<T, String> {
        Ok(match self {
            Self::Greedy(greedy) => take(greedy),
            Self::Halving(halving) => take(halving),
            Self::Replay(replay) => take(&**replay),
            Self::Custom { custom, tree, guesses } => take(&next_query(
                custom.0,
                &tree.view(),
                tree.tables().shape,
                guesses,
                &state.replies,
            )?),
        })
    }
}

/// A vertex is the policy that always asks that vertex. It carries the choice of a user's strategy.
impl Policy for Vertex {
    fn next_query(&self, _: &State<'_>, _: &Posterior) -> Option<Vertex> {
        Some(*self)
    }
}
