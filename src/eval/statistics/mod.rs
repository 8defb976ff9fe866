//! From the queries of single searches to rows of results.

pub mod frequencies;
pub mod row;
pub mod tally;
