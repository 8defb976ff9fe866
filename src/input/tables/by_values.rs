//! Choosing the ends by their values alone. The first two columns that can be ids are held against
//! the likeliest other pair. They give way if they look like something else and only that pair has
//! what chance would not give. Lesser evidence stops the reading, and equal evidence earns a notice.

use std::cmp::Reverse;

use super::column::Kind;
use super::evidence::{Choice, Evidence};
use super::link::Link;
use super::link::Strength::{Alike, Apart, Faint, Shared};

pub fn by_values(evidence: &Evidence<'_>) -> Choice {
    let (mut rivals, complete) = (evidence.links(), evidence.complete);
    if rivals.is_empty() {
        // Ids may look like fractions, as `1.10` does. An empty cell gets its error with its line.
        let may_be_ends = |link: Link<'_>| {
            link.strength == Shared
                || link.ends.iter().any(|end| end.kind == Kind::Filler && end.cells.contains(&None))
        };
        let is_possible = evidence.link([0, 1]).is_none_or(may_be_ends);
        return if is_possible { Choice::Sure([0, 1]) } else { Choice::NoIds };
    }
    let first = rivals.remove(0);
    // A key beside a value of another kind is a thing with its label.
    let is_label = first.has_loose_key() && !first.is_of_one_kind();
    let is_path = first.counts_rows() && first.is_matching();
    rivals.retain(|link| {
        let is_kin = is_label && link.is_of_one_kind();
        !link.is_copy() && (link.few().is_none() || link.strength >= Alike || is_path || is_kin)
    });
    rivals.sort_by_key(|link| {
        let is_kin = link.strength > Apart || link.is_of_one_kind();
        Reverse((link.strength.min(Alike), !link.counts_rows(), link.strength, is_kin, link.shared))
    });
    let others: Vec<_> = rivals.iter().take(5).map(Link::columns).collect();

    // Nothing but their place speaks for two columns that share no value.
    let mut skipped = evidence.columns[..first.ends[1].index].iter();
    let is_loose = first.strength == Apart
        && evidence.header.is_none()
        && skipped.any(|column| matches!(column.kind, Kind::Fractions | Kind::Times));
    let is_unlikely = is_loose
        || (is_label && evidence.columns.len() > 2 && (complete || first.ends[0].has_paths()));
    match &rivals[..] {
        [rival, rest @ ..] if is_won(&first, rival, rest, complete) => {
            Choice::Sure(rival.columns())
        }
        _ if is_unlikely
            || rivals.first().is_some_and(|rival| is_open(&first, rival, complete)) =>
        {
            Choice::Unsettled([others, vec![first.columns()]].concat())
        }
        _ if rivals.iter().any(|rival| is_close(&first, rival, complete)) => {
            Choice::Doubtful(first.columns(), others)
        }
        _ => Choice::Sure(first.columns()),
    }
}

/// The values of a column of a few words in the first pair, which the rival does without.
fn relation(first: &Link<'_>, rival: &Link<'_>) -> Option<usize> {
    let few = first.few().filter(|few| few.kind == Kind::Text)?;
    (!rival.columns().contains(&few.index)).then(|| few.distinct())
}

/// Whether the rival is surely the ends.
fn is_won(first: &Link<'_>, rival: &Link<'_>, rest: &[Link<'_>], complete: bool) -> bool {
    // Row numbers make a forest with many a column.
    let is_near = |link: &Link<'_>| match rival.counts_rows() {
        true => link.strength > Apart && link.few().is_none(),
        false => link.rivals(rival, rival.shared / 2 + 1) && !link.counts_rows(),
    };
    // Two columns of `true` and `false` share their values too, and among many numbers some agree.
    let is_large = rival.ends.iter().any(|end| end.distinct().pow(2) >= end.cells.len().max(9));
    (first.strength < Alike && first.is_suspect() && is_large && !rest.iter().any(is_near))
        && rival.strength >= if relation(first, rival) == Some(1) { Alike } else { Shared }
        && (rival.is_text() || (rival.is_tidy(complete) && rest.len() < 11))
}

/// Whether the first pair is too unlikely to be read. The worse it looks, the less that takes.
fn is_open(first: &Link<'_>, rival: &Link<'_>, complete: bool) -> bool {
    let is_long = first.ends[0].cells.len() >= 10;
    let needed = match relation(first, rival) {
        Some(_) if rival.is_text() => Apart,
        _ if first.has_loose_key() && complete && is_long => Faint,
        few if few.is_some() || (first.is_suspect() && is_long) => Alike,
        _ => Shared,
    };
    let is_finer = rival.is_text() && rival.shared > 2 * first.shared && !first.is_forest;
    let is_better = first.strength < Alike
        || (!rival.counts_rows() && (first.counts_rows() || first.is_copy() || is_finer));
    let is_sound = rival.is_text()
        || rival.is_tidy(complete)
        || (!first.is_text()
            && (first.strength == Apart || rival.strength == Shared && !rival.counts_rows()));
    rival.strength >= needed && is_better && is_sound
}

/// Whether the rival is nearly as likely as the first pair.
fn is_close(first: &Link<'_>, rival: &Link<'_>, complete: bool) -> bool {
    // The start of a large file that is sorted by its first column shows few of its ids.
    let is_sorted = !complete && first.ends[0].is_sorted() && !first.ends[0].is_unique();
    match (first.strength, rival.strength) {
        _ if first.counts_rows() || first.is_copy() => true,
        (Apart, Apart) => (first.has_loose_key() && !first.is_text()) || rival.is_text(),
        (Faint, Faint) => !is_sorted,
        (Shared, _) if first.is_text() => rival.rivals(first, first.shared),
        _ => rival.rivals(first, 0),
    }
}
