//! The work that a sweep keeps in its folder.

pub mod stores;
pub mod units;
