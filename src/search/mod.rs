//! The search strategies, a file each. No I/O.
//!
//! A strategy for the paper's oracle is a plain function of the tree, the prediction and an
//! `Oracle`. Evaluation runs it against a simulated oracle, and [`Search`] against the answers so
//! far. `bayes` also copes with other oracles, and both drive it a step at a time. So either way,
//! what is measured is what does real searches.

mod answer;
mod bayes;
mod candidates;
mod centroid;
mod chance;
mod costs;
mod custom;
mod engine;
mod label;
mod model;
mod needs;
mod oracle;
mod prior;
mod replay;
mod robust;
mod searcher;
mod setup;
mod simulated;
mod spine;
mod start;
mod steps;
mod strategy;
mod trace;
mod weighted;

pub use answer::{Answer, Question, Reply};
pub use chance::{Chance, ErrorRate};
pub use costs::{CostList, Costs};
pub use custom::{CustomStrategy, Oracle, Stop};
pub use label::Label;
pub use model::Model;
pub use needs::{Need, no_custom, strategy_for};
pub use prior::{Guesses, History, PastPairs};
pub use searcher::{Counts, Pair, Searcher};
pub use setup::Setup;
pub use simulated::{Faults, Simulated};
pub use steps::Search;
pub use strategy::Strategy;
pub use weighted::{Fit, Profile};
