//! A config file to units of work, which are saved as they finish and can be shared among shards.
//!
//! Stores and units are named by a hash of all that they depend on. So nothing is ever invalidated:
//! a changed setting or input just asks for another name.

mod builder;
mod config;
mod counting;
mod dry_run;
mod hashes;
mod runner;
mod saved;
mod speed;

pub use builder::{Sweep, default_folder};
pub use dry_run::Plan;
pub use runner::Shard;
