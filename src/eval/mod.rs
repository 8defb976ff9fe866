//! Counting queries over many pairs: exactly uniform sampling, the worker pool and statistics.

mod conditions;
mod experiment;
mod lineup;
mod running;
mod sampling;
mod statistics;
mod tables;

pub use experiment::{Experiment, Log};
pub use running::given_pairs::OwnPairs;
pub use running::stopwatch::{Stopwatch, usual_thread_counts};
pub use sampling::distances::{Distances, Samples};
pub use statistics::tally::{Overall, Row};
pub use tables::files::TableFiles;
pub use tables::rows::Given;
pub use tables::setters::Table;
