//! Runs the user's own `git` program, so that their hooks, filters and settings apply.

mod diff;
mod process;
mod repository;

pub use diff::{ChangedFile, Content};
pub use repository::{CheckoutReport, Git, Interrupt, REDIRECTIONS};
