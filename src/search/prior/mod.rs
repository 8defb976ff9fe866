//! Weights on the vertices, and what is believed before the first query: from a prediction, from
//! several guesses, or from a record of past searches.

mod density;
mod guesses;
mod history;
mod metric;
mod nesting;
mod profile;
mod shells;
mod weights;

pub use density::Density;
pub use guesses::Guesses;
pub use history::{History, PastPairs};
pub use metric::Metric;
pub use profile::{Fit, Profile};
pub use shells::{Shells, WHOLE, blur};
pub use weights::{WeightChange, Weights};
