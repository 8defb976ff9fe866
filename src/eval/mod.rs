//! Counting queries over many pairs: exactly uniform sampling, the worker pool and statistics.

mod backlog;
mod conditions;
mod counting;
mod drawn_pairs;
mod draws;
mod experiment;
mod frequencies;
mod from_files;
mod given;
mod lineup;
mod own_pairs;
mod pairs;
mod pool;
mod settings;
mod speed;
mod stats;
mod table_files;

pub use experiment::{Experiment, Log};
pub use from_files::Table;
pub use given::Given;
pub use own_pairs::OwnPairs;
pub use settings::{Distances, Samples};
pub use speed::{Stopwatch, usual_thread_counts};
pub use stats::{Overall, Row};
pub use table_files::TableFiles;
