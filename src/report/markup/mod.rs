//! Text and tables in each language that a report is written in.

pub mod escape;
pub mod latex;
pub mod table;
