//! Where commits are tested: in the user's work tree or in scratch ones, which are put right
//! afterwards.

mod debts;
mod named_files;
mod work_trees;

pub use debts::{Debts, remove_any};
pub use named_files::locate;
pub use work_trees::WorkTrees;
