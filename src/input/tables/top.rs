//! The top of an edge table: a title, a header, or already an edge?
//!
//! A header's names are not ids, so a first row of text whose fields occur again is an edge. Where
//! the sample cannot tell, the row is held back until the whole file has been read.

use super::columns::{chosen, has_index, named_ends};
use super::dialect::{Row, Sample};
use crate::input::ids::{count, real, whole_number};
use crate::input::lines::{BLANKS, Record};
use crate::input::options::ReadOptions;

/// What the row after the titles is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstRow {
    Edge,
    Header,
    /// An edge if one of its ends occurs again. Otherwise, what the variant says.
    LikelyHeader,
    LikelyEdge,
    Unclear,
}

/// Whether the row has the names of two ends.
pub fn is_named(row: &Record, options: &ReadOptions) -> bool {
    match &options.columns {
        _ if options.header == Some(false) => false,
        Some(choice) if chosen(choice, None).is_none() => chosen(choice, Some(row)).is_some(),
        _ => named_ends(row).is_some_and(|ends| ends.sure),
    }
}

/// How many leading rows are titles.
pub fn count_titles(sample: &Sample, options: &ReadOptions) -> usize {
    let (rows, width) = (&sample.rows, sample.usual_width());
    let numeric = rows.last().is_some_and(|row| row.has_numbers([0, 1]));
    let header = rows.iter().take(20).position(|row| is_named(&row.fields, options));
    let double_spaced = rows.len() > 2 && rows[..rows.len() - 1].iter().all(|row| row.set_apart);
    let is_title = |(index, row): &(usize, &Row)| {
        let fields = &row.fields;
        let above_header = header.is_some_and(|header| *index < header);
        if Some(*index) == header
            || fields.unclosed
            || index + 1 == rows.len()
            || row.has_numbers([0, 1])
        {
            false
        } else if fields.filled() == 1 {
            // A lone number or id is a broken edge, and must not vanish.
            let alone = fields.iter().find(|field| !field.is_empty()).unwrap_or_default();
            above_header || (real(alone).is_none() && !recurs(alone, &rows[index + 1..]))
        } else if above_header {
            numeric || fields.len() != width || row.set_apart || fields.filled() < fields.len()
        } else {
            let odd = fields.len() != width
                || (row.set_apart && !double_spaced && named_ends(fields).is_none());
            // Of two rows of words above nothing but numbers, the second is the header.
            let above_words = index + 2 < rows.len()
                && rows[index + 2..].iter().all(|row| row.has_numbers([0, 1]))
                && rows[index + 1].fields.iter().all(|field| real(field).is_none())
                && !recurs(fields.get(1), &rows[index + 1..]);
            let before_numbers = rows[index + 1].has_numbers([0, 1]);
            let last_header =
                before_numbers && (options.header == Some(true) || named_ends(fields).is_some());
            numeric
                && (odd || above_words)
                && !last_header
                && real(fields.get(0)).is_none()
                && !recurs(fields.get(0), &rows[index + 1..])
        }
    };
    rows.iter().enumerate().take(20).take_while(is_title).count()
}

pub fn recurs(id: &[u8], rows: &[Row]) -> bool {
    rows.iter().any(|row| row.fields.get(0) == id || row.fields.get(1) == id)
}

/// An id's pattern, such as `v#` for `v120`.
fn shape(id: &[u8]) -> Vec<u8> {
    let mut shape: Vec<u8> =
        id.iter().map(|&byte| if byte.is_ascii_digit() { b'#' } else { byte }).collect();
    shape.dedup_by(|a, b| *a == b'#' && *b == b'#');
    shape
}

pub fn judge(first: &Record, rest: &[Row], delimiter: u8, options: &ReadOptions) -> FirstRow {
    if let Some(header) = options.header {
        return if header { FirstRow::Header } else { FirstRow::Edge };
    }
    let columns =
        options.columns.as_ref().and_then(|choice| chosen(choice, None)).unwrap_or([0, 1]);
    let is_number = |row: &Record, column: usize| real(row.get(column)).is_some_and(f64::is_finite);
    let all_numbers =
        |column| !rest.is_empty() && rest.iter().all(|row| is_number(&row.fields, column));
    let no_numbers =
        |column| !rest.is_empty() && !rest.iter().any(|row| is_number(&row.fields, column));
    // pandas calls unnamed columns 0, 1, 2, ...
    let counts_up = first.iter().zip(0..).all(|(name, index)| count(name) == Some(index));
    let names_numbers =
        |column| all_numbers(column) && !is_number(first, column) && !first.get(column).is_empty();
    if is_named(first, options)
        || has_index(first)
        || (counts_up && no_numbers(0) && no_numbers(1) && rest.len() > 1)
    {
        FirstRow::Header
    } else if columns
        .iter()
        .any(|&column| first.get(column).is_empty() || whole_number(first.get(column)).is_some())
    {
        FirstRow::Edge
    } else if named_ends(first).is_some() || (0..first.len()).any(names_numbers) {
        FirstRow::LikelyHeader
    } else if rest.is_empty()
        || delimiter == BLANKS
        || (0..first.len()).any(|column| is_number(first, column))
        || rest.iter().any(|row| shape(row.fields.get(columns[0])) == shape(first.get(columns[0])))
    {
        FirstRow::LikelyEdge
    } else {
        FirstRow::Unclear
    }
}
