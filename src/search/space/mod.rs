//! Where a target hides: what can be asked, which targets an answer fits, and how to find a good
//! question quickly. All else about a search is the same in every space.

mod any;
mod dag;
mod dag_choice;
mod graph;
mod graph_median;
mod interface;
mod skips;
mod tree;
mod tree_choice;

pub use any::AnySpace;
pub use dag::DagSpace;
pub use graph::GraphSpace;
pub use interface::{Prices, Space};
pub use tree::TreeSpace;
