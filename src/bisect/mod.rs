//! Bisecting a git repository: its history as a DAG, hunches as a prior, and a test at each commit.
//!
//! `history` reads what there is to search, `places` puts commits where a test can run and takes
//! them away again, and `bisection` joins the two in the search loop.

mod bisection;
mod git;
mod history;
mod levels;
mod places;
mod tester;
mod verdict;

pub use bisection::Bisection;
pub use verdict::{Sought, Suspect, Verdict};
