//! Choosing the next query of a step-by-step search.

mod greedy;
mod interface;
mod replay;

pub use greedy::Greedy;
pub use interface::{Policy, State};
pub use replay::Replay;
