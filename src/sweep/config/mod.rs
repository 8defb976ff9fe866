//! Reading and checking a config file.

pub mod baseline;
pub mod comparing;
pub mod dataset;
mod datasets_reader;
pub mod document;
pub mod doubts;
pub mod grid;
pub mod keys;
mod overrides;
mod plots;
pub mod recorded;
pub mod throughput;
pub mod values;
