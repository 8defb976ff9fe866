//! Where a target hides: what can be asked, which targets an answer fits, and how to find a good
//! question quickly. All else about a search is the same in every space.

mod dag;
mod dag_choice;
mod interface;
mod skips;
mod tree;
mod tree_choice;

pub use dag::DagSpace;
pub use interface::{Prices, Space};
pub use tree::TreeSpace;
