//! The top of an edge table: what stands above the rows that are surely edges.

use super::column::Column;
use super::dialect::{Row, Sample};
use super::first_row::{Above, FirstRow, is_named, is_range, recurs};
use super::link::{Link, Strength};
use super::sizes::Sizes;
use super::titles::count_titles;
use crate::base::error::{Error, Result};
use crate::input::bytes::{Place, Text};
use crate::input::ids::whole_number;
use crate::input::lines::{BLANKS, Comments, Fields, Gaps};
use crate::input::options::ReadOptions;

pub struct Top<'a> {
    /// The first row after any titles. Only the rest of the file tells about some kinds.
    pub kind: FirstRow,
    /// What that row may be if it looks like an edge.
    pub sizes: Option<Sizes>,
    /// All the sample's rows but its titles. There is at least one.
    pub rows: &'a [Row],
    /// How many of them are held back.
    held: usize,
    pub header: Option<Fields>,
    pub notices: Vec<String>,
}

impl<'a> Top<'a> {
    pub fn new(text: &Text<'_>, sample: &'a Sample, options: &ReadOptions) -> Result<Self> {
        let titles = if text.has_only_rows() { 0 } else { count_titles(sample, options) };
        let delimiter = sample.layout.delimiter;
        let rows = &sample.rows[titles..];
        let (Row { fields: first, start, .. }, rest) =
            rows.split_first().ok_or_else(|| no_rows(text, sample))?;
        let comment = sample
            .comment
            .as_ref()
            .filter(|names| names.len() == first.len() && is_named(names, options));
        let judged = match (Above { first, rest }).judge(delimiter, options) {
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
    pub fn body(&self) -> (&'a [Row], Place) {
        let start =
            self.held.checked_sub(1).map_or(self.rows[0].start, |last| self.rows[last].next);
        (&self.rows[self.held..], start)
    }

    /// The rows that are probably edges.
    pub fn edges(&self) -> &'a [Row] {
        match self.kind {
            FirstRow::LikelyEdge => self.rows,
            FirstRow::LikelyHeader if self.header.is_none() => self.rows,
            _ => self.body().0,
        }
    }

    /// A word above a column of numbers makes a header, unless that column holds ids.
    pub fn learn_ends(&mut self, ends: [usize; 2]) {
        let above = Above { first: &self.rows[0].fields, rest: &self.rows[1..] };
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
fn is_rule(row: &Row) -> bool {
    row.fields.iter().flatten().all(|byte| b"-=:+".contains(byte))
        && row.fields.iter().any(|field| field.len() > 2)
}

/// Whether the first column has no name in the header, as R's row names have none.
fn has_row_names(header: &Fields, rows: &[Row], text: &Text<'_>) -> bool {
    if rows.is_empty() || rows.iter().any(|row| row.fields.len() != header.len() + 1) {
        return false;
    }
    let [a, b, c] = [0, 1, 2].map(|index| Column::new(index, rows, &Gaps::default()));
    let is_quoted = text.head[rows[0].start.offset..].starts_with(b"\"");
    let counts =
        rows.iter().zip(1..).all(|(row, number)| whole_number(row.fields.get(0)) == Some(number));
    let fits_better = match [[&a, &b], [&b, &c]].map(|ends| Link::new(ends, true).strength) {
        [Strength::Apart, Strength::Shared] => true,
        [own, shifted] => own < Strength::Alike && shifted >= Strength::Alike && rows.len() > 9,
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
