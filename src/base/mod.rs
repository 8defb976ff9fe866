//! What every other module may use: errors, progress events, random streams and small helpers.

pub mod cells;
pub mod cpu;
pub mod error;
pub mod load;
pub mod machine;
pub mod memory;
pub mod mention;
pub mod parallel;
pub mod progress;
pub mod random;
pub mod relay;
pub mod setting;
pub mod sums;
pub mod thread_times;
pub mod words;
