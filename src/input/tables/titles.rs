//! Recognises title lines above a table, which spreadsheets often have, by how they differ from the
//! rows below.

use super::dialect::{Sample, SampledRow};
use super::first_row::{is_named, recurs};
use super::header::{Certainty, names_ends};
use crate::input::column_names::name_words;
use crate::input::ids::{count, real};
use crate::input::lines::Fields;
use crate::input::options::ReadOptions;

/// Whether the row states a size, as `nodes 200` does.
fn states_size(row: &Fields) -> bool {
    const WORDS: [&str; 7] = ["nodes", "vertices", "edges", "arcs", "links", "n", "m"];
    let words = name_words(row.get(0));
    words.last().is_some_and(|word| WORDS.contains(&word.as_str()))
        && row.iter().any(|field| count(field).is_some())
}

/// How many leading rows are titles.
pub fn count_titles(sample: &Sample, options: &ReadOptions) -> usize {
    let (rows, width) = (&sample.rows, sample.usual_width());
    let numeric = rows.last().is_some_and(|row| row.has_numbers([0, 1]));
    let header = rows.iter().take(20).position(|row| is_named(&row.fields, options));
    let double_spaced = rows.len() > 2 && rows[..rows.len() - 1].iter().all(|row| row.set_apart);
    let is_title = |(index, row): &(usize, &SampledRow)| {
        let fields = &row.fields;
        let above_header = header.is_some_and(|header| *index < header);
        if Some(*index) == header
            || fields.unclosed
            || index + 1 == rows.len()
            || row.has_numbers([0, 1])
        {
            false
        } else if fields.filled() == 1 {
            // A lone number or a known id is an edge that lacks its other id. It must cause an
            // error, and not be skipped as a title.
            let alone = fields.iter().find(|field| !field.is_empty()).unwrap_or_default();
            above_header || (real(alone).is_none() && !recurs(alone, &rows[index + 1..]))
        } else if numeric && states_size(fields) {
            true
        } else if above_header {
            numeric || fields.len() != width || row.set_apart || fields.filled() < fields.len()
        } else {
            let odd = fields.len() != width
                || (row.set_apart && !double_spaced && !names_ends(fields, Certainty::Likely));
            // If two rows of words stand above rows of numbers, the first is a title and the second
            // is the header.
            let above_words = index + 2 < rows.len()
                && rows[index + 2..].iter().all(|row| row.has_numbers([0, 1]))
                && rows[index + 1].fields.iter().all(|field| real(field).is_none())
                && !recurs(fields.get(1), &rows[index + 1..]);
            let before_numbers = rows[index + 1].has_numbers([0, 1]);
            let last_header = before_numbers
                && (options.header == Some(true) || names_ends(fields, Certainty::Likely));
            numeric
                && (odd || above_words)
                && !last_header
                && real(fields.get(0)).is_none()
                && !recurs(fields.get(0), &rows[index + 1..])
        }
    };
    rows.iter().enumerate().take(20).take_while(is_title).count()
}
