//! The body of a line-based format, and the parsing of one chunk of it.
//!
//! A line of two small numbers takes a word-at-a-time fast path. Anything else, errors included,
//! goes to the general path, which alone defines what a line means.

use memchr::memchr3;

use super::fields::{BLANKS, Record, first_line, is_error_cell, trim};
use super::keys::{Key, KeyMaker, Keys, MAX_VERTICES};
use super::number::{count, leading_digits};
use super::text::whole_lines;
use crate::base::words::excerpt;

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

/// What some part of a body holds.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub lines: u64,
    pub entries: u64,
    /// Entries that are a root, passed on as self-loops.
    pub lone: u64,
    /// The largest number in each column, if the ids are numbered and their range is not declared.
    pub largest: [u64; 2],
}

impl Totals {
    pub fn add(&mut self, other: Self) {
        self.lines += other.lines;
        self.entries += other.entries;
        self.lone += other.lone;
        self.largest = [0, 1].map(|side| self.largest[side].max(other.largest[side]));
    }
}

/// What the fast path needs to know.
struct Plain {
    is_delimiter: [bool; 256],
    tags: &'static [u8],
    /// The least value that has so many digits and no leading zero. None has no digits.
    least: [u32; 9],
    /// For each column.
    most: [u32; 2],
    shift: u32,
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
        if !self.quotes || memchr::memchr(b'"', text).is_none() {
            return text.len();
        }
        let (mut at, mut record) = (0, Record::default());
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

    /// Appends the edges of `text`, which holds whole records. An error comes with the number of
    /// lines before it.
    pub fn parse(
        &self,
        text: &[u8],
        keys: &Keys,
        edges: &mut Vec<[Key; 2]>,
    ) -> Result<Totals, (u64, String)> {
        let (plain, mut maker) = (self.plain(keys.small), keys.maker());
        let (mut at, mut totals, mut record) = (0, Totals::default(), Record::default());
        let start = edges.len();
        while at < text.len() {
            if let Some(plain) = &plain {
                let before = edges.len();
                let parse =
                    if self.tags.is_empty() { Plain::parse::<false> } else { Plain::parse::<true> };
                at += parse(plain, &text[at..], edges);
                totals.lines += (edges.len() - before) as u64;
                // Only a file that does not declare its size needs this.
                if self.ids == Ids::up_to(None) {
                    let larger = |[a, b]: [Key; 2], &[u, v]: &[Key; 2]| [a.max(u), b.max(v)];
                    let largest = edges[before..].iter().fold([0, 0], larger).map(u64::from);
                    totals.add(Totals { largest, ..Totals::default() });
                }
            }
            let (line, length) = first_line(&text[at..]);
            if self.is_comment(line) || line.is_empty() {
                at += length;
                totals.lines += u64::from(length > 0);
                continue;
            }
            record.read(&text[at..], self.delimiter, self.quotes);
            if !record.is_blank() {
                let edge = self.edge(&mut record, line, &mut maker, &mut totals);
                edges.push(edge.map_err(|message| (totals.lines, message))?);
            }
            at += record.length;
            totals.lines += record.lines;
        }
        totals.entries = (edges.len() - start) as u64;
        Ok(totals)
    }

    fn edge(
        &self,
        record: &mut Record,
        line: &[u8],
        maker: &mut KeyMaker<'_>,
        totals: &mut Totals,
    ) -> Result<[Key; 2], String> {
        if record.unclosed {
            return Err(format!("a quote is never closed in {}", excerpt(line)));
        }
        if record.len() == 1 && self.delimiter == b'\t' && super::number::counts(line).is_some() {
            // Lists of numbers mix tabs and spaces.
            let length = record.length;
            record.read(line, BLANKS, false);
            record.length = length;
        }
        let tagged = matches!(record.get(0), [tag] if self.tags.contains(tag));
        let [a, mut b] = self.columns.map(|column| record.get(column + usize::from(tagged)));
        if self.parents
            && (a == b || matches!(b, b"" | b"NA" | b"NULL" | b"None" | b"nan" | b"\\N"))
        {
            totals.lone += 1;
            b = a;
        }
        if a.is_empty() || b.is_empty() {
            return Err(format!("expected two ids, found {}", excerpt(trim(line))));
        }
        if self.header.as_ref().is_some_and(|names| *names == [a, b]) {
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
        Ok([maker.of_number(u)?, second?])
    }

    fn plain(&self, small: u32) -> Option<Plain> {
        let (lowest, limits, shift) = match self.ids {
            Ids::Any => (0, [u64::MAX; 2], 0),
            Ids::Numbered { limits, shift } => (1, limits, shift),
            Ids::TwoSided => return None,
        };
        let most =
            |limit: u64, shift: u64| limit.min(u64::from(small).saturating_sub(shift + 1)) as u32;
        let is_delimiter =
            |byte: u8| byte == self.delimiter || (byte, self.delimiter) == (b'\t', BLANKS);
        (self.columns == [0, 1] && !self.parents).then(|| Plain {
            is_delimiter: std::array::from_fn(|byte| is_delimiter(byte as u8)),
            tags: self.tags,
            least: [u32::MAX, lowest, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000],
            most: [most(limits[0], 0), most(limits[1], shift)],
            shift: shift as u32,
        })
    }
}

/// A vertex of a format that numbers them from 1 to `limit`.
pub fn vertex_number(token: &[u8], limit: u64) -> Result<u64, String> {
    match count(token) {
        Some(0) => Err("found vertex 0, but this format numbers vertices from 1".into()),
        Some(number) if number <= limit => Ok(number),
        Some(number) if limit == MAX_VERTICES => super::keys::check_vertex_count(number),
        Some(number) => {
            Err(format!("vertex {number} is past the {limit} that the header declares"))
        }
        None => Err(format!("expected a vertex number, found {}", excerpt(token))),
    }
}

impl Plain {
    /// Takes lines of two plain numbers for as long as they last, and returns their length.
    #[inline(never)]
    fn parse<const TAGGED: bool>(&self, text: &[u8], edges: &mut Vec<[Key; 2]>) -> usize {
        let mut rest = text;
        // The window covers a tag, two ids of eight digits and a line end, whatever their lengths.
        while let Some(window) = rest.first_chunk::<32>() {
            let number = |from: usize, column: usize| {
                let (value, digits) = leading_digits(*window[from..].first_chunk()?);
                let is_plain = self.least[digits] <= value && value <= self.most[column];
                is_plain.then_some((value, from + digits))
            };
            let is_tagged = TAGGED && self.tags.contains(&window[0]) && window[1] == b' ';
            let Some((u, gap)) = number(2 * usize::from(is_tagged), 0) else { break };
            if !self.is_delimiter[usize::from(window[gap])] {
                break;
            }
            let Some((v, end)) = number(gap + 1, 1) else { break };
            if window[end] == b'\n' {
                rest = &rest[end + 1..];
            } else if let Some(length) = self.rest_of_line(&rest[end..]) {
                rest = &rest[end + length..];
            } else {
                break;
            }
            edges.push([u, v + self.shift]);
        }
        text.len() - rest.len()
    }

    /// The length of the further columns and the line end, unless they need the general path.
    fn rest_of_line(&self, text: &[u8]) -> Option<usize> {
        let further = self.is_delimiter[usize::from(*text.first()?)];
        let end = if further { memchr3(b'\n', b'\r', b'"', text)? } else { 0 };
        match text[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            [b'\n' | b'\r', ..] => Some(end + 1),
            _ => None,
        }
    }
}
