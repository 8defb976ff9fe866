//! Choosing the next query of a step-by-step search.

mod any;
mod branches;
mod greedy;
mod halving;
mod interface;
mod replay;

pub use any::AnyPolicy;
pub use greedy::Greedy;
pub use halving::Halving;
pub use interface::{Policy, State};
pub use replay::Replay;
