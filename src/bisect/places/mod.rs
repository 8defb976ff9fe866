//! Where commits are tested: in the user's work tree or in scratch ones, which are put right
//! afterwards.
//!
//! In the user's work tree and its submodules, nothing is overwritten that git does not have. So
//! there is no `reset --hard` here, no forced checkout, and no `stash push`, which resets.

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
pub use work_trees::{Layout, WorkTrees};
