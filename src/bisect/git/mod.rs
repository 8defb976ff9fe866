//! Calling the user's own `git`, so that their hooks, filters and settings hold.

mod diff;
mod process;
mod repository;

pub use diff::{ChangedFile, Content};
pub use repository::{Git, Interrupt, REDIRECTIONS, Report};
