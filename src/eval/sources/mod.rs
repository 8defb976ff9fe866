//! Where an experiment's pairs come from.
//!
//! | Source | Its pairs |
//! |---|---|
//! | [`TreePairs`] | Drawn uniformly from a tree, as in the paper |
//! | [`GraphPairs`] | Drawn from a graph with cycles |
//! | [`PairsAsGiven`] | The user's, from a file or from memory |
//! | [`SortedByPrediction`] | Those of another source, in an order in which searches share work |

mod given_pairs;
mod graph_pairs;
mod interface;
mod loan;
mod sorted;
mod tree_pairs;

pub use given_pairs::PairsAsGiven;
pub use graph_pairs::GraphPairs;
pub use interface::{Batch, Position, Source};
pub use sorted::SortedByPrediction;
pub use tree_pairs::TreePairs;
