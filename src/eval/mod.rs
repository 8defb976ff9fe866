//! Counting queries over many pairs: exactly uniform sampling, the worker pool and statistics.

mod experiment;
mod lineup;
mod running;
mod sampling;
mod statistics;
mod tables;

pub use experiment::Experiment;
pub use running::pair_log::PairLog;
pub use running::stopwatch::{Stopwatch, usual_thread_counts};
pub use sampling::Pair;
pub use sampling::distances::{Distances, Samples};
pub use statistics::results::Results;
pub use statistics::row::{Overall, Row};
pub use statistics::tally::Counts;
pub use tables::files::{NamedFile, TABLES, TableFiles};
pub use tables::rows::{Given, Table};
