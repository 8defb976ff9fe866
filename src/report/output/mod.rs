//! The files of a report.

pub mod csv_json;
mod files;
pub mod folder;
pub mod page;
