//! The body of a format that has an edge on each line.

use std::ops::RangeInclusive;

use super::fields::{BLANKS, Fields, is_delimiter};
use super::gaps::Gaps;
use crate::base::cells::Cells;
use crate::input::bytes::{first_line, trim, whole_lines};
use crate::input::ids::{MAX_VERTICES, is_error_cell};

/// What may stand in the two id columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ids {
    Any,
    /// Integers of any size and spelling.
    Whole,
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
    /// The column of the lengths, if they are wanted.
    pub lengths: usize,
    pub ids: Ids,
    /// The second column holds parents, so a row with one id twice is a root and no self-loop.
    pub parents: bool,
    pub gaps: Gaps,
    pub cells: Cells,
    /// The id 0 may stand for no vertex, so the totals count it.
    pub counts_zeros: bool,
    /// An id ends at a blank that a `#` follows.
    pub trailing_comments: bool,
    /// The fields in each row, if that is fixed.
    pub width: Option<usize>,
    /// What to tell the user to do about a row of another width.
    pub width_remedy: String,
    /// An id ends at a comma.
    pub trailing_fields: bool,
    /// What each column's ids start with, if the two have separate ids.
    pub sides: Option<[Vec<u8>; 2]>,
    /// The id columns' names. A row that has them again is only counted.
    pub header: Option<[Vec<u8>; 2]>,
}

impl Layout {
    /// A child's id in one column and its parent's in another.
    pub fn of_parents(delimiter: u8, columns: [usize; 2], none: Option<&str>) -> Self {
        let gaps = Gaps::new(none).with_roots(|_| false);
        Self { delimiter, columns, parents: true, gaps, ..Self::new(Ids::Any, b"#") }
    }

    /// Blank-separated ids in the first two columns.
    pub fn new(ids: Ids, comments: &'static [u8]) -> Self {
        Self {
            delimiter: BLANKS,
            quotes: false,
            comments: Comments::Marked(comments),
            tags: b"",
            columns: [0, 1],
            lengths: 2,
            ids,
            parents: false,
            gaps: Gaps::default(),
            cells: Cells::Raw,
            counts_zeros: false,
            trailing_comments: false,
            width: None,
            width_remedy: String::new(),
            trailing_fields: false,
            sides: None,
            header: None,
        }
    }

    pub fn is_comment(&self, line: &[u8]) -> bool {
        match (self.comments, trim(line)) {
            (_, line) if is_error_cell(line) => false,
            (Comments::Marked(marks), [first, ..]) => marks.contains(first),
            (Comments::Cautious, [b'#' | b'%', ..]) => !self.is_doubtful(line),
            _ => false,
        }
    }

    /// Whether a line starts like a comment, but could be a row whose first id has the mark in it.
    pub fn is_doubtful(&self, line: &[u8]) -> bool {
        match trim(line) {
            [b'#' | b'%', b' ' | b'#' | b'%', ..] => false,
            [b'#' | b'%', b'\t', ..] if self.delimiter == BLANKS => false,
            [b'#' | b'%', rest @ ..] => rest.iter().any(|&byte| is_delimiter(byte, self.delimiter)),
            _ => false,
        }
    }

    #[inline(always)]
    pub fn is_header(&self, [a, b]: [&[u8]; 2]) -> bool {
        // Ids that start alike seldom end alike, which saves comparing them whole.
        self.header.as_ref().is_some_and(|names| {
            (names[0].last(), names[1].last()) == (a.last(), b.last()) && *names == [a, b]
        })
    }

    /// The length of the whole records that start `text`.
    pub fn whole_records(&self, text: &[u8]) -> usize {
        let text = &text[..whole_lines(text)];
        let Some(last_quote) = memchr::memrchr(b'"', text).filter(|_| self.quotes) else {
            return text.len();
        };
        let mut record = Fields::default();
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
    fn sure_start(&self, text: &[u8], place: usize, record: &mut Fields) -> Option<usize> {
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

    /// Whether a line of two fields needs no more than to have both taken as ids.
    pub fn has_plain_pairs(&self) -> bool {
        matches!(self.ids, Ids::Any | Ids::Whole)
            && (self.columns == [0, 1] && self.width.is_none_or(|width| width == 2))
            && (self.tags.is_empty() && self.gaps.is_empty() && self.sides.is_none())
            && !(self.trailing_comments || self.trailing_fields || self.counts_zeros)
            && !self.delimiter.is_ascii_alphanumeric()
    }

    /// For each column, the plain numbers that need no more than to be taken as keys; and what to
    /// add to the second. Keys end at `small`.
    pub fn plain_numbers(&self, small: u32) -> Option<([RangeInclusive<u32>; 2], u32)> {
        let none = self.gaps.number();
        let (lowest, limits, shift) = match self.ids {
            _ if self.sides.is_some() => return None,
            _ if self.parents || none > Some(0) || self.delimiter.is_ascii_digit() => return None,
            Ids::Any | Ids::Whole => {
                (u32::from(none == Some(0) || self.counts_zeros), [u64::MAX; 2], 0)
            }
            Ids::Numbered { limits, shift } => (1, limits, shift),
            Ids::TwoSided => return None,
        };
        let most =
            |limit: u64, shift: u64| limit.min(u64::from(small).saturating_sub(shift + 1)) as u32;
        Some(([lowest..=most(limits[0], 0), lowest..=most(limits[1], shift)], shift as u32))
    }
}
