//! Choosing the ends by their values alone.
//!
//! The first two columns that can be ids are held against the other pairs. They give way only to
//! evidence that chance would not give. Weaker evidence stops the reading if the first two look
//! like something else, and otherwise earns a notice.

use std::cmp::Reverse;

use super::column::Kind;
use super::evidence::{Choice, Evidence};
use super::link::{Link, Strength};

/// The first two usable columns, and the other pairs that could be the ends, the likeliest first.
struct Contest<'a> {
    first: Link<'a>,
    rivals: Vec<Link<'a>>,
    complete: bool,
}

pub fn by_values(evidence: &Evidence<'_>) -> Choice {
    let mut links = evidence.links();
    if links.is_empty() {
        // Ids may look like fractions, as `1.10` and `0704.0001` do. An empty cell gets its error
        // with its line.
        let may_be_ends = |link: Link<'_>| {
            link.strength == Strength::Shared
                || link.ends.iter().any(|end| end.kind == Kind::Filler && end.cells.contains(&None))
        };
        return if evidence.link([0, 1]).is_none_or(may_be_ends) {
            Choice::Sure([0, 1])
        } else {
            Choice::NoIds
        };
    }
    let first = links.remove(0);
    // Two columns of row numbers make a path, whatever the table holds.
    let is_path = first.counts_rows() && first.is_matching();
    links.retain(|link| {
        !link.is_copy() && (link.few().is_none() || link.strength >= Strength::Alike || is_path)
    });
    links.sort_by_key(|link| {
        Reverse((
            link.strength.min(Strength::Alike),
            !link.counts_rows(),
            link.strength,
            link.shared,
        ))
    });
    let contest = Contest { first, rivals: links, complete: evidence.complete };

    // Nothing but their place speaks for two columns that share no value.
    let mut skipped =
        evidence.columns[..first.ends[1].index].iter().filter(|column| !column.may_be_ids());
    let is_loose = first.strength == Strength::Apart
        && evidence.header.is_none()
        && skipped.any(|column| column.kind != Kind::Filler);
    match contest.rivals.first() {
        Some(rival) if contest.is_won_by(rival) => Choice::Sure(rival.columns()),
        Some(rival) if contest.is_open(rival) || (is_loose && rival.strength > Strength::Apart) => {
            Choice::Unsettled([contest.likeliest(), vec![first.columns()]].concat())
        }
        _ if is_loose => Choice::Unsettled([vec![first.columns()], contest.likeliest()].concat()),
        Some(rival) if contest.is_close(rival) => {
            Choice::Doubtful(first.columns(), contest.likeliest())
        }
        _ => Choice::Sure(first.columns()),
    }
}

impl Contest<'_> {
    fn likeliest(&self) -> Vec<[usize; 2]> {
        let least = self.rivals.first().map(|best| best.strength.min(Strength::Alike));
        let has_counter = self.rivals.first().is_some_and(Link::counts_rows);
        let is_likely = |link: &&Link<'_>| {
            Some(link.strength) >= least || (has_counter && link.strength > Strength::Apart)
        };
        self.rivals.iter().filter(is_likely).take(4).map(Link::columns).collect()
    }

    fn is_weak(&self) -> bool {
        self.first.strength < Strength::Alike
    }

    /// The values of a column of a few words in the first pair, which the rival does without.
    fn relation(&self, rival: &Link<'_>) -> Option<usize> {
        let few = self.first.few().filter(|few| few.kind == Kind::Text && self.is_weak())?;
        (!rival.columns().contains(&few.index)).then(|| few.distinct())
    }

    /// Whether the rival is surely the ends.
    fn is_won_by(&self, rival: &Link<'_>) -> bool {
        let is_beyond_doubt = rival.strength == Strength::Shared
            || (self.relation(rival) == Some(1) && rival.strength == Strength::Alike);
        // Row numbers make a forest with many a column.
        let is_near = |link: &Link<'_>| match rival.counts_rows() {
            true => link.strength > Strength::Apart && link.few().is_none(),
            false => {
                link.strength >= rival.strength
                    && 2 * link.shared > rival.shared
                    && !link.is_twin(rival)
                    && !link.counts_rows()
            }
        };
        let has_runner_up = self.rivals[1..]
            .iter()
            .any(|link| is_near(link) || (link.is_forest && !rival.is_tidy(self.complete)));
        // Two columns of `true` and `false` share their values too.
        let is_large = rival.ends.iter().any(|end| end.distinct().pow(2) >= end.cells.len().max(9));
        let is_eligible = is_large
            && (rival.is_text() || (rival.is_tidy(self.complete) && self.rivals.len() < 12));
        self.is_weak()
            && self.first.is_suspect()
            && is_beyond_doubt
            && is_eligible
            && !has_runner_up
    }

    /// Whether the first pair is too unlikely to be read.
    fn is_open(&self, rival: &Link<'_>) -> bool {
        let first = &self.first;
        let is_finer = rival.shared > 2 * first.shared && !first.is_forest;
        let is_likelier = self.is_weak()
            || first.is_copy()
            || (!rival.counts_rows() && (first.counts_rows() || is_finer));
        let is_strong = rival.strength >= Strength::Alike
            && first.ends[0].cells.len() >= 10
            && rival.is_tidy(self.complete);
        let [a, b] = first.ends;
        let lists_things = match (self.complete, a.kind == b.kind) {
            (true, false) => a.is_unique() || b.is_unique(),
            (false, true) => false,
            _ => first.is_matching(),
        };
        // Among many columns of numbers, some two agree.
        let is_chance = first.is_text() && !rival.is_text() && !rival.is_tidy(self.complete);
        let is_surer = self.is_weak() && !is_chance && (first.is_suspect() || !rival.counts_rows());
        (first.is_suspect() && is_likelier && is_strong)
            || (rival.strength == Strength::Shared
                && (is_surer || (first.is_text() && rival.is_text() && is_finer)))
            || (self.relation(rival).is_some()
                && (rival.is_text() || rival.strength >= Strength::Alike))
            || (lists_things
                && first.strength == Strength::Apart
                && rival.strength > Strength::Apart
                && a.cells.len() > 4)
    }

    /// Whether the rival is nearly as likely as the first pair.
    fn is_close(&self, rival: &Link<'_>) -> bool {
        let first = &self.first;
        let has_key = first.ends.iter().any(|end| end.is_unique());
        // The start of a large file that is sorted by its first column shows few of its ids.
        let is_sorted = !self.complete && first.ends[0].is_sorted() && !first.ends[0].is_unique();
        match (first.strength, rival.strength) {
            _ if first.counts_rows() || first.is_copy() => true,
            (Strength::Apart, Strength::Apart) => (has_key && !first.is_text()) || rival.is_text(),
            (Strength::Faint, Strength::Faint) => !is_sorted,
            (Strength::Shared, Strength::Shared) if first.is_text() => {
                rival.shared >= first.shared && !rival.is_twin(first)
            }
            (own, other) => other >= own || self.rivals.iter().any(|link| link.strength > own),
        }
    }
}
