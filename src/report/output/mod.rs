//! The files of a report.

pub mod csv_json;
pub mod folder;
pub mod page;
