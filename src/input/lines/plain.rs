//! The fast path for lines that start with two numbers of up to eight digits. It converts eight
//! digits at a time in ordinary 64-bit arithmetic. It is used where `template` cannot be: on
//! processors without vector instructions, and where the further columns vary from line to line.
//!
//! It gains most on an edge list whose weights differ in length and form. With 8 million such lines,
//! parsing is 1.5 times as fast as without it.

use std::ops::RangeInclusive;

use memchr::memchr3;

use super::fields::{BLANKS, is_delimiter};
use super::layout::Layout;
use crate::input::ids::{Key, ONES, leading_digits};

pub struct Plain {
    delimiter: u8,
    is_delimiter: [bool; 256],
    tags: &'static [u8],
    /// The number of fields that each line must have, if it is fixed.
    width: Option<usize>,
    /// For each column and each count of digits, the least valid value. A lower value has a leading
    /// zero or is out of range. The entry for no digits is `u32::MAX`, so that an empty id fails.
    least: [[u32; 9]; 2],
    most: [u32; 2],
    shift: u32,
}

impl Plain {
    /// The ids must lie in `ranges`, whose lower bounds must be below 10. `shift` is added to the
    /// second id.
    pub fn new(layout: &Layout, ranges: &[RangeInclusive<u32>; 2], shift: u32) -> Self {
        let Layout { delimiter, tags, width, .. } = *layout;
        let least =
            |lowest| [u32::MAX, lowest, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
        Self {
            delimiter,
            is_delimiter: std::array::from_fn(|byte| is_delimiter(byte as u8, delimiter)),
            tags,
            width,
            least: ranges.each_ref().map(|range| least(*range.start())),
            most: ranges.each_ref().map(|range| *range.end()),
            shift,
        }
    }

    /// Parses lines that start with two plain numbers until another kind of line comes. Returns the
    /// bytes consumed.
    #[inline]
    pub fn parse(&self, text: &[u8], edges: &mut Vec<[Key; 2]>) -> usize {
        if self.tags.is_empty() {
            self.parse_as::<false>(text, edges)
        } else {
            self.parse_as::<true>(text, edges)
        }
    }

    #[inline(never)]
    fn parse_as<const TAGGED: bool>(&self, text: &[u8], edges: &mut Vec<[Key; 2]>) -> usize {
        let (mut rest, may_end) = (text, self.width.is_none_or(|width| width == 2));
        // The window covers a tag, two ids of eight digits and a line end, whatever their lengths.
        while let Some(window) = rest.first_chunk::<32>() {
            let number = |from: usize, column: usize| {
                let (value, digits) = leading_digits(*window[from..].first_chunk()?);
                let is_plain = self.least[column][digits] <= value && value <= self.most[column];
                is_plain.then_some((value, from + digits))
            };
            let is_tagged = TAGGED && self.tags.contains(&window[0]) && window[1] == b' ';
            let Some((u, gap)) = number(2 * usize::from(is_tagged), 0) else { break };
            if !self.is_delimiter[usize::from(window[gap])] {
                break;
            }
            let Some((v, end)) = number(gap + 1, 1) else { break };
            if may_end && window[end] == b'\n' {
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

    /// The length of the rest of a line after its second id, with the line end. Returns `None` if
    /// the line must be left to a slower path.
    fn rest_of_line(&self, text: &[u8]) -> Option<usize> {
        let further = self.is_delimiter[usize::from(*text.first()?)];
        let end = match self.width {
            None | Some(2) if !further => 0,
            None => memchr3(b'\n', b'\r', b'"', text)?,
            Some(width) => self.skip_fields(text, width - 2).filter(|_| further)?,
        };
        match text[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            // A CR at the very end of `text` may be the first half of a CRLF, so it is not taken.
            [b'\n', ..] | [b'\r', _, ..] => Some(end + 1),
            _ => None,
        }
    }

    /// The offset of the first line end or quote, if exactly `fields` fields start before it.
    fn skip_fields(&self, text: &[u8], mut fields: usize) -> Option<usize> {
        let mut last_gap = 0;
        for (index, word) in text.as_chunks().0.iter().enumerate() {
            // Sets the top bit of each byte of the word that equals `byte`.
            let all = |byte: u8| {
                let others = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
                !(((others & (ONES * 0x7f)) + ONES * 0x7f) | others) & (ONES * 0x80)
            };
            let (ends, mut starts) = (all(b'\n') | all(b'\r') | all(b'"'), all(self.delimiter));
            if self.delimiter == BLANKS {
                let gaps = starts | all(b'\t');
                (starts, last_gap) = ((gaps << 8 | last_gap) & !gaps, gaps >> 56);
            }
            starts &= ends.wrapping_sub(1) & !ends;
            fields = fields.checked_sub(((starts >> 7).wrapping_mul(ONES) >> 56) as usize)?;
            if ends != 0 {
                return (fields == 0).then_some(8 * index + ends.trailing_zeros() as usize / 8);
            }
        }
        None
    }
}
