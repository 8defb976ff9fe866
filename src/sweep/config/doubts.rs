//! Notices about what a config is allowed to say, but what its author probably did not mean.

use super::dataset::Entry;
use super::values::{Problem, Value};
use crate::eval::Lineup;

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

/// A doubt about each table among `values` that no strategy uses, in any of the `entries` that have
/// that table.
pub fn unused_tables(values: &[Value<'_>], entries: &[Entry]) -> Vec<Problem> {
    let doubt = |value: &Value<'_>| {
        let written = value.text().ok()?;
        let takes = |entry: &&Entry| {
            entry.experiment.tables.files.get(value.key).is_some_and(|file| file.written == written)
        };
        let users = |entry: &Entry| {
            let unused = Lineup::of(&entry.experiment).unused_tables();
            Some(unused.into_iter().find(|(key, _)| *key == value.key)?.1)
        };
        let users = entries.iter().filter(takes).map(users).collect::<Option<Vec<_>>>()?;
        Some(value.problem(format!(
            "`{}` is for {}, which `strategies` leaves out",
            value.key,
            users.first()?
        )))
    };
    values.iter().filter_map(doubt).collect()
}
