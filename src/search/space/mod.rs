//! Where a target hides: what can be asked, which targets an answer fits, and how to find a good
//! question quickly. All else about a search is the same in every space.

mod interface;
mod tree;
mod tree_choice;
mod tree_skips;

pub use interface::{Prices, Space};
pub use tree::TreeSpace;
