//! Choosing the ends by the header's names, which decide unless the values speak against them.

use super::column::Kind;
use super::evidence::{Choice, Evidence};
use super::header::{Certainty, Named, named_pairs};
use super::link::{Link, Strength};
use crate::input::column_names::names_index;
use crate::input::lines::Fields;

#[derive(Clone, Copy)]
struct Candidate<'a> {
    named: Named,
    link: Link<'a>,
}

/// Whether the values make `link` much likelier than `other`.
fn is_better(link: &Link<'_>, other: &Link<'_>) -> bool {
    link.strength >= other.strength.max(Strength::Alike)
        && (other.strength < Strength::Alike || link.shared > 2 * other.shared)
}

fn is_viable(Candidate { named, link }: &Candidate<'_>, evidence: &Evidence<'_>) -> bool {
    let has = |kind: Kind| link.ends.iter().any(|end| end.kind == kind);
    let are_ids = !has(Kind::Times) && !has(Kind::Fractions);
    match named.certainty {
        Certainty::Possible if evidence.columns.len() > 2 => {
            let least = if named.parents { Strength::Faint } else { Strength::Alike };
            are_ids
                && link.strength >= least
                && !link.is_copy()
                && (named.parents || link.shared > 1)
        }
        Certainty::Possible => are_ids,
        // `from` and `to` may be the times between which an edge is there.
        certainty => {
            are_ids
                || evidence.usable().len() < 2
                || (certainty == Certainty::Sure && !has(Kind::Times))
        }
    }
}

/// `None` leaves the choice to the values.
pub fn by_names(evidence: &Evidence<'_>) -> Option<Choice> {
    let (header, mut candidates) = (evidence.header?, Vec::new());
    for named in named_pairs(header) {
        match evidence.link(named.columns) {
            Some(link) => candidates
                .extend(Some(Candidate { named, link }).filter(|it| is_viable(it, evidence))),
            // Its columns have no values, or lie beyond those that were looked at.
            None if named.certainty == Certainty::Sure && candidates.is_empty() => {
                return Some(Choice::Named(named));
            }
            None => {}
        }
    }
    // The two ends share ids, or at least a kind of value.
    let kinship = |link: &Link<'_>| (link.shared > 0 && !link.is_copy(), link.is_of_one_kind());
    let rank = |Candidate { link, .. }: &&Candidate<'_>| {
        let is_index = names_index(header.get(link.ends[0].index));
        (kinship(link), link.is_forest, link.strength, !is_index, link.shared)
    };
    let (first, best) = (candidates.first()?, candidates.iter().rev().max_by_key(rank)?);
    if first.named.certainty == Certainty::Possible {
        return by_hint(best, &candidates, header, evidence);
    }
    // In `id,name,parent`, the parents may be given by name; and `id` may only count the rows.
    let ([own, other], is_named) =
        ([first.link, best.link], best.named.certainty < Certainty::Possible);
    let has_other_children = first.named.parents && best.named.columns[1] == first.named.columns[1];
    let is_stranger = has_other_children && own.shared == 0 && kinship(&other) > kinship(&own);
    let is_wrong_key =
        has_other_children && other.is_forest && own.ends[0].counts_rows() && !own.is_forest;
    Some(if is_stranger && other.shared > 0 {
        Choice::Named(best.named)
    } else if is_stranger || is_wrong_key || (is_named && is_better(&other, &own)) {
        Choice::Unsettled(vec![best.named.columns, first.named.columns])
    } else {
        Choice::Named(first.named)
    })
}

/// Names that only hint at the ends count where the values agree.
fn by_hint(
    best: &Candidate<'_>,
    candidates: &[Candidate<'_>],
    header: &Fields,
    evidence: &Evidence<'_>,
) -> Option<Choice> {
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
    // A column of parents may fit the numbers of the rows as well as it fits the ids.
    let is_rival = |Candidate { named, link }: &&Candidate<'_>| {
        (best.named.parents && named.columns[0] != children && named.columns[1] == parents)
            && (link.strength >= best.link.strength && link.is_forest == best.link.is_forest)
            && (link.ends[0].is_unique() && link.ends[0].cells != best.link.ends[0].cells)
            && !names_index(header.get(named.columns[0]))
    };
    (!is_outdone && !is_needless).then(|| match candidates.iter().find(is_rival) {
        Some(rival) => Choice::Unsettled(vec![best.named.columns, rival.named.columns]),
        None => Choice::Named(best.named),
    })
}
