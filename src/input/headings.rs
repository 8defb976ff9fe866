//! Checks that the files of one table fit together, by comparing the header and the number of
//! fields of each later part with those of the first part.

use std::collections::HashSet;

use super::bytes::{LineStart, Text, has_digit};
use super::lines::{Fields, Layout};
use super::options::ReadOptions;
use super::tables::{FirstRow, Sample, TableTop, sample};
use crate::base::error::Result;
use crate::base::words::{counted, excerpt};

/// How many rows of a later part are sampled.
const ROWS: usize = 20;

/// The header, layout and first cells of the first part that has any rows.
pub struct FirstPartTop {
    pub file: String,
    layout: Layout,
    /// The part's first row. `kind` tells whether that row seems to be a header or an edge.
    row: Fields,
    kind: FirstRow,
    /// The number of fields in each row, if all the sampled rows agree.
    width: Option<usize>,
    /// Whether every part starts with `row`. It is `None` until `--header` or the second part
    /// tells.
    is_repeated: Option<bool>,
    /// The values in the part's sampled rows.
    cells: HashSet<Vec<u8>>,
    /// A notice for the user, set when a later part has a single row that may be the header.
    pub doubt: Option<String>,
}

fn width_of(top: &TableTop<'_>) -> Option<usize> {
    let mut widths = top.edges().iter().map(|row| row.fields.len());
    widths.next().filter(|&first| widths.all(|width| width == first))
}

impl FirstPartTop {
    pub fn of(text: &Text<'_>, options: &ReadOptions) -> Result<Option<Self>> {
        let sample = sample(text, options)?;
        Ok(TableTop::new(text, &sample, options).ok().map(|top| Self {
            file: text.name.clone(),
            layout: sample.layout.clone(),
            row: top.rows[0].fields.clone(),
            kind: top.kind,
            width: width_of(&top),
            is_repeated: (options.header == Some(true)).then_some(true),
            cells: top
                .rows
                .iter()
                .flat_map(|row| row.fields.iter().take(64).map(Vec::from))
                .collect(),
            doubt: None,
        }))
    }

    /// Returns where the edges of a later part start, or a message that says how that part differs
    /// from the first.
    pub fn start_of_later(
        &mut self,
        text: &Text<'_>,
        options: &ReadOptions,
    ) -> Result<LineStart, String> {
        let sample = Sample::read(text, LineStart::START, self.layout.clone(), ROWS);
        let Ok(top) = TableTop::new(text, &sample, options) else { return Ok(LineStart::START) };
        let (first_row, is_header) =
            (&top.rows[0], |kind| matches!(kind, FirstRow::Header | FirstRow::LikelyHeader));
        let is_repeat = self.kind != FirstRow::Edge && first_row.fields.is_same(&self.row);
        let is_other_header = is_header(top.kind)
            || (is_header(self.kind) && first_row.fields.iter().any(|cell| self.has_name(cell)))
            || (self.is_repeated == Some(true)
                && (is_header(self.kind) || self.kind == FirstRow::Unclear));
        if !is_repeat && is_other_header {
            let [later, other] = [&first_row.fields, &self.row]
                .map(|row| excerpt(&row.iter().collect::<Vec<_>>().join(&self.layout.delimiter)));
            return Err(format!("one starts with {later}, and the other with {other}"));
        }
        let is_new_word = |cell: &[u8]| {
            cell.iter().any(u8::is_ascii_alphabetic)
                && !has_digit(cell)
                && !self.cells.contains(cell)
        };
        if !is_repeat
            && !is_header(self.kind)
            && top.rows.len() == 1
            && first_row.fields.iter().all(is_new_word)
        {
            let row =
                excerpt(&first_row.fields.iter().collect::<Vec<_>>().join(&self.layout.delimiter));
            let advice = "name that file before the others";
            if text.hint.contains("head") || text.hint.contains("col") {
                return Err(format!(
                    "its one row, {row}, seems to be the table's header; {advice}"
                ));
            }
            self.doubt = Some(format!(
                "the one row of {}, {row}, was read as an edge; if it is the header, {advice}",
                text.name
            ));
        }
        self.is_repeated.get_or_insert(is_repeat);
        match width_of(&top).zip(self.width) {
            Some((width, other))
                if width != other && options.columns.is_none() && options.format.is_none() =>
            {
                let width = counted(width as u64, "field", "fields");
                Err(format!("one has {width} in a row, and the other {other}"))
            }
            _ => Ok(if is_repeat { top.body().1 } else { LineStart::START }),
        }
    }

    fn has_name(&self, cell: &[u8]) -> bool {
        cell.iter().any(u8::is_ascii_alphabetic) && self.row.iter().any(|name| name == cell)
    }
}
