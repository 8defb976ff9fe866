//! Tables whose first two columns would read as edges, though they are not.

use std::collections::HashSet;

use super::dialect::{Row, Sample};
use crate::input::ids::{count, real};
use crate::input::lines::BLANKS;

/// What else the rows look like, if not like an edge each. There is at least one row.
pub fn other_shape(sample: &Sample, rows: &[Row]) -> Option<&'static str> {
    if is_dense(sample, rows) {
        Some("it looks like a dense array (an adjacency matrix), not a list of edges")
    } else if is_adjacency_list(rows) {
        Some(
            "its rows are lists of numbers of many lengths, like adjacency lists (try --format \
             metis)",
        )
    } else if rows
        .iter()
        .all(|row| row.fields.get(0).starts_with(b"(") && !row.fields.get(0).contains(&b')'))
    {
        Some(
            "its ids seem to be tuples, whose commas or blanks also separate the columns (quote \
             them)",
        )
    } else if sample.layout.delimiter == BLANKS && has_split_ids(rows) {
        Some(
            "some ids seem to hold blanks, which also separate the columns (quote them, or save \
             as CSV)",
        )
    } else {
        None
    }
}

/// Whether the rows are an adjacency matrix, with or without labels.
fn is_dense(sample: &Sample, rows: &[Row]) -> bool {
    let width = rows[0].fields.len();
    let labelled = rows[0].fields.get(0).is_empty()
        && rows.len() > 2
        && rows[1..]
            .iter()
            .zip(1..)
            .all(|(row, index)| row.fields.get(0) == rows[0].fields.get(index));
    let square =
        if sample.complete { rows.len() == width } else { rows.len() <= width && width > 64 };
    let cell = |i: usize, j: usize| real(rows[i].fields.get(j));
    let cells = || (0..rows.len()).flat_map(|i| (0..rows.len()).map(move |j| (i, j)));
    square
        && width > 2
        && (labelled
            || cells().all(|(i, j)| matches!(cell(i, j), Some(0.0 | 1.0)))
            || cells().all(|(i, j)| {
                cell(i, j).is_some()
                    && (width > 8 || (cell(i, j) == cell(j, i) && cell(i, i) == Some(0.0)))
            }))
}

fn is_adjacency_list(rows: &[Row]) -> bool {
    let is_list =
        |row: &Row| row.fields.iter().all(|field| field.is_empty() || count(field).is_some());
    let widths: HashSet<_> = rows.iter().map(|row| row.fields.filled().max(2)).collect();
    rows.iter().all(is_list) && widths.len() > 2 && widths.iter().any(|&width| width > 4)
}

/// Whether rows of text differ in how many words they have before any weight, dictionary or
/// comment, or have more than two before NetworkX's dictionary.
fn has_split_ids(rows: &[Row]) -> bool {
    let is_word = |field: &&[u8]| {
        real(field).is_none() && !field.starts_with(b"{") && !field.starts_with(b"#")
    };
    let extra_words = |row: &Row| row.fields.iter().skip(2).take_while(is_word).count();
    let has_dictionary = |row: &Row| row.fields.iter().skip(3).any(|field| field.starts_with(b"{"));
    let texts = || rows.iter().filter(|row| !row.has_numbers([0, 1]));
    let is_text = 2 * texts().count() >= rows.len();
    // The first row may be a header.
    let uneven = texts().skip(1).map(extra_words).min() != texts().skip(1).map(extra_words).max();
    is_text && (uneven || texts().any(|row| extra_words(row) > 0 && has_dictionary(row)))
}
