//! What a config may say, but seldom means.

use super::entry::Entry;
use super::values::{Problem, Value};
use crate::search::Strategy;

/// `roots = 5` and `seeds = 5` look like counts.
pub fn not_a_count(value: Value<'_>) -> Option<Problem> {
    let number = value.integer()?;
    Some(value.problem(match value.key {
        "roots" => format!(
            "`roots = {number}` is the one vertex {number}, not a count; write `root = {number}` \
             for that, or `random_roots = {number}` for so many further roots"
        ),
        "seeds" => format!(
            "`seeds = {number}` is the one seed {number}, not a count; write `seed = {number}` for \
             that, or a list such as `seeds = [1, 2, 3]`"
        ),
        _ => return None,
    }))
}

/// A `profile` among `values` that none of the `entries` that take it has a use for.
pub fn unused_profile(values: &[Value<'_>], entries: &[Entry]) -> Option<Problem> {
    let profile = values.iter().find(|value| value.key == "profile")?;
    let written = profile.text().ok().filter(|name| !name.is_empty())?;
    let uses = |entry: &Entry| {
        entry.profile.written().is_some_and(|name| name == written)
            && entry.experiment.strategies.contains(&Strategy::Weighted)
    };
    let message = "`profile` is for the strategy `weighted`, which `strategies` leaves out";
    (!entries.is_empty() && !entries.iter().any(uses)).then(|| profile.problem(message))
}
