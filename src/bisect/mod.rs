//! Bisecting a git repository: its history as a DAG, hunches as a prior, and a test at each commit.
//!
//! `git` runs git, `history` reads what there is to search, `places` checks commits out where a
//! test can run and cleans up afterwards, `testing` gets the answers, and `bisection` joins them in
//! the search loop.

mod bisection;
mod git;
mod history;
mod places;
mod testing;
mod verdict;

pub use bisection::Bisection;
pub use git::Interrupt;
pub use testing::{Judge, Sought};
pub use verdict::{Suspect, Verdict};
