//! Holding the top of each part of a table to that of the first.

use std::collections::HashSet;

use super::bytes::{Place, Text, has_digit};
use super::lines::{Fields, Layout};
use super::options::ReadOptions;
use super::tables::{FirstRow, Sample, Top, sample};
use crate::base::error::Result;
use crate::base::words::{counted, excerpt};

/// The rows of a later part that are looked at.
const ROWS: usize = 20;

/// The top of the first part that has any rows.
pub struct Heading {
    pub file: String,
    layout: Layout,
    /// Its first row, and what that seems to be.
    row: Fields,
    kind: FirstRow,
    /// The fields in each row, if that is fixed.
    width: Option<usize>,
    /// Every part starts with that row, as far as the parts have shown.
    is_repeated: Option<bool>,
    /// The cells of its first rows.
    cells: HashSet<Vec<u8>>,
    /// The notice for a later part whose one row may be a header.
    pub doubt: Option<String>,
}

fn width_of(top: &Top<'_>) -> Option<usize> {
    let mut widths = top.edges().iter().map(|row| row.fields.len());
    widths.next().filter(|&first| widths.all(|width| width == first))
}

impl Heading {
    pub fn of(text: &Text<'_>, options: &ReadOptions) -> Result<Option<Self>> {
        let sample = sample(text, options)?;
        Ok(Top::new(text, &sample, options).ok().map(|top| Self {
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

    /// Where the edges of a later part start, or how it differs.
    pub fn start_of_later(
        &mut self,
        text: &Text<'_>,
        options: &ReadOptions,
    ) -> Result<Place, String> {
        let sample = Sample::read(text, Place::START, self.layout.clone(), ROWS);
        let Ok(top) = Top::new(text, &sample, options) else { return Ok(Place::START) };
        let (own, is_header) =
            (&top.rows[0], |kind| matches!(kind, FirstRow::Header | FirstRow::LikelyHeader));
        let is_repeat = self.kind != FirstRow::Edge && own.fields.is_same(&self.row);
        let is_other_header = is_header(top.kind)
            || (is_header(self.kind) && own.fields.iter().any(|cell| self.has_name(cell)))
            || (self.is_repeated == Some(true)
                && (is_header(self.kind) || self.kind == FirstRow::Unclear));
        if !is_repeat && is_other_header {
            let [own, other] = [&own.fields, &self.row]
                .map(|row| excerpt(&row.iter().collect::<Vec<_>>().join(&self.layout.delimiter)));
            return Err(format!("one starts with {own}, and the other with {other}"));
        }
        let is_new_word = |cell: &[u8]| {
            cell.iter().any(u8::is_ascii_alphabetic)
                && !has_digit(cell)
                && !self.cells.contains(cell)
        };
        if !is_repeat
            && !is_header(self.kind)
            && top.rows.len() == 1
            && own.fields.iter().all(is_new_word)
        {
            let row = excerpt(&own.fields.iter().collect::<Vec<_>>().join(&self.layout.delimiter));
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
            Some((own, other))
                if own != other && options.columns.is_none() && options.format.is_none() =>
            {
                let own = counted(own as u64, "field", "fields");
                Err(format!("one has {own} in a row, and the other {other}"))
            }
            _ => Ok(if is_repeat { top.body().1 } else { Place::START }),
        }
    }

    fn has_name(&self, cell: &[u8]) -> bool {
        cell.iter().any(u8::is_ascii_alphabetic) && self.row.iter().any(|name| name == cell)
    }
}
