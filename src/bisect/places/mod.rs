//! Where commits are tested: in the user's work tree, which is restored afterwards, or in scratch
//! work trees, which are removed.
//!
//! In the user's work tree and its submodules, nothing is overwritten unless git has a copy of it.
//! So they never get a `reset --hard`, a forced checkout, or a `stash push`, which resets.

mod busy;
mod checkout;
mod cleanup;
mod cleanup_log;
mod named_files;
mod scratch;
mod submodules;
mod user_tree;
mod work_trees;

pub use cleanup::{clean_up, take_over};
pub use cleanup_log::remove_any;
pub use named_files::locate;
pub use work_trees::{WorkTreeOptions, WorkTrees};
