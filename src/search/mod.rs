//! Searching: the strategies, and one loop that asks any oracle a step at a time. There is no I/O.
//!
//! A strategy for the paper's oracle is a plain function of the tree, the prediction and an oracle,
//! and never sees the target. An experiment runs it straight through. Every other search, real or
//! simulated, is a [`Search`] in the one loop of `stepwise/driver.rs`, which has a diagram. A
//! `Search` has a *space*, which says what the answers mean; a *belief*, which turns them into a
//! probability for each vertex; and a *policy*, which chooses the next query.
//!
//! Each of these folders uses only those before it: `prior`, `settings`, `strategies`, `space`,
//! `belief`, `policy` and `stepwise`.

mod belief;
mod policy;
mod prior;
mod query;
mod settings;
mod space;
mod stepwise;
mod strategies;

pub use prior::{Density, Fit, Guesses, PastPairs, Profile};
pub use query::{Answer, Question, Reply};
pub use settings::chance::ErrorRate;
pub use settings::costs::CostList;
pub use settings::model::Model;
pub use settings::needs::{Need, check_kind, no_custom, strategy_for};
pub use settings::strategy::Strategy;
pub use space::GraphSpace;
pub use stepwise::decision_tree::PolicyStep;
pub use stepwise::driver::{AnswerLog, Respondent, Response};
pub use stepwise::search::Search;
pub use stepwise::setup::{Purpose, Setup};
pub use stepwise::simulated::Simulated;
pub use strategies::Plain;
pub use strategies::bounds::proven_bound;
pub use strategies::custom::{CustomStrategy, Oracle, Stop, search as search_custom};
pub use strategies::label::{Label, TunedStrategy};
pub use strategies::oracle::{DirectionOracle, Outcome, Priced, Truthful};
