//! What is known about a table's columns, and the choice of ends that it may lead to.

use super::column::Column;
use super::header::{Named, names_measure};
use super::link::Link;
use crate::input::column_names::names_index;
use crate::input::lines::Fields;

pub enum Choice {
    /// By the names in the header.
    Named(Named),
    Sure([usize; 2]),
    /// The first pair is read, but the others are nearly as likely.
    Doubtful([usize; 2], Vec<[usize; 2]>),
    /// The pairs that are likely, the likeliest first.
    Unsettled(Vec<[usize; 2]>),
    /// Fewer than two columns can be ids.
    NoIds,
}

pub struct Evidence<'a> {
    pub columns: &'a [Column<'a>],
    pub header: Option<&'a Fields>,
    /// The columns have all the rows of the table.
    pub complete: bool,
}

impl<'a> Evidence<'a> {
    pub fn link(&self, columns: [usize; 2]) -> Option<Link<'a>> {
        Some(Link::new(
            [self.columns.get(columns[0])?, self.columns.get(columns[1])?],
            self.complete,
        ))
    }

    /// The columns that can be ids, less those whose names say otherwise if two are left.
    pub fn usable(&self) -> Vec<&'a Column<'a>> {
        let mut usable: Vec<_> = self.columns.iter().filter(|column| column.may_be_ids()).collect();
        let name = |column: &Column<'_>| self.header.map(|header| header.get(column.index));
        let is_copy = |column: &Column<'_>| {
            self.columns[..column.index].iter().any(|earlier| earlier.cells == column.cells)
        };
        let tests: [&dyn Fn(&Column<'_>) -> bool; 3] = [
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

    /// Every pair of usable columns, the first two first.
    pub fn links(&self) -> Vec<Link<'a>> {
        let usable = self.usable();
        let pairs = (0..usable.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        pairs.map(|pair| Link::new(pair.map(|at| usable[at]), self.complete)).collect()
    }
}
