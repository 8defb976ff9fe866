//! Which pairs an experiment searches: its distances, and exactly uniform draws at each.

pub mod distances;
pub mod draws;
pub mod pair_table;
