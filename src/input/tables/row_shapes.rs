//! Checks the shape of the rows, to recognise text that would parse as an edge table but is not
//! one: a dense matrix, adjacency lists, a transposed table, several sections or prose.

use hashbrown::HashSet;

use super::dialect::{Sample, SampledRow};
use super::first_row::shape;
use super::sections::second_section;
use crate::input::bytes::has_digit;
use crate::input::ids::{count, real, whole_number};
use crate::input::lines::{BLANKS, opens_note};

/// If the rows do not look like one edge each, returns a message that says what they look like and
/// what to do. `rows` must not include the header.
pub fn non_edge_shape(sample: &Sample, rows: &[SampledRow]) -> Option<String> {
    let is_tuple = |row: &SampledRow| {
        row.fields.get(0).starts_with(b"(") && !row.fields.get(0).contains(&b')')
    };
    let is_numbers =
        |row: &SampledRow| row.fields.iter().all(|field| whole_number(field).is_some());
    let width = rows.first()?.fields.len();
    Some(if rows.len() == 2 && width > 4 && rows.iter().all(is_numbers) {
        "it seems to have an edge in each column, not in each row; transpose it".into()
    } else if 2 * sample.rows.iter().filter(|row| row.fields.filled() == 1).count()
        > sample.rows.len().max(6)
    {
        "it is in no format that kspine knows, since most lines have one field; give `format = …` \
         or `delimiter = …`, or save the edges as CSV"
            .into()
    } else if rows.iter().all(is_tuple) {
        "its ids seem to be tuples, whose commas or blanks also separate the columns; quote them"
            .into()
    } else if let Some(line) = second_section(rows) {
        format!(
            "its rows change their shape at line {line}, as if it had several parts; keep only \
             the edges"
        )
    } else if is_tagged(rows) {
        "its lines start with a few words that each have their own number of fields, so it is no \
         table; keep only the lines of the edges"
            .into()
    } else if is_adjacency_list(sample, rows) && !rows.iter().any(has_dictionary) {
        "its rows are lists of ids of several lengths, like adjacency lists; if each is a vertex \
         and its neighbours, give `format = \"adjacency\"`"
            .into()
    } else if sample.layout.delimiter == BLANKS && has_split_ids(rows) {
        "it is no table that kspine knows, or some ids hold blanks, which also separate the \
         columns; quote them, or save the edges as CSV"
            .into()
    } else if is_prose(sample, rows) {
        "its lines have any number of fields, so it is no table; save the edges as CSV, or if each \
         line is a path down a hierarchy, give `format = \"paths\"`"
            .into()
    } else {
        return None;
    })
}

/// Whether the rows are an adjacency matrix, with or without labels.
pub fn is_dense_matrix(sample: &Sample, rows: &[SampledRow]) -> bool {
    let width = rows[0].fields.len();
    // The header may or may not have a cell above the column of row labels.
    let (names, rest) = (&rows[0].fields, &rows[1..]);
    let has_labels = |from: usize| {
        names.len() == rest.len() + from
            && rest.iter().zip(from..).all(|(row, at)| {
                row.fields.get(0) == names.get(at) && row.fields.len() == rest.len() + 1
            })
    };
    let are_numbers = || {
        rest.iter()
            .flat_map(|row| row.fields.iter().skip(1))
            .all(|cell| cell.is_empty() || real(cell).is_some())
    };
    if rest.len() > 1
        && (has_labels(0) || has_labels(1))
        && (names.get(0).is_empty() || (real(names.get(1)).is_none() && are_numbers()))
    {
        return true;
    }
    let square =
        if sample.complete { rows.len() == width } else { rows.len() <= width && width > 64 };
    let cell = |i: usize, j: usize| real(rows[i].fields.get(j));
    let cells = || (0..rows.len()).flat_map(|i| (0..rows.len()).map(move |j| (i, j)));
    square
        && width > 2
        && (cells().all(|(i, j)| matches!(cell(i, j), Some(0.0 | 1.0)))
            || cells().all(|(i, j)| {
                cell(i, j).is_some()
                    && (width > 8 || (cell(i, j) == cell(j, i) && cell(i, i) == Some(0.0)))
            }))
}

/// Whether the rows are of one length, counting any empty cells at their ends.
fn is_padded(rows: &[SampledRow]) -> bool {
    rows.iter().all(|row| row.fields.len() == rows[0].fields.len())
}

/// Whether each line starts with the kind of its record, as in `v 1` and `e 1 2`.
fn is_tagged(rows: &[SampledRow]) -> bool {
    let tags: HashSet<_> = rows.iter().map(|row| row.fields.get(0)).collect();
    let forms: HashSet<_> = rows.iter().map(|row| (row.fields.get(0), row.width())).collect();
    // In an edge table with a column of types, any row may end in empty cells. So rows that are
    // padded to one length count as tagged only if each tag always has the same width.
    (2..=8).contains(&tags.len())
        && (!is_padded(rows) || forms.len() == tags.len())
        && 2 * forms.len() <= rows.len()
        && rows.iter().any(|row| row.width() != rows[0].width())
        && tags.iter().all(|tag| !has_digit(tag))
        && !rows.iter().any(|row| tags.contains(row.fields.get(1)))
}

/// Whether the rows differ in length, and the extra fields of the longer rows look like ids.
fn is_adjacency_list(sample: &Sample, rows: &[SampledRow]) -> bool {
    let lengths: HashSet<_> = rows.iter().map(SampledRow::width).collect();
    let firsts: HashSet<_> = rows.iter().map(|row| row.fields.get(0)).collect();
    let further = || rows.iter().flat_map(|row| row.fields.iter().take(row.width()).skip(2));
    let several = lengths.iter().filter(|&&length| length > 1).count();
    // Rows may be padded to one length both in a spreadsheet of lists and in a table whose last
    // column is optional. So padded rows count as lists only if they have three different widths.
    if further().next().is_none()
        || lengths.len() < 2
        || (is_padded(rows) && several < 3)
        || further().any(<[u8]>::is_empty)
    {
        return false;
    }
    let is_named = |lone: &SampledRow| {
        rows.iter().any(|row| row.fields.iter().skip(1).any(|id| id == lone.fields.get(0)))
    };
    if several == 1 && !rows.iter().filter(|row| row.width() == 1).take(20).any(is_named) {
        return false;
    }
    let is_once_each = firsts.len() == rows.len();
    if firsts.iter().all(|id| count(id).is_some()) {
        let is_lone_root = several == 1 && rows.iter().filter(|row| row.width() == 1).count() == 1;
        let are_numbers = further().all(|field| count(field).is_some());
        return are_numbers && ((is_once_each && !is_lone_root) || several > 2);
    }
    let ids: HashSet<_> =
        firsts.into_iter().chain(rows.iter().map(|row| row.fields.get(1))).collect();
    let shapes: HashSet<_> =
        ids.iter().map(|id| shape(id)).filter(|shape| shape.contains(&b'#')).collect();
    let are_ids =
        further().filter(|field| ids.contains(field) || shapes.contains(&shape(field))).count();
    let least = if sample.layout.delimiter == BLANKS && !is_once_each { usize::MAX } else { 1 };
    are_ids >= least && 4 * are_ids >= further().count()
}

/// Whether the lines look like prose: a delimiter such as the comma cuts them into varying numbers
/// of pieces, which do not look like ids.
fn is_prose(sample: &Sample, rows: &[SampledRow]) -> bool {
    let lengths: HashSet<_> = rows.iter().map(|row| row.fields.len()).collect();
    let firsts: HashSet<_> = rows.iter().map(|row| row.fields.get(0)).collect();
    sample.layout.delimiter != BLANKS
        && lengths.len() > 2
        && !rows.iter().any(|row| row.has_numbers([0, 1]) || firsts.contains(row.fields.get(1)))
}

/// Whether the ids seem to contain blanks. The signs are rows of text that differ in how many words
/// come before any weight, dictionary or comment, or that have more than two words before
/// NetworkX's dictionary.
fn has_split_ids(rows: &[SampledRow]) -> bool {
    let is_word = |field: &&[u8]| real(field).is_none() && !opens_note(field);
    let extra_words = |row: &SampledRow| row.fields.iter().skip(2).take_while(is_word).count();
    let texts = || rows.iter().filter(|row| !row.has_numbers([0, 1]));
    let is_text = 2 * texts().count() >= rows.len();
    // Skip the first row, since it may be a header.
    let uneven = texts().skip(1).map(extra_words).min() != texts().skip(1).map(extra_words).max();
    let is_ragged = rows.iter().skip(2).any(|row| row.width() != rows[1].width());
    let is_sentence = rows.len() < 3 && texts().any(|row| extra_words(row) > 1);
    is_text
        && (is_sentence
            || (uneven && is_ragged)
            || texts().any(|row| extra_words(row) > 0 && has_dictionary(row)))
}

/// Whether NetworkX's dictionary of attributes comes after more than two fields.
fn has_dictionary(row: &SampledRow) -> bool {
    row.fields.iter().skip(3).any(|field| field.starts_with(b"{"))
}
