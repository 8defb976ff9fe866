//! What every other module may use: errors, progress events, random streams and small helpers.

pub mod error;
pub mod parallel;
pub mod prefetch;
pub mod progress;
pub mod random;
pub mod sums;
pub mod words;
