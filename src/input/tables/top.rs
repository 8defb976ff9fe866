//! Analyses the top of an edge table: the titles, the header or the line of sizes above the rows
//! that are surely edges.

use super::column::SampledColumn;
use super::dialect::{Sample, SampledRow};
use super::first_row::{FirstAndRest, FirstRow, is_named, is_range, recurs};
use super::link::{ColumnLink, Strength};
use super::sizes::Sizes;
use super::titles::count_titles;
use crate::base::error::{Error, Result};
use crate::input::bytes::{LineStart, Text};
use crate::input::ids::whole_number;
use crate::input::lines::{BLANKS, Comments, Fields, MissingMarks};
use crate::input::options::ReadOptions;

pub struct TableTop<'a> {
    /// What the first row after any titles is. For some kinds, only the rest of the file can
    /// decide.
    pub kind: FirstRow,
    /// The sizes of the graph that the first row may give, if it looks like an edge.
    pub sizes: Option<Sizes>,
    /// The sampled rows without the titles. There is at least one.
    pub rows: &'a [SampledRow],
    /// How many of `rows` are not read with the body, because they are or may be a header, a line
    /// under a header, or the sizes.
    held: usize,
    pub header: Option<Fields>,
    pub notices: Vec<String>,
}

impl<'a> TableTop<'a> {
    pub fn new(text: &Text<'_>, sample: &'a Sample, options: &ReadOptions) -> Result<Self> {
        let titles = if text.has_only_rows() { 0 } else { count_titles(sample, options) };
        let delimiter = sample.layout.delimiter;
        let rows = &sample.rows[titles..];
        let (SampledRow { fields: first, start, .. }, rest) =
            rows.split_first().ok_or_else(|| no_rows(text, sample))?;
        let comment = sample
            .comment
            .as_ref()
            .filter(|names| names.len() == first.len() && is_named(names, options));
        let judged = match (FirstAndRest { first, rest }).judge(delimiter, options) {
            FirstRow::Unclear if comment.is_some() => FirstRow::Edge,
            judged => judged,
        };
        let is_fresh = || !first.iter().take(2).any(|name| recurs(name, rest));
        let header = match judged {
            FirstRow::Header => Some(first),
            FirstRow::LikelyHeader if first.len() > 2 || is_fresh() => Some(first),
            FirstRow::Unclear if first.len() > 2 && is_fresh() => Some(first),
            _ => comment,
        };
        let is_guess = judged == FirstRow::Edge && options.header.is_none();
        let sizes = Sizes::find(rows, sample.complete).filter(|_| is_guess);
        let has_rule =
            header.is_some() && !text.has_only_rows() && rest.first().is_some_and(is_rule);
        let held = match judged {
            FirstRow::Edge => sizes.as_ref().map_or(0, |sizes| sizes.rows),
            _ => 1 + usize::from(has_rule),
        };
        let mut notices = Vec::new();
        if titles > 0 {
            notices.push(format!("the text above line {} was taken for a title", start.line));
        }
        if is_guess && delimiter != BLANKS && first.len() > 2 && is_range(first) {
            notices.push(
                "the first row was read as an edge, but pandas names columns so; if it is a \
                     header, give `header = true`"
                    .into(),
            );
        }
        let header = header.map(|header| match has_row_names(header, &rows[held..], text) {
            true => Fields::of_fields([&b""[..]].into_iter().chain(header.iter())),
            false => header.clone(),
        });
        Ok(Self { kind: judged, sizes, rows, held, header, notices })
    }

    /// The rows that are surely edges, and where they start.
    pub fn body(&self) -> (&'a [SampledRow], LineStart) {
        let start =
            self.held.checked_sub(1).map_or(self.rows[0].start, |last| self.rows[last].next);
        (&self.rows[self.held..], start)
    }

    /// The rows that are probably edges.
    pub fn edges(&self) -> &'a [SampledRow] {
        match self.kind {
            FirstRow::LikelyEdge => self.rows,
            FirstRow::LikelyHeader if self.header.is_none() => self.rows,
            _ => self.body().0,
        }
    }

    /// Refines `kind` once the id columns are known. A word above a column of numbers makes the
    /// first row surely a header, unless that column is one of the id columns.
    pub fn learn_ends(&mut self, ends: [usize; 2]) {
        let above = FirstAndRest { first: &self.rows[0].fields, rest: &self.rows[1..] };
        let mut others = (0..above.first.len()).filter(|column| !ends.contains(column));
        if self.kind == FirstRow::LikelyHeader
            && above.rest.len() > 1
            && others.any(|column| above.names_numbers(column))
        {
            self.kind = FirstRow::Header;
        }
    }
}

/// Whether the row is the line that Markdown and SQL shells draw under a header.
fn is_rule(row: &SampledRow) -> bool {
    row.fields.iter().flatten().all(|byte| b"-=:+".contains(byte))
        && row.fields.iter().any(|field| field.len() > 2)
}

/// Whether the rows start with an extra column that the header does not name, as R writes its row
/// names.
fn has_row_names(header: &Fields, rows: &[SampledRow], text: &Text<'_>) -> bool {
    if rows.is_empty() || rows.iter().any(|row| row.fields.len() != header.len() + 1) {
        return false;
    }
    let [a, b, c] =
        [0, 1, 2].map(|index| SampledColumn::new(index, rows, &MissingMarks::default()));
    let is_quoted = text.head[rows[0].start.offset..].starts_with(b"\"");
    let counts =
        rows.iter().zip(1..).all(|(row, number)| whole_number(row.fields.get(0)) == Some(number));
    let fits_better = match [[&a, &b], [&b, &c]].map(|ends| ColumnLink::new(ends, true).strength) {
        [Strength::Apart, Strength::Shared] => true,
        [unshifted, shifted] => {
            unshifted < Strength::Alike && shifted >= Strength::Alike && rows.len() > 9
        }
    };
    (is_quoted && counts) || (a.is_unique() && fits_better)
}

fn no_rows(text: &Text<'_>, sample: &Sample) -> Error {
    let mut lines = text.lines().filter(|line| !line.text.is_empty());
    if sample.layout.comments != Comments::Cautious
        && lines.all(|line| sample.layout.is_doubtful(line.text))
    {
        let message = "the file has no edges, only comments; if its ids start with # or %, give \
                 `comments = false`";
        return text.error(None, message);
    }
    text.no_edges()
}
