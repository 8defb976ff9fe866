//! Writing one result as a stream.

mod csv_rows;
mod packed;

pub use csv_rows::{Csv, STDOUT};
pub use packed::Packed;
