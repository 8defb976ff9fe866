//! The sampled columns and the header, from which the two id columns are chosen, and the possible
//! outcomes of that choice.

use super::column::SampledColumn;
use super::header::{NamedPair, names_measure};
use super::link::ColumnLink;
use crate::input::column_names::names_index;
use crate::input::lines::Fields;

pub enum EndsChoice {
    /// The header's names decide.
    Named(NamedPair),
    Sure([usize; 2]),
    /// The first pair of columns is read, with a notice that the other pairs are nearly as likely.
    Doubtful([usize; 2], Vec<[usize; 2]>),
    /// The user must choose among these pairs of columns. The likeliest comes first.
    Unsettled(Vec<[usize; 2]>),
    /// Fewer than two columns can be ids.
    NoIds,
}

pub struct ColumnEvidence<'a> {
    pub columns: &'a [SampledColumn<'a>],
    pub header: Option<&'a Fields>,
    /// The sample holds every row of the table.
    pub complete: bool,
}

impl<'a> ColumnEvidence<'a> {
    pub fn link(&self, columns: [usize; 2]) -> Option<ColumnLink<'a>> {
        Some(ColumnLink::new(
            [self.columns.get(columns[0])?, self.columns.get(columns[1])?],
            self.complete,
        ))
    }

    /// The columns that can hold ids. Measures, row numbers and copies of an earlier column are
    /// left out, each kind only if at least two columns remain.
    pub fn usable(&self) -> Vec<&'a SampledColumn<'a>> {
        let mut usable: Vec<_> = self.columns.iter().filter(|column| column.may_be_ids()).collect();
        let name = |column: &SampledColumn<'_>| self.header.map(|header| header.get(column.index));
        let is_copy = |column: &SampledColumn<'_>| {
            self.columns[..column.index].iter().any(|earlier| earlier.cells == column.cells)
        };
        let tests: [&dyn Fn(&SampledColumn<'_>) -> bool; 3] = [
            &|column| name(column).is_some_and(names_measure),
            &|column| name(column).is_some_and(names_index) && column.is_unique(),
            &|column| column.cells.len() > 4 && is_copy(column),
        ];
        for is_unlikely in tests {
            let rest: Vec<_> =
                usable.iter().copied().filter(|column| !is_unlikely(column)).collect();
            if rest.len() > 1 {
                usable = rest;
            }
        }
        usable.truncate(24);
        usable
    }

    /// Every pair of usable columns. The list starts with the pair of the first two.
    pub fn links(&self) -> Vec<ColumnLink<'a>> {
        let usable = self.usable();
        let pairs = (0..usable.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        pairs.map(|pair| ColumnLink::new(pair.map(|at| usable[at]), self.complete)).collect()
    }
}
