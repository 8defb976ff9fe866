//! Recognises files in which the edges are only one section, by changes in the shape of the rows.

use hashbrown::HashSet;

use super::dialect::SampledRow;
use crate::input::bytes::has_digit;
use crate::input::ids::whole_number;
use crate::input::lines::MISSING;

/// The line at which a second section starts, if the rows form a few long runs of different shapes.
pub fn second_section(rows: &[SampledRow]) -> Option<u64> {
    let form = |row: &SampledRow| (row.width(), whole_number(row.fields.get(1)).is_some());
    let runs: Vec<_> = rows.chunk_by(|a, b| form(a) == form(b)).collect();
    // Short runs are ignored, since headings and counts may stand between the sections.
    let long: Vec<_> = runs.iter().filter(|run| run.len() > 2 && run[0].width() > 1).collect();
    let [first, second, ..] = long[..] else { return None };
    let listed: HashSet<_> = first.iter().map(|row| row.fields.get(0)).collect();
    let is_known = |row: &SampledRow, column: usize| listed.contains(row.fields.get(column));
    let lists_vertices = listed.len() == first.len()
        && second.iter().all(|row| is_known(row, 0) && is_known(row, 1));
    let has_labels = 2 * first.iter().filter(|row| is_known(row, 1)).count() < first.len();
    // An adjacency list that is sorted by degree has runs too, but no vertex starts two of its
    // rows.
    let is_other_width =
        first[0].width() != second[0].width() && second.iter().any(|row| is_known(row, 0));
    (runs.len() <= 6 && ((lists_vertices && has_labels) || (is_other_width && first.len() > 9)))
        .then_some(second[0].start.line)
}

/// The number of a line that has words, such as a heading or a total, among rows whose ids are
/// otherwise whole numbers.
pub fn stray_words<'a>(rows: &'a [SampledRow], ends: [usize; 2]) -> Option<u64> {
    let top = rows.iter().position(|row| row.has_numbers(ends))?;
    let end = rows.iter().rposition(|row| row.has_numbers(ends))? + 1;
    let numeric = rows.iter().filter(|row| row.has_numbers(ends)).count();
    if numeric < 5 || 4 * numeric < 3 * rows.len() {
        return None;
    }
    let ids = |row: &'a SampledRow| ends.map(|end| row.fields.get(end));
    let times = |id: &[u8]| rows.iter().filter(|row| ids(row).contains(&id)).count();
    let is_word = |id: &[u8]| !id.is_empty() && !has_digit(id) && !MISSING.contains(&id);
    let is_stray = |&(index, row): &(usize, &'a SampledRow)| {
        let [first, second] = ids(row);
        let is_outside = index >= end || (index < top && (top > 1 || times(second) == 1));
        // A single vertex with a name such as `root` is allowed, if its row joins it to the other
        // vertices.
        let is_apart = is_outside || (is_word(second) && times(second) == 1);
        is_word(first) && !second.is_empty() && times(first) == 1 && is_apart
    };
    rows.iter().enumerate().find(is_stray).map(|(_, row)| row.start.line)
}
