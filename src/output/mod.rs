//! Streaming writers for a single result: rows of CSV, and files that may be compressed.

mod csv_rows;
mod packed;

pub use csv_rows::{Csv, STDOUT};
pub use packed::Packed;
