//! Chooses the two id columns (the *ends* of the edges) by the names in the header. The names
//! decide unless the columns' values contradict them.

use super::column::ColumnKind;
use super::evidence::{ColumnEvidence, EndsChoice};
use super::header::{Certainty, NamedPair, named_pairs};
use super::link::{ColumnLink, Strength};
use crate::input::column_names::names_index;
use crate::input::lines::Fields;

#[derive(Clone, Copy)]
struct Candidate<'a> {
    named: NamedPair,
    link: ColumnLink<'a>,
}

/// Whether the values make `link` much likelier than `other` to be the two id columns.
fn is_better(link: &ColumnLink<'_>, other: &ColumnLink<'_>) -> bool {
    link.strength >= other.strength.max(Strength::Alike)
        && (other.strength < Strength::Alike || link.shared > 2 * other.shared)
}

/// Whether the values of a pair of columns allow what their names suggest.
fn is_viable(Candidate { named, link }: &Candidate<'_>, evidence: &ColumnEvidence<'_>) -> bool {
    let has = |kind: ColumnKind| link.ends.iter().any(|end| end.kind == kind);
    let are_ids = !has(ColumnKind::Times) && !has(ColumnKind::Fractions);
    match named.certainty {
        Certainty::Possible if evidence.columns.len() > 2 => {
            let least = if named.parents { Strength::Faint } else { Strength::Alike };
            are_ids
                && link.strength >= least
                && !link.is_copy()
                && (named.parents || link.shared > 1)
        }
        Certainty::Possible => are_ids,
        // Columns named `from` and `to` may hold the times between which an edge exists.
        certainty => {
            are_ids
                || evidence.usable().len() < 2
                || (certainty == Certainty::Sure && !has(ColumnKind::Times))
        }
    }
}

/// Chooses the id columns by their names. Returns `None` to leave the choice to the values.
pub fn by_names(evidence: &ColumnEvidence<'_>) -> Option<EndsChoice> {
    let (header, mut candidates) = (evidence.header?, Vec::new());
    for named in named_pairs(header) {
        match evidence.link(named.columns) {
            Some(link) => candidates.extend(
                Some(Candidate { named, link }).filter(|candidate| is_viable(candidate, evidence)),
            ),
            // The sample has no data for the named columns: they are empty, or too far to the
            // right.
            None if named.certainty == Certainty::Sure && candidates.is_empty() => {
                return Some(EndsChoice::Named(named));
            }
            None => {}
        }
    }
    // The two id columns of a graph usually share some ids, or at least hold one kind of value.
    let similarity =
        |link: &ColumnLink<'_>| (link.shared > 0 && !link.is_copy(), link.is_of_one_kind());
    let rank = |Candidate { link, .. }: &&Candidate<'_>| {
        let is_index = names_index(header.get(link.ends[0].index));
        (similarity(link), link.is_forest, link.strength, !is_index, link.shared)
    };
    let (first, best) = (candidates.first()?, candidates.iter().rev().max_by_key(rank)?);
    if first.named.certainty == Certainty::Possible {
        return by_hint(best, &candidates, header, evidence);
    }
    // The pair with the best names may have the wrong column of children. In `id,name,parent`, the
    // parents may refer to `name`, and `id` may only number the rows.
    let ([first_link, best_link], is_named) =
        ([first.link, best.link], best.named.certainty < Certainty::Possible);
    let has_other_children = first.named.parents && best.named.columns[1] == first.named.columns[1];
    let is_unrelated = has_other_children
        && first_link.shared == 0
        && similarity(&best_link) > similarity(&first_link);
    let is_wrong_key = has_other_children
        && best_link.is_forest
        && first_link.ends[0].counts_rows()
        && !first_link.is_forest;
    Some(if is_unrelated && best_link.shared > 0 {
        EndsChoice::Named(best.named)
    } else if is_unrelated || is_wrong_key || (is_named && is_better(&best_link, &first_link)) {
        EndsChoice::Unsettled(vec![best.named.columns, first.named.columns])
    } else {
        EndsChoice::Named(first.named)
    })
}

/// Decides on a pair whose names only hint that it is the id columns. The pair is taken only if the
/// values agree.
fn by_hint(
    best: &Candidate<'_>,
    candidates: &[Candidate<'_>],
    header: &Fields,
    evidence: &ColumnEvidence<'_>,
) -> Option<EndsChoice> {
    let (links, [children, parents]) = (evidence.links(), best.named.columns);
    let is_outdone = links
        .iter()
        .any(|link| !link.counts_rows() && !link.is_copy() && is_better(link, &best.link));
    let is_needless = !best.named.parents
        && best.link.strength < Strength::Shared
        && links.first().is_some_and(|first| {
            !first.is_suspect()
                && !first.columns().iter().any(|end| best.named.columns.contains(end))
        });
    // A column of parents may match a column of row numbers as well as it matches the real ids.
    let is_rival = |Candidate { named, link }: &&Candidate<'_>| {
        (best.named.parents && named.columns[0] != children && named.columns[1] == parents)
            && (link.strength >= best.link.strength && link.is_forest == best.link.is_forest)
            && (link.ends[0].is_unique() && link.ends[0].cells != best.link.ends[0].cells)
            && !names_index(header.get(named.columns[0]))
    };
    (!is_outdone && !is_needless).then(|| match candidates.iter().find(is_rival) {
        Some(rival) => EndsChoice::Unsettled(vec![best.named.columns, rival.named.columns]),
        None => EndsChoice::Named(best.named),
    })
}
