//! Reading and checking a config file.

pub mod baseline;
pub mod comparing;
pub mod dataset;
pub mod document;
pub mod doubts;
pub mod keys;
pub mod throughput;
pub mod values;
