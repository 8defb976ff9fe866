//! From the queries of single searches to rows of results.

pub mod frequencies;
pub mod paired;
pub mod results;
pub mod row;
pub mod tally;
