//! Counting queries over many pairs: exactly uniform sampling, the worker pool and statistics.

mod backlog;
mod drawn_pairs;
mod draws;
mod experiment;
mod own_pairs;
mod pairs;
mod pool;
mod settings;
mod stats;

pub use draws::BATCH;
pub use experiment::{Experiment, Log};
pub use own_pairs::{Overall, OwnPairs, read_profile};
pub use settings::{Distances, Samples};
pub use stats::Row;
