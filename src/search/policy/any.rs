//! One of the policies, which is no trait object for the same reason as its space.

use super::greedy::Greedy;
use super::halving::Halving;
use super::interface::Policy;
use super::replay::Replay;

pub enum AnyPolicy<'t> {
    Greedy(Greedy),
    Halving(Halving),
    Replay(Box<Replay<'t>>),
}

impl AnyPolicy<'_> {
    pub fn get(&self) -> &dyn Policy {
        match self {
            Self::Greedy(greedy) => greedy,
            Self::Halving(halving) => halving,
            Self::Replay(replay) => &**replay,
        }
    }
}
