//! The experiment: counting each strategy's queries over many pairs of a prediction and a target.
//!
//! Read these files in this order:
//!
//! 1. `experiment` has the settings, and `lineup` works out which strategies take part.
//! 2. `run` fits the settings to one tree.
//! 3. `pipeline` is the loop. It takes pairs from one of the `sources`, has the `scorer` search
//!    them, and adds the counts to a tally from `statistics`.

mod experiment;
mod lineup;
mod listed;
mod pair_log;
mod pipeline;
mod pool;
mod run;
mod sampling;
mod scorer;
mod simulator;
mod sources;
mod statistics;
mod stopwatch;
mod tables;

pub use experiment::Experiment;
pub use lineup::{Lineup, Start};
pub use pair_log::PairLog;
pub use run::{GivenPairs, Run};
pub use sampling::distances::{Distances, Samples};
pub use statistics::distributions::{DistributionSums, Measure};
pub use statistics::results::Results;
pub use statistics::row::{Overall, Row};
pub use statistics::scored::Scored;
pub use statistics::worst::WorstPair;
pub use stopwatch::{Stopwatch, usual_thread_counts};
pub use tables::files::{NamedFile, TABLES, TableFiles};
pub use tables::rows::Table;
