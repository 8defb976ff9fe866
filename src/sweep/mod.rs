//! A config file to units of work, which are saved as they finish and can be shared among shards.
//!
//! Stores and units are named by a hash of all that they depend on. So nothing is ever invalidated:
//! a changed setting or input just asks for another name.

mod baseline;
mod config;
mod doubts;
mod entry;
mod hashes;
mod keys;
mod named;
mod plan;
mod public;
mod run;
mod settings;
mod stores;
mod timing;
mod timing_plan;
mod units;
mod values;

pub use config::Config;
pub use plan::plan;
pub use public::{Sweep, default_folder};
pub use settings::{Runner, Shard};
