//! A search that waits for each answer, and the loop that drives it.

pub mod decision_tree;
pub mod doubts;
pub mod driver;
pub mod planning;
pub mod search;
pub mod setup;
pub mod simulated;
pub mod start;
pub mod stopping;
