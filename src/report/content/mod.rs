//! The content of a report: its datasets, and the tables and plots that are made from them.

pub mod comparison;
pub mod datasets;
pub mod distributions;
pub mod head_to_head;
pub mod mean_tables;
pub mod plot_request;
pub mod query_plots;
pub mod setting_plots;
pub mod study;
pub mod summary_tables;
pub mod throughput;
pub mod wins;
pub mod worst_cases;
mod worst_pairs;
