//! What there is to search: the ends, the commits between them, and how likely each is.

mod commits;
mod ends;
mod hunches;
mod revisions;

pub use commits::{CommitKind, Commits};
pub use ends::Ends;
pub use hunches::Hunches;
pub use revisions::Revisions;
