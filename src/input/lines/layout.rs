//! The body of a format that has an edge on each line, and what each line of it means.

use std::ops::RangeInclusive;

use super::chunks::Totals;
use super::fields::{BLANKS, Record};
use crate::base::words::excerpt;
use crate::input::bytes::{first_line, trim, whole_lines};
use crate::input::ids::{
    Key, KeyMaker, MAX_VERTICES, check_vertex_count, count, counts, is_error_cell,
};

/// What may stand in the two id columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ids {
    Any,
    /// Numbers from 1 up to these limits. `shift` is added to the second.
    Numbered {
        limits: [u64; 2],
        shift: u64,
    },
    /// The rows and columns, from 1, of a bipartite graph of unknown size.
    TwoSided,
}

impl Ids {
    /// Numbers from 1 up to `vertices`, or up to kspine's limit.
    pub fn up_to(vertices: Option<u64>) -> Self {
        Self::Numbered { limits: [vertices.unwrap_or(MAX_VERTICES); 2], shift: 0 }
    }

    /// A bipartite graph's columns come after its rows.
    pub fn bipartite(rows: u64, columns: u64) -> Self {
        Self::Numbered { limits: [rows, columns], shift: rows }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    /// Lines that start with one of these bytes.
    Marked(&'static [u8]),
    /// Ids are text and may start with `#` or `%`, so a comment has a blank or a second mark next,
    /// or no delimiter.
    Cautious,
}

#[derive(Clone)]
pub struct Layout {
    pub delimiter: u8,
    pub quotes: bool,
    pub comments: Comments,
    /// Letters that may stand before the ids, such as DIMACS's `a`.
    pub tags: &'static [u8],
    pub columns: [usize; 2],
    pub ids: Ids,
    /// The second column holds parents, and a root has none or is its own.
    pub parents: bool,
    /// The id columns' names, which must not come again.
    pub header: Option<[Vec<u8>; 2]>,
}

impl Layout {
    /// Blank-separated ids in the first two columns.
    pub fn new(ids: Ids, comments: &'static [u8]) -> Self {
        Self {
            delimiter: BLANKS,
            quotes: false,
            comments: Comments::Marked(comments),
            tags: b"",
            columns: [0, 1],
            ids,
            parents: false,
            header: None,
        }
    }

    pub fn is_comment(&self, line: &[u8]) -> bool {
        match (self.comments, trim(line)) {
            (_, line) if is_error_cell(line) => false,
            (Comments::Marked(marks), [first, ..]) => marks.contains(first),
            (Comments::Cautious, [b'#' | b'%', b' ' | b'#' | b'%', ..]) => true,
            (Comments::Cautious, [b'#' | b'%', rest @ ..]) => !rest.contains(&self.delimiter),
            _ => false,
        }
    }

    /// The length of the whole records that start `text`.
    pub fn whole_records(&self, text: &[u8]) -> usize {
        let text = &text[..whole_lines(text)];
        let Some(last_quote) = memchr::memrchr(b'"', text).filter(|_| self.quotes) else {
            return text.len();
        };
        let mut record = Record::default();
        let mut at = self.sure_start(text, last_quote, &mut record).unwrap_or(0);
        while at < text.len() {
            let (line, mut length) = first_line(&text[at..]);
            if line.contains(&b'"') && !self.is_comment(line) {
                record.read(&text[at..], self.delimiter, true);
                if record.unclosed {
                    break;
                }
                length = record.length;
            }
            at += length;
        }
        at
    }

    /// Where a record starts after one of the last lines up to `place`, found without reading all
    /// that comes before: most lines leave no quote open, whether or not they start within one.
    fn sure_start(&self, text: &[u8], place: usize, record: &mut Record) -> Option<usize> {
        let line_start = |at: usize| memchr::memrchr2(b'\n', b'\r', &text[..at]).map(|end| end + 1);
        let starts = std::iter::successors(line_start(place), |&start| line_start(start - 1));
        starts.take(32).find_map(|start| {
            let (line, length) = first_line(&text[start..]);
            let mut is_closed = |before: &[u8]| {
                record.read(&[before, line].concat(), self.delimiter, true);
                !record.unclosed
            };
            (is_closed(b"") && is_closed(b"\"")).then_some(start + length)
        })
    }

    /// The edge of a record that is not blank. `line` is its first line.
    pub fn edge(
        &self,
        record: &mut Record,
        line: &[u8],
        maker: &mut KeyMaker<'_>,
        totals: &mut Totals,
    ) -> Result<[Key; 2], String> {
        if record.unclosed {
            return Err(format!("a quote is never closed in {}", excerpt(line)));
        }
        if record.len() == 1 && self.delimiter == b'\t' && counts(line).is_some() {
            // Lists of numbers mix tabs and spaces.
            let length = record.length;
            record.read(line, BLANKS, false);
            record.length = length;
        }
        let tagged = matches!(record.get(0), [tag] if self.tags.contains(tag));
        let ids = self.columns.map(|column| record.get(column + usize::from(tagged)));
        self.edge_between(ids, line, maker, totals)
    }

    /// The edge of a line with these fields in its id columns.
    #[inline(always)]
    pub fn edge_between(
        &self,
        [a, mut b]: [&[u8]; 2],
        line: &[u8],
        maker: &mut KeyMaker<'_>,
        totals: &mut Totals,
    ) -> Result<[Key; 2], String> {
        if self.parents
            && (a == b || matches!(b, b"" | b"NA" | b"NULL" | b"None" | b"nan" | b"\\N"))
        {
            totals.lone += 1;
            b = a;
        }
        if a.is_empty() || b.is_empty() {
            return Err(format!("expected two ids, found {}", excerpt(trim(line))));
        }
        if self
            .header
            .as_ref()
            .is_some_and(|names| names[0].first() == a.first() && *names == [a, b])
        {
            return Err("the header comes again; were two tables joined? Remove this line".into());
        }
        let limits = match self.ids {
            Ids::Any => return Ok([maker.of_text(a)?, maker.of_text(b)?]),
            Ids::Numbered { limits, .. } => limits,
            Ids::TwoSided => [MAX_VERTICES; 2],
        };
        let [u, v] = [vertex_number(a, limits[0])?, vertex_number(b, limits[1])?];
        totals.add(Totals { largest: [u, v], ..Totals::default() });
        let second = match self.ids {
            Ids::Numbered { shift, .. } => maker.of_number(v + shift),
            _ => maker.of_column(v),
        };
        Ok([maker.of_number(u), second])
    }

    /// For each column, the plain numbers that need no more than to be taken as keys; and what to
    /// add to the second. Keys end at `small`.
    pub fn plain_numbers(&self, small: u32) -> Option<([RangeInclusive<u32>; 2], u32)> {
        let (lowest, limits, shift) = match self.ids {
            _ if self.parents || self.delimiter.is_ascii_digit() => return None,
            Ids::Any => (0, [u64::MAX; 2], 0),
            Ids::Numbered { limits, shift } => (1, limits, shift),
            Ids::TwoSided => return None,
        };
        let most =
            |limit: u64, shift: u64| limit.min(u64::from(small).saturating_sub(shift + 1)) as u32;
        Some(([lowest..=most(limits[0], 0), lowest..=most(limits[1], shift)], shift as u32))
    }
}

/// A vertex of a format that numbers them from 1 to `limit`.
pub fn vertex_number(token: &[u8], limit: u64) -> Result<u64, String> {
    match count(token) {
        Some(0) => Err("found vertex 0, but this format numbers vertices from 1".into()),
        Some(number) if number <= limit => Ok(number),
        Some(number) if limit == MAX_VERTICES => check_vertex_count(number),
        Some(number) => {
            Err(format!("vertex {number} is past the {limit} that the header declares"))
        }
        None => Err(format!("expected a vertex number, found {}", excerpt(token))),
    }
}
