//! Recognises a first line that gives the numbers of vertices and edges, as in `12 15`. Such a line
//! can look just like an edge, so it is decided by comparing it with the number of rows below.

use hashbrown::HashSet;

use super::dialect::SampledRow;
use crate::input::ids::count;

pub struct Sizes {
    numbers: Vec<u64>,
    /// How many rows the numbers take: one, or two if `n` and `m` have a line each.
    pub rows: usize,
    /// The rows below differ from the first in their number of fields, or in not being numbers.
    is_odd: bool,
    /// The largest id in the sample, if the ids are numbers.
    largest: Option<u64>,
    /// The number of distinct ids, if the sample holds every row.
    distinct: Option<u64>,
}

pub enum SizesVerdict {
    /// The row gives the sizes. It holds the number of vertices, if the ids are numbers no larger
    /// than that.
    Sizes(Option<u64>),
    Edge,
    /// The row is read as an edge, with a notice that it might give the sizes.
    DoubtfulEdge,
    /// The row seems to give the sizes, but the number of rows below does not match.
    Miscount,
}

impl Sizes {
    /// Examines the first of `rows`, and returns `None` if it cannot give the sizes.
    pub fn find(rows: &[SampledRow], complete: bool) -> Option<Self> {
        let lone = rows.iter().take(2).take_while(|row| row.fields.filled() == 1).count();
        let (top, rest) = rows.split_at_checked(lone.max(1))?;
        let fields = top.iter().flat_map(|row| row.fields.iter()).filter(|field| !field.is_empty());
        let numbers: Vec<_> = fields.map(count).collect::<Option<_>>()?;
        let ids = || rest.iter().flat_map(|row| [row.fields.get(0), row.fields.get(1)]);
        let is_numeric = rest.last()?.has_numbers([0, 1]);
        if numbers.len() > 4 || rest[0].has_numbers([0, 1]) != is_numeric {
            return None;
        }
        let sizes = Self {
            is_odd: lone > 0
                || rest.iter().all(|row| row.fields.filled() != numbers.len())
                || (rest.len() > 2 && !ids().any(|id| count(id).is_some())),
            rows: top.len(),
            largest: ids().try_fold(0, |largest, id| Some(count(id)?.max(largest))),
            distinct: complete.then(|| ids().collect::<HashSet<_>>().len() as u64),
            numbers,
        };
        let is_candidate = match sizes.numbers[..] {
            // A lone number that matches no size is an edge that lacks an id. It must cause an
            // error, and not be skipped.
            [number] if complete => number == rest.len() as u64 || sizes.is_exact(number),
            _ => sizes.numbers.iter().any(|&number| sizes.may_be_vertices(number)),
        };
        is_candidate.then_some(sizes)
    }

    fn may_be_vertices(&self, number: u64) -> bool {
        self.largest.map_or(self.is_odd, |largest| number >= largest)
            || self.distinct == Some(number)
    }

    /// Whether `number` is exactly the number of vertices, with the ids counted from 0 or from 1.
    fn is_exact(&self, number: u64) -> bool {
        self.distinct == Some(number)
            || self
                .largest
                .is_some_and(|largest| (largest..=largest.saturating_add(1)).contains(&number))
    }

    /// Whether `n` and `m` are surely the numbers of vertices and edges of the `entries` rows
    /// below.
    fn are_counts(&self, n: u64, m: u64, entries: u64, is_table: bool) -> bool {
        // Some files list each edge twice, and some count it twice.
        let is_double =
            m > n && (Some(m) == entries.checked_mul(2) || Some(entries) == m.checked_mul(2));
        // A tree's sizes `n` and `n - 1` could also be an edge, but in a long file they would
        // hardly match by chance.
        let is_unlike_edge = !self.is_exact(n) || (m >= n.saturating_sub(1) && !is_table);
        let is_no_edge = self.is_odd || m > n || (is_unlike_edge && entries > 4) || entries > 1000;
        self.may_be_vertices(n) && (m == entries || is_double) && is_no_edge
    }

    /// Decides what the first row is, given that `entries` rows came below it. `is_table` tells
    /// that the user set the format to an edge table.
    pub fn settle(&self, entries: u64, is_table: bool) -> SizesVerdict {
        let &[n, m, ref others @ ..] = &self.numbers[..] else { return SizesVerdict::Sizes(None) };
        let orders = [[n, m]]
            .into_iter()
            .chain(others.iter().map(|&m| [n, m]))
            .chain((n > m).then_some([m, n]));
        if let Some([n, _]) =
            orders.into_iter().find(|&[n, m]| self.are_counts(n, m, entries, is_table))
        {
            return SizesVerdict::Sizes(
                self.largest.is_some_and(|largest| n >= largest).then_some(n),
            );
        }
        let is_suspect = self.may_be_vertices(n) && entries > 2;
        let is_beyond_ids = self.distinct.is_some() && self.is_exact(n) && m > n.saturating_add(1);
        if self.rows > 1 || (is_suspect && (self.is_odd || (is_beyond_ids && m > entries.max(5)))) {
            SizesVerdict::Miscount
        } else if is_suspect
            && (m == entries || is_beyond_ids || (m > entries && m >= n.saturating_sub(1)))
        {
            SizesVerdict::DoubtfulEdge
        } else {
            SizesVerdict::Edge
        }
    }
}
