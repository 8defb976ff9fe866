//! Counting queries over many pairs: exactly uniform sampling, the worker pool and statistics.

mod experiment;
mod own_pairs;
mod pairs;
mod pool;
mod settings;
mod stats;

pub use experiment::{BATCH, Experiment, Log, Pair};
pub use own_pairs::{Overall, OwnPairs, read_profile};
pub use settings::{Distances, Samples};
pub use stats::Row;
