//! A *space* is what a target hides in. It says what can be asked and which targets an answer fits,
//! and it finds a good question quickly. Noise, skips, costs, stopping and journals see a space
//! only through the trait [`Space`], apart from the rules for several targets in a DAG
//! (`policy/branches.rs`). There are three spaces:
//!
//! | Space | Its numbering | An answer fits |
//! |---|---|---|
//! | A tree | The preorder | One range, or the rest |
//! | A DAG | A spanning tree's preorder | The ranges that hold a commit's ancestors, or the rest |
//! | A graph | A breadth-first tree's preorder | The ranges reached through a neighbour |
//!
//! | Space | A good question | Its ends |
//! |---|---|---|
//! | A tree | Found by branch and bound on long paths | The root and the deepest vertex |
//! | A DAG | The commit whose ancestors hold nearest half of the belief | Bad end, oldest commit |
//! | A graph | A weighted median | None, as for any search by directions |
//!
//! The DAG is a history with merges, in whose spanning tree `bisect` hangs each branch from its
//! merge. The graph has cycles, and an answer there fits the targets that shortest paths reach
//! through the neighbour that it names. [`Space::ends`] says what the ends are for.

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
