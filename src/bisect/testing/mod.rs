//! Gets the answer at one commit: from a test, from a measure, or from a person.

mod by_hand;
mod by_script;
mod calibration;
mod context;
mod measure;
mod sought;

pub use by_hand::{ByHand, Judge};
pub use by_script::ByScript;
pub use context::TestContext;
pub use measure::Jump;
pub use sought::Sought;
