//! The fast path for ordinary lines with any ids, quotes and padding. It finds the two id fields,
//! which may be in any columns.
//!
//! It reads eight bytes at a time and copies nothing. An unusual line, such as one with a doubled
//! quote or a control character, is left to `Fields`, which alone defines what a line means.

use std::ops::{Range, RangeInclusive};

use super::fields::{BLANKS, is_delimiter, is_padding};
use crate::input::ids::ONES;

pub struct Splitter {
    pub delimiter: u8,
    pub quotes: bool,
    pub columns: [usize; 2],
    /// How many fields a line may have.
    pub widths: RangeInclusive<usize>,
    /// Letters that may form an extra first field, such as DIMACS's `a`.
    pub tags: &'static [u8],
    /// A line that starts with one of these bytes may be a comment.
    pub is_doubtful: [bool; 256],
}

/// Where the two ids of a line are.
pub struct Split {
    pub ids: [Range<usize>; 2],
    /// The length of the line with its line end.
    pub length: usize,
}

impl Splitter {
    /// Splits the line that starts `text`. Returns `None` for an unusual line, and for a line that
    /// ends in the last few bytes of `text`, where a whole word cannot be read.
    #[inline(always)]
    pub fn split(&self, text: &[u8]) -> Option<Split> {
        let mut at = self.skip_padding(text, 0)?;
        if self.is_doubtful[usize::from(text[at])] {
            return None;
        }
        let (mut ids, mut column, mut columns) = ([0..0, 0..0], 0, self.columns);
        // The bitwise OR of all the words read, which shows whether any byte is not ASCII.
        let bits = &mut 0;
        loop {
            let field;
            (field, at) = self.field(text, at, bits)?;
            if column == 0 && field.len() == 1 && self.tags.contains(&text[field.start]) {
                columns = columns.map(|column| column + 1);
            }
            for (id, wanted) in ids.iter_mut().zip(columns) {
                if column == wanted {
                    *id = field.clone();
                }
            }
            let length = match *text.get(at..at + 2)? {
                [b'\n', _] => at + 1,
                [b'\r', next] => at + 1 + usize::from(next == b'\n'),
                [byte, _] if is_delimiter(byte, self.delimiter) => {
                    (at, column) = (self.skip_padding(text, at + 1)?, column + 1);
                    continue;
                }
                _ => return None,
            };
            let is_usual = |id: &Range<usize>| {
                !id.is_empty() && (*bits & (ONES * 0x80) == 0 || !hides_space(&text[id.clone()]))
            };
            // If blanks are the delimiter, blanks at the end of a line do not start another field.
            let width = column + usize::from(self.delimiter != BLANKS || !field.is_empty());
            let fits = *self.widths.start() <= width && width <= *self.widths.end();
            return (fits && is_usual(&ids[0]) && is_usual(&ids[1]))
                .then_some(Split { ids, length });
        }
    }

    #[inline(always)]
    fn skip_padding(&self, text: &[u8], mut at: usize) -> Option<usize> {
        while is_padding(*text.get(at)?, self.delimiter) {
            at += 1;
        }
        Some(at)
    }

    /// The content of the field that starts at `start`, and where the field ends.
    #[inline(always)]
    fn field(&self, text: &[u8], start: usize, bits: &mut u64) -> Option<(Range<usize>, usize)> {
        if self.quotes && text[start] == b'"' {
            let mut at = self.next_stop(text, start + 1, bits)?;
            while text[at] != b'"' {
                at = self.next_stop(text, at + 1, bits).filter(|_| text[at] >= b' ')?;
            }
            let end =
                if self.delimiter == BLANKS { at + 1 } else { self.skip_padding(text, at + 1)? };
            return Some((start + 1..at, end));
        }
        let mut at = self.next_stop(text, start, bits)?;
        while text[at] != self.delimiter && text[at] >= b' ' {
            at = self.next_stop(text, at + 1, bits)?;
        }
        let mut end = at;
        while end > start && text[end - 1] == b' ' {
            end -= 1;
        }
        Some((start..end, at))
    }

    #[inline(always)]
    fn next_stop(&self, text: &[u8], mut at: usize, bits: &mut u64) -> Option<usize> {
        loop {
            let word = u64::from_le_bytes(*text.get(at..)?.first_chunk()?);
            *bits |= word;
            let stops = stops(word, self.delimiter);
            if stops != 0 {
                return Some(at + stops.trailing_zeros() as usize / 8);
            }
            at += 8;
        }
    }
}

/// Sets the top bit of the first byte of `word` that is a delimiter, a quote, a blank, `!` or a
/// control character. Only the lowest set bit is reliable, since a borrow may corrupt later bytes.
#[inline(always)]
pub fn stops(word: u64, delimiter: u8) -> u64 {
    let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word;
    (below(word, b'"' + 1) | below(word ^ (ONES * u64::from(delimiter)), 1)) & (ONES * 0x80)
}

/// Whether the id may hold a no-break space or a byte-order mark, which only `Fields` cleans up.
fn hides_space(id: &[u8]) -> bool {
    id.windows(2).any(|pair| matches!(pair, [0xc2, 0xa0] | [0xbb, 0xbf]))
}
