//! Decides whether the first row of an edge table is a header or an edge.
//!
//! A header's names are not ids, so a first row of text is an edge if its fields occur again below.
//! If the sample cannot tell, the row is held back until the whole file has been read.

use hashbrown::HashSet;

use super::column::is_time;
use super::dialect::SampledRow;
use super::header::{
    Certainty, MAX_COLUMNS, chosen, has_chosen_names, has_header_words, has_index, names_ends,
};
use crate::input::bytes::has_digit;
use crate::input::ids::{count, real, whole_number};
use crate::input::lines::{BLANKS, Fields, MISSING};
use crate::input::options::ReadOptions;

/// What the first row after any titles is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstRow {
    Edge,
    Header,
    /// A header, unless one of its two ids occurs again in the file, which makes it an edge.
    LikelyHeader,
    /// An edge. If neither of its ids occurs again, the user gets a notice.
    LikelyEdge,
    /// An edge if one of its two ids occurs again. Otherwise the user must decide.
    Unclear,
}

/// Whether the row has the names of two id columns: the names that the user chose, or else
/// unmistakable ones such as `source` and `target`.
pub fn is_named(row: &Fields, options: &ReadOptions) -> bool {
    options.header != Some(false)
        && has_chosen_names(options.columns.as_ref(), row)
            .unwrap_or_else(|| names_ends(row, Certainty::Sure))
}

pub fn recurs(id: &[u8], rows: &[SampledRow]) -> bool {
    rows.iter().any(|row| row.fields.get(0) == id || row.fields.get(1) == id)
}

/// An id's pattern, such as `v#` for `v120`.
pub fn shape(id: &[u8]) -> Vec<u8> {
    let mut shape: Vec<u8> =
        id.iter().map(|&byte| if byte.is_ascii_digit() { b'#' } else { byte }).collect();
    shape.dedup_by(|a, b| *a == b'#' && *b == b'#');
    shape
}

/// A first row, and the rows below it.
pub struct FirstAndRest<'a> {
    pub first: &'a Fields,
    pub rest: &'a [SampledRow],
}

fn is_number(cell: &[u8]) -> bool {
    real(cell).is_some_and(f64::is_finite)
}

impl FirstAndRest<'_> {
    /// The column's cells below the first row, except empty and missing ones.
    fn cells(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        let cells = self.rest.iter().map(move |row| row.fields.get(column));
        cells.filter(|cell| !cell.is_empty() && !MISSING.contains(cell))
    }

    fn is_word(&self, column: usize) -> bool {
        let name = self.first.get(column);
        !name.is_empty() && !MISSING.contains(&name) && !is_number(name)
    }

    /// Whether the column has a word in the first row, and only numbers or times below.
    pub fn names_numbers(&self, column: usize) -> bool {
        self.is_word(column)
            && self.cells(column).next().is_some()
            && !is_time(self.first.get(column))
            && self.cells(column).all(|cell| is_number(cell) || is_time(cell))
    }

    /// Whether the column has a word in the first row, and below it only cells with digits in them,
    /// such as dates or `v120`, whose pattern the word does not share.
    fn names_pattern(&self, column: usize) -> bool {
        self.is_word(column)
            && self.cells(column).count() > 2
            && self.cells(column).all(has_digit)
            && !self.is_like_rest(column)
    }

    fn is_like_rest(&self, column: usize) -> bool {
        let first = self.first.get(column);
        has_digit(first) && self.cells(column).any(|cell| shape(cell) == shape(first))
    }

    /// Whether the first row is a header that pandas writes when the index or the columns have no
    /// names.
    fn is_by_pandas(&self, delimiter: u8) -> bool {
        let is_text = |column| !self.cells(column).any(is_number);
        let has_no_integer = |column| {
            self.cells(column).count() > 4
                && !self.cells(column).any(|cell| whole_number(cell).is_some())
        };
        if has_index(self.first) {
            let is_index = self.cells(0).collect::<HashSet<_>>().len() == self.rest.len();
            return is_index
                && (self.first.get(1) == b"0" || !recurs(self.first.get(1), self.rest));
        }
        is_range(self.first)
            && self.rest.len() > 1
            && ((is_text(0) && is_text(1))
                || (delimiter != BLANKS && (0..self.first.len()).any(has_no_integer)))
    }

    pub fn judge(&self, delimiter: u8, options: &ReadOptions) -> FirstRow {
        if let Some(header) = options.header {
            return if header { FirstRow::Header } else { FirstRow::Edge };
        }
        let (first, columns) = (self.first, || 0..self.first.len().min(MAX_COLUMNS));
        let mut filled = columns().filter(|&column| self.cells(column).next().is_some());
        let ends = options.columns.as_ref().and_then(|choice| chosen(choice, None));
        let ends = ends.or_else(|| Some([filled.next()?, filled.next()?])).unwrap_or([0, 1]);
        let is_id =
            |column| first.get(column).is_empty() || whole_number(first.get(column)).is_some();
        let has_value = |column| is_number(first.get(column)) || self.is_like_rest(column);
        let patterns = columns().filter(|&column| self.names_pattern(column)).count();
        if is_named(first, options) || self.is_by_pandas(delimiter) {
            FirstRow::Header
        } else if ends.into_iter().any(is_id) {
            FirstRow::Edge
        } else if columns().any(|column| self.names_numbers(column)) {
            FirstRow::LikelyHeader
        } else if columns().any(has_value) {
            FirstRow::LikelyEdge
        } else if has_header_words(first) || patterns > 1 {
            FirstRow::LikelyHeader
        } else if self.rest.is_empty() || delimiter == BLANKS {
            FirstRow::LikelyEdge
        } else {
            FirstRow::Unclear
        }
    }
}

/// Whether the row is 0, 1, 2 and so on, which is what pandas calls columns without names.
pub fn is_range(row: &Fields) -> bool {
    row.iter().zip(0..).all(|(name, index)| count(name) == Some(index))
}
