//! Where an experiment's pairs come from.
//!
//! | Source | Its pairs |
//! |---|---|
//! | [`TreePairs`] | Drawn uniformly from a tree, as in the paper |
//! | [`GraphPairs`] | Drawn from a graph with cycles |
//! | [`PairsAsGiven`] | The user's, from a file or from memory |
//! | [`SortedByPrediction`] | Those of another source, in an order in which searches share work |
//! | [`WithDrawnGuesses`] | Those of another source, each with further guesses |

mod drawn_guesses;
mod given_pairs;
mod graph_pairs;
mod interface;
mod loan;
mod sorted;
mod tree_pairs;

pub use drawn_guesses::WithDrawnGuesses;
pub use given_pairs::PairsAsGiven;
pub use graph_pairs::GraphPairs;
pub use interface::{Batch, Position, Source};
pub use sorted::SortedByPrediction;
pub use tree_pairs::TreePairs;
