//! The tables that go with a tree: searches, priors and costs.

mod column_names;
pub mod files;
pub mod rows;
pub mod search_rows;
pub mod searches;
pub mod setters;
