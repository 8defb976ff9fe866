//! Finding out about one commit: by a test, by a measure, or from a person.

mod bench;
mod by_hand;
mod by_script;
mod levels;
mod measure;
mod sought;

pub use bench::Bench;
pub use by_hand::{ByHand, Judge};
pub use by_script::ByScript;
pub use measure::Jump;
pub use sought::Sought;
