//! From the queries of single searches to rows of results.
//!
//! The scorer fills a `scored` batch, and the `tally` adds such batches up. For each finished
//! distance, a `summary` of each strategy becomes a `row`, and `paired` compares each two strategies.
//! `worst` keeps the pair that takes the most queries, and `distributions` is for searches with guesses.

pub mod distributions;
pub mod paired;
pub mod results;
pub mod row;
pub mod scored;
pub mod summary;
pub mod tally;
pub mod worst;
