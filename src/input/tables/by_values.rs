//! Chooses the two id columns by their values alone.
//!
//! The *first pair* is the first two columns that can hold ids. It is compared with its *rival*,
//! the likeliest other pair. The rival is chosen if the first pair looks like something other than
//! ids, and only the rival's columns have more in common than chance would give. Weaker evidence
//! for the rival is an error that asks the user to choose. If the two pairs are about as likely,
//! the first pair is read with a notice.

use std::cmp::Reverse;

use super::column::ColumnKind;
use super::evidence::{ColumnEvidence, EndsChoice};
use super::link::ColumnLink;
use super::link::Strength::{Alike, Apart, Faint, Shared};

pub fn by_values(evidence: &ColumnEvidence<'_>) -> EndsChoice {
    let (mut rivals, complete) = (evidence.links(), evidence.complete);
    if rivals.is_empty() {
        // Fewer than two columns look like ids. The first two are still read if they share values,
        // since ids may look like fractions, as `1.10` does. They are also read if one is mostly
        // empty, so that the error can name the line of an empty cell.
        let may_be_ends = |link: ColumnLink<'_>| {
            link.strength == Shared
                || link
                    .ends
                    .iter()
                    .any(|end| end.kind == ColumnKind::Filler && end.cells.contains(&None))
        };
        let is_possible = evidence.link([0, 1]).is_none_or(may_be_ends);
        return if is_possible { EndsChoice::Sure([0, 1]) } else { EndsChoice::NoIds };
    }
    let first = rivals.remove(0);
    // A column of unique values beside a column of another kind looks like ids with their labels.
    let is_label = first.has_unshared_key() && !first.is_of_one_kind();
    let is_path = first.counts_rows() && first.is_matching();
    rivals.retain(|link| {
        let is_similar = is_label && link.is_of_one_kind();
        !link.is_copy()
            && (link.few_valued_end().is_none() || link.strength >= Alike || is_path || is_similar)
    });
    rivals.sort_by_key(|link| {
        let is_similar = link.strength > Apart || link.is_of_one_kind();
        Reverse((
            link.strength.min(Alike),
            !link.counts_rows(),
            link.strength,
            is_similar,
            link.shared,
        ))
    });
    let others: Vec<_> = rivals.iter().take(5).map(ColumnLink::columns).collect();

    // If two columns share no value, only their position suggests that they are the ids. That is
    // too little if a column of fractions or times was skipped to reach them.
    let mut skipped = evidence.columns[..first.ends[1].index].iter();
    let is_loose = first.strength == Apart
        && evidence.header.is_none()
        && skipped.any(|column| matches!(column.kind, ColumnKind::Fractions | ColumnKind::Times));
    let is_unlikely = is_loose
        || (is_label && evidence.columns.len() > 2 && (complete || first.ends[0].has_paths()));
    match &rivals[..] {
        [rival, rest @ ..] if rival_wins(&first, rival, rest, complete) => {
            EndsChoice::Sure(rival.columns())
        }
        _ if is_unlikely
            || rivals.first().is_some_and(|rival| is_unsettled(&first, rival, complete)) =>
        {
            EndsChoice::Unsettled([others, vec![first.columns()]].concat())
        }
        _ if rivals.iter().any(|rival| is_close(&first, rival, complete)) => {
            EndsChoice::Doubtful(first.columns(), others)
        }
        _ => EndsChoice::Sure(first.columns()),
    }
}

/// If the first pair has a text column with few distinct values, such as the name of a relation,
/// and the rival does not use that column, returns the number of those values.
fn relation(first: &ColumnLink<'_>, rival: &ColumnLink<'_>) -> Option<usize> {
    let few = first.few_valued_end().filter(|few| few.kind == ColumnKind::Text)?;
    (!rival.columns().contains(&few.index)).then(|| few.distinct())
}

/// Whether the rival, and not the first pair, is surely the two id columns.
fn rival_wins(
    first: &ColumnLink<'_>,
    rival: &ColumnLink<'_>,
    rest: &[ColumnLink<'_>],
    complete: bool,
) -> bool {
    // A column of row numbers forms a forest with many other columns. So a rival with such a column
    // must be the only plausible one.
    let is_near = |link: &ColumnLink<'_>| match rival.counts_rows() {
        true => link.strength > Apart && link.few_valued_end().is_none(),
        false => link.rivals(rival, rival.shared / 2 + 1) && !link.counts_rows(),
    };
    // The rival needs enough distinct values, since two columns of `true` and `false` share their
    // values too. In a wide table of numbers, some pair of columns also agrees by chance.
    let is_large = rival.ends.iter().any(|end| end.distinct().pow(2) >= end.cells.len().max(9));
    (first.strength < Alike && first.is_suspect() && is_large && !rest.iter().any(is_near))
        && rival.strength >= if relation(first, rival) == Some(1) { Alike } else { Shared }
        && (rival.is_text() || (rival.is_clean_graph(complete) && rest.len() < 11))
}

/// Whether the rival makes the first pair too doubtful to read, so that the user must choose. The
/// less the first pair looks like ids, the less evidence the rival needs.
fn is_unsettled(first: &ColumnLink<'_>, rival: &ColumnLink<'_>, complete: bool) -> bool {
    let is_long = first.ends[0].cells.len() >= 10;
    let needed = match relation(first, rival) {
        Some(_) if rival.is_text() => Apart,
        _ if first.has_unshared_key() && complete && is_long => Faint,
        few if few.is_some() || (first.is_suspect() && is_long) => Alike,
        _ => Shared,
    };
    let is_finer = rival.is_text() && rival.shared > 2 * first.shared && !first.is_forest;
    let is_better = first.strength < Alike
        || (!rival.counts_rows() && (first.counts_rows() || first.is_copy() || is_finer));
    let is_sound = rival.is_text()
        || rival.is_clean_graph(complete)
        || (!first.is_text()
            && (first.strength == Apart || rival.strength == Shared && !rival.counts_rows()));
    rival.strength >= needed && is_better && is_sound
}

/// Whether the rival is nearly as likely as the first pair.
fn is_close(first: &ColumnLink<'_>, rival: &ColumnLink<'_>, complete: bool) -> bool {
    // If a large file is sorted by its first column, the sample shows few of that column's ids, so
    // a small overlap with the second column says little.
    let is_sorted = !complete && first.ends[0].is_sorted() && !first.ends[0].is_unique();
    match (first.strength, rival.strength) {
        _ if first.counts_rows() || first.is_copy() => true,
        (Apart, Apart) => (first.has_unshared_key() && !first.is_text()) || rival.is_text(),
        (Faint, Faint) => !is_sorted,
        (Shared, _) if first.is_text() => rival.rivals(first, first.shared),
        _ => rival.rivals(first, 0),
    }
}
