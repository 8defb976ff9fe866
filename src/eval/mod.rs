//! Counting queries over many pairs: exactly uniform sampling, the worker pool and statistics.

mod backlog;
mod drawn_pairs;
mod draws;
mod experiment;
mod given;
mod own_pairs;
mod pairs;
mod pool;
mod settings;
mod stats;

pub use draws::BATCH;
pub use experiment::{Experiment, Log};
pub use given::Given;
pub use own_pairs::OwnPairs;
pub use settings::{Distances, Samples};
pub use stats::{Overall, Row};
