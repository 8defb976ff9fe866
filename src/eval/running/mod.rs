//! Searching many pairs on all threads.

pub mod backlog;
pub mod drawn_pairs;
pub mod given_pairs;
pub mod graph_pairs;
pub mod pair_log;
pub mod pool;
pub mod scorer;
pub mod stopwatch;
