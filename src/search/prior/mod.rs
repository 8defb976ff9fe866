//! What is believed before the first query: from a prediction, from several guesses, or from a
//! record of past searches.

mod density;
mod guesses;
mod history;

pub use density::Density;
pub use guesses::Guesses;
pub use history::{History, PastPairs};
