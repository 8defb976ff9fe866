//! The fast path for lines that start with two small numbers, in ordinary 64-bit arithmetic. It
//! serves where there are no vector instructions, and where the further columns vary in shape.

use std::ops::RangeInclusive;

use memchr::memchr3;

use super::fields::BLANKS;
use crate::input::ids::{Key, leading_digits};

pub struct Plain {
    is_delimiter: [bool; 256],
    tags: &'static [u8],
    /// The least value that has so many digits and no leading zero. None has no digits.
    least: [u32; 9],
    /// For each column.
    most: [u32; 2],
    shift: u32,
}

impl Plain {
    /// The ids must lie in `ranges`, which start alike. `shift` is added to the second.
    pub fn new(
        delimiter: u8,
        tags: &'static [u8],
        ranges: &[RangeInclusive<u32>; 2],
        shift: u32,
    ) -> Self {
        let is_delimiter = |byte: u8| byte == delimiter || (byte, delimiter) == (b'\t', BLANKS);
        let lowest = *ranges[0].start();
        Self {
            is_delimiter: std::array::from_fn(|byte| is_delimiter(byte as u8)),
            tags,
            least: [u32::MAX, lowest, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000],
            most: [*ranges[0].end(), *ranges[1].end()],
            shift,
        }
    }

    /// Takes lines of two plain numbers for as long as they last, and returns their length.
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
            // A CR at the very end may be half of a line end.
            [b'\n', ..] | [b'\r', _, ..] => Some(end + 1),
            _ => None,
        }
    }
}
