//! Samples a table's first rows and finds its delimiter, by splitting the sample at each candidate
//! and ranking the results.

use crate::base::error::Result;
use crate::input::bytes::{Line, LineStart, Text, first_line, holds, trim, words};
use crate::input::ids::{real, whole_number};
use crate::input::lines::{BLANKS, Comments, Fields, Ids, Layout, opens_note};
use crate::input::options::ReadOptions;

/// How many rows are sampled to decide a table's layout.
const SAMPLE_ROWS: usize = 1000;

/// A row that is neither blank nor a comment.
#[derive(Clone)]
pub struct SampledRow {
    pub fields: Fields,
    pub start: LineStart,
    pub next: LineStart,
    /// A blank row comes next, as it often does after a title.
    pub set_apart: bool,
}

impl SampledRow {
    /// The number of fields, not counting a trailing comment, NetworkX's dictionary of attributes,
    /// or empty cells at the end.
    pub fn width(&self) -> usize {
        let notes = self.fields.iter().skip(2).position(opens_note);
        let fields = 0..notes.map_or(self.fields.len(), |index| index + 2);
        fields.rev().find(|&index| !self.fields.get(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn has_numbers(&self, columns: [usize; 2]) -> bool {
        columns.iter().all(|&column| whole_number(self.fields.get(column)).is_some())
    }
}

/// The first rows of a table, split by one delimiter.
pub struct Sample {
    pub layout: Layout,
    pub rows: Vec<SampledRow>,
    /// The last comment above the rows, where NumPy puts a header.
    pub comment: Option<Fields>,
    /// The sample holds every row of the table.
    pub complete: bool,
}

/// How well a delimiter fits. Greater is better, and the fields are compared in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DelimiterFit {
    /// Splitting at this delimiter gives a header with known column names.
    named: bool,
    /// The number of rows that start with two whole numbers, or 0 if fewer than half do.
    numeric_rows: usize,
    /// A field after the second starts NetworkX's dictionary of attributes, so the commas inside
    /// that dictionary are not the delimiter.
    dictionary: bool,
    /// The delimiter is not the blank, and at least half of the rows contain it, which would not
    /// happen by chance.
    marks: bool,
    blanks: bool,
    tabs: bool,
    split_rows: usize,
    width: usize,
}

impl Sample {
    /// Samples the table with its likeliest delimiter. `is_header` tells whether a row has known
    /// column names.
    pub fn new(
        text: &Text<'_>,
        ReadOptions { delimiter, comments, .. }: &ReadOptions,
        is_header: impl Fn(&Fields) -> bool,
    ) -> Result<Self> {
        // Excel names the delimiter in a first line such as `sep=;`.
        let (line, length) = first_line(&text.head);
        let quoted = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\""));
        let (stated, start) = match quoted.unwrap_or(line) {
            [b's', b'e', b'p', b'=', stated] => {
                (Some(*stated), LineStart { offset: length, line: 2 })
            }
            _ => (None, LineStart::START),
        };
        let split = |delimiter| Self::split(text, start, delimiter, *comments);
        if let Some(delimiter) = delimiter.or(stated) {
            return Ok(split(delimiter));
        }
        let rank = |sample: Self| (sample.fit(&is_header), sample);
        let mut ranked = [b'\t', b';', b',', b'|', BLANKS].map(split).map(rank);
        ranked.sort_by_key(|(fit, _)| std::cmp::Reverse(*fit));
        // Splitting at blanks can rank first by accident: blanks inside names can produce known
        // header words, and skipping an empty cell can put two numbers first. So if blanks give
        // rows of uneven width, prefer a delimiter that gives even rows.
        let even = ranked.iter().position(|(fit, sample)| {
            fit.marks && sample.is_even() && sample.keeps_numbers_apart()
        });
        if let Some(even) =
            even.filter(|_| ranked[0].0.blanks && !ranked[0].0.dictionary && !ranked[0].1.is_even())
        {
            ranked[..=even].rotate_right(1);
        }
        let [(fit, best), (rival_fit, rival), ..] = ranked;
        let is_guess = fit.marks && !fit.named && fit.numeric_rows == 0;
        if is_guess && fit == rival_fit && best.usual_width() == rival.usual_width() {
            let (a, b) = (best.layout.delimiter as char, rival.layout.delimiter as char);
            let message =
                format!("both {a:?} and {b:?} could separate its columns; give `delimiter = …`");
            return Err(text.error(None, message));
        }
        Ok(best)
    }

    /// Whether there are several rows, and all have the same number of fields before any comment.
    fn is_even(&self) -> bool {
        let width = |row: &SampledRow| {
            if self.layout.delimiter == BLANKS { row.width() } else { row.fields.len() }
        };
        self.rows.len() > 1 && self.rows.iter().all(|row| width(row) == width(&self.rows[0]))
    }

    /// Whether no row's first field starts with two blank-separated numbers. Such a field would
    /// show that blanks are the real delimiter.
    fn keeps_numbers_apart(&self) -> bool {
        let is_two = |row: &SampledRow| {
            words(row.fields.get(0)).take(2).filter(|word| real(word).is_some()).count() == 2
        };
        !self.rows.iter().any(is_two)
    }

    fn fit(&self, is_header: impl Fn(&Fields) -> bool) -> DelimiterFit {
        let split_rows = || self.rows.iter().filter(|row| row.fields.len() > 1);
        let is_most = |count: usize| count > 0 && 2 * count >= self.rows.len();
        let numeric_rows = self.rows.iter().filter(|row| row.has_numbers([0, 1])).count();
        let (splits, delimiter) = (is_most(split_rows().count()), self.layout.delimiter);
        let marks = splits && delimiter != BLANKS;
        DelimiterFit {
            named: splits && self.rows.iter().take(20).any(|row| is_header(&row.fields)),
            numeric_rows: if is_most(numeric_rows) { numeric_rows } else { 0 },
            dictionary: split_rows()
                .next_back()
                .is_some_and(|row| row.fields.iter().skip(2).any(|field| field.starts_with(b"{"))),
            marks,
            blanks: delimiter == BLANKS,
            tabs: delimiter == b'\t',
            split_rows: split_rows().count(),
            width: if marks { self.usual_width().min(3) } else { 0 },
        }
    }

    fn split(text: &Text<'_>, start: LineStart, delimiter: u8, comments: Option<bool>) -> Self {
        let mut layout = Layout { delimiter, quotes: true, ..Layout::new(Ids::Any, b"#%") };
        let sample = Self::read(text, start, layout.clone(), SAMPLE_ROWS);
        let numbers = sample.rows.iter().filter(|row| real(row.fields.get(0)).is_some()).count();
        let are_text = delimiter != BLANKS && (numbers == 0 || 2 * numbers < sample.rows.len());
        if comments.unwrap_or(!are_text && !sample.has_marked_ids()) {
            return sample;
        }
        layout.comments = Comments::Cautious;
        Self::read(text, start, layout, SAMPLE_ROWS)
    }

    /// Whether some id in the second column starts as a comment does, like a hashtag.
    pub fn has_marked_ids(&self) -> bool {
        self.rows.iter().any(|row| match row.fields.get(1) {
            [b'#' | b'%', next, ..] => next.is_ascii_alphanumeric() || !next.is_ascii(),
            _ => false,
        })
    }

    /// Samples up to `most` rows from `start` on, with the given layout.
    pub fn read(text: &Text<'_>, mut start: LineStart, layout: Layout, most: usize) -> Self {
        let head = text.whole_lines();
        let (mut rows, mut comment) = (Vec::<SampledRow>::new(), None);
        while start.offset < head.len() && rows.len() < most {
            let rest = &head[start.offset..];
            let (line, length) = first_line(rest);
            let mut fields = Fields::default();
            if layout.is_comment(line) {
                if rows.is_empty() {
                    fields.read(&trim(line)[1..], layout.delimiter, true);
                    comment = Some(fields);
                }
                start = LineStart { offset: start.offset + length, line: start.line + 1 };
                continue;
            }
            fields.read(rest, layout.delimiter, true);
            let next =
                LineStart { offset: start.offset + fields.length, line: start.line + fields.lines };
            // Skip repeats of the header, which occur where files were concatenated.
            let is_repeat = rows.first().is_some_and(|top| top.fields.is_same(&fields))
                && !fields.iter().any(|field| real(field).is_some());
            match rows.last_mut() {
                Some(last) if fields.is_blank() => last.set_apart = true,
                _ if fields.is_blank() || is_repeat => {}
                _ => rows.push(SampledRow { fields, start, next, set_apart: false }),
            }
            start = next;
        }
        Self { layout, rows, comment, complete: text.complete && start.offset >= head.len() }
    }

    /// The number of fields in a typical row.
    pub fn usual_width(&self) -> usize {
        self.rows.get(self.rows.len() * 3 / 4).map_or(0, |row| row.fields.len())
    }
}

pub fn separated_by(delimiter: u8) -> String {
    match delimiter {
        BLANKS => "blank-separated".into(),
        b'\t' => "tab-separated".into(),
        b',' => "comma-separated".into(),
        b';' => "semicolon-separated".into(),
        other => format!("separated by {:?}", other as char),
    }
}

/// Whether the fields end in tab, bar, tab, as in NCBI's dumps.
pub fn is_dump(text: &Text<'_>) -> bool {
    let first = text.lines().find(Line::is_content);
    first.is_some_and(|line| holds(line.text, b"\t|\t"))
}
