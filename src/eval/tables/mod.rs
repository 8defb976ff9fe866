//! The tables that go with a tree: pairs, priors and costs.

pub mod files;
pub mod rows;
pub mod setters;
