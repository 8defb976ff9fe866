//! Describes the lines of a format that has one edge on each line: the delimiter, the comments, the
//! id columns and the ids that are valid. It also finds where a chunk of such lines may end.

use std::ops::RangeInclusive;

use super::fields::{BLANKS, Fields, is_delimiter};
use super::missing::MissingMarks;
use crate::base::cells::Cells;
use crate::input::bytes::{first_line, trim, whole_lines};
use crate::input::ids::{MAX_VERTICES, is_error_cell};

/// What may stand in the two id columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ids {
    Any,
    /// Integers of any size and spelling.
    Whole,
    /// Numbers from 1 up to each column's limit. `shift` is added to the second id.
    Numbered {
        limits: [u64; 2],
        shift: u64,
    },
    /// Row and column numbers, each from 1, of a bipartite graph whose size is not declared.
    TwoSided,
}

impl Ids {
    /// Numbers from 1 up to `vertices`, or up to kspine's limit.
    pub fn up_to(vertices: Option<u64>) -> Self {
        Self::Numbered { limits: [vertices.unwrap_or(MAX_VERTICES); 2], shift: 0 }
    }

    /// The ids of a bipartite graph of known size. Its columns are numbered after its rows.
    pub fn bipartite(rows: u64, columns: u64) -> Self {
        Self::Numbered { limits: [rows, columns], shift: rows }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    /// Lines that start with one of these bytes.
    Marked(&'static [u8]),
    /// Ids are text and may start with `#` or `%`. A line that starts so is a comment only if a
    /// blank or a second `#` or `%` comes next, or if the line has no delimiter.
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
    /// The second id column holds parents, so a row with the same id twice is a root, not a
    /// self-loop.
    pub parents: bool,
    pub missing: MissingMarks,
    pub cells: Cells,
    /// Count the id 0 in [`Totals::zeros`](super::Totals::zeros), since it may stand for no vertex.
    pub counts_zeros: bool,
    /// A `#` after a blank starts a comment, which is cut off the id.
    pub trailing_comments: bool,
    /// The number of fields that each row must have, if it is fixed.
    pub width: Option<usize>,
    /// What to tell the user to do about a row of another width.
    pub width_remedy: String,
    /// A comma in an id starts further fields, which are cut off the id.
    pub trailing_fields: bool,
    /// The prefix that is added to each column's ids, if the two columns have separate ids.
    pub sides: Option<[Vec<u8>; 2]>,
    /// The names of the id columns. A row that repeats them is counted as a header, and gives no
    /// edge.
    pub header: Option<[Vec<u8>; 2]>,
}

impl Layout {
    /// A child's id in one column and its parent's in another.
    pub fn of_parents(delimiter: u8, columns: [usize; 2], none: Option<&str>) -> Self {
        let missing = MissingMarks::new(none).with_roots(|_| false);
        Self { delimiter, columns, parents: true, missing, ..Self::new(Ids::Any, b"#") }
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
            missing: MissingMarks::default(),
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

    /// Whether a line starts like a comment, but could be a row whose first id starts with `#` or
    /// `%`.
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
        // Compare the last bytes first. Ids often share a prefix but seldom their end, so this
        // usually avoids the full comparison.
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
        let mut fields = Fields::default();
        let mut at = self.sure_start(text, last_quote, &mut fields).unwrap_or(0);
        while at < text.len() {
            let (line, mut length) = first_line(&text[at..]);
            if line.contains(&b'"') && !self.is_comment(line) {
                fields.read(&text[at..], self.delimiter, true);
                if fields.unclosed {
                    break;
                }
                length = fields.length;
            }
            at += length;
        }
        at
    }

    /// Finds a sure start of a record near the offset `place`, without parsing all the text before
    /// it. It searches backwards for a line that leaves no quote open, whether or not the line
    /// starts inside a quote, and returns that line's end. Most lines qualify.
    fn sure_start(&self, text: &[u8], place: usize, fields: &mut Fields) -> Option<usize> {
        let line_start = |at: usize| memchr::memrchr2(b'\n', b'\r', &text[..at]).map(|end| end + 1);
        let starts = std::iter::successors(line_start(place), |&start| line_start(start - 1));
        starts.take(32).find_map(|start| {
            let (line, length) = first_line(&text[start..]);
            let mut is_closed = |before: &[u8]| {
                fields.read(&[before, line].concat(), self.delimiter, true);
                !fields.unclosed
            };
            (is_closed(b"") && is_closed(b"\"")).then_some(start + length)
        })
    }

    /// Whether the `pairs` path applies: the two fields of a line are its ids, with no further
    /// rules.
    pub fn has_plain_pairs(&self) -> bool {
        matches!(self.ids, Ids::Any | Ids::Whole)
            && (self.columns == [0, 1] && self.width.is_none_or(|width| width == 2))
            && (self.tags.is_empty() && self.missing.is_empty() && self.sides.is_none())
            && !(self.trailing_comments || self.trailing_fields || self.counts_zeros)
            && !self.delimiter.is_ascii_alphanumeric()
    }

    /// For each id column, the range of plain numbers that are valid keys without further checks,
    /// and the shift to add to the second id. All such keys are below `small`. Returns `None` if
    /// every row needs the layout's other rules.
    pub fn plain_numbers(&self, small: u32) -> Option<([RangeInclusive<u32>; 2], u32)> {
        let none = self.missing.number();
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
