//! What a config may say, but seldom means.

use super::dataset::Entry;
use super::values::{Problem, Value};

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

/// The tables among `values` that none of the `entries` that take them has a use for.
pub fn unused_tables(values: &[Value<'_>], entries: &[Entry]) -> Vec<Problem> {
    let doubt = |value: &Value<'_>| {
        let written = value.text().ok()?;
        let takes = |entry: &&Entry| {
            entry.tables.files.get(value.key).is_some_and(|file| file.written == written)
        };
        let users = |entry: &Entry| {
            let unused = entry.experiment.unused(&entry.tables.needs());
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
