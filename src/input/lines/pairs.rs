//! The fast path for lines of exactly two ids in ASCII, such as names, hashes or long numbers. It
//! finds the end of each id eight bytes at a time.
//!
//! It gains most on short names. With 8 million lines such as `v123456 v7890`, parsing is 1.3 times
//! as fast as without it.

use super::fields::is_delimiter;
use super::layout::{Ids, Layout};
use super::splitter::stops;
use crate::input::ids::{Key, KeyMaker, ONES};

/// The bytes that are looked at for one line: enough for two ids of 63 bytes and a line end.
const WINDOW: usize = 144;

pub struct Pairs<'a> {
    layout: &'a Layout,
    /// The bytes that may start an id. They exclude comment marks, and the apostrophe that guards a
    /// cell against being taken for a formula.
    is_start: [bool; 256],
}

impl<'a> Pairs<'a> {
    /// Returns `None` if the layout has more rules than to take a line's two fields as its ids.
    pub fn new(layout: &'a Layout, is_doubtful: &[bool; 256]) -> Option<Self> {
        let is_start = |byte: usize| (byte as u8).is_ascii_alphanumeric() && !is_doubtful[byte];
        layout.has_plain_pairs().then(|| Self { layout, is_start: std::array::from_fn(is_start) })
    }

    /// Where the id at `start` ends: at the first byte that [`stops`] finds, or that is not ASCII.
    /// Returns `None` if the id is too long, or if its first byte is not in `is_start`.
    #[inline(always)]
    fn end_of_id(&self, window: &[u8; WINDOW], start: usize) -> Option<usize> {
        let first = (0..8).find_map(|index| {
            let word = u64::from_le_bytes(*window[start + 8 * index..].first_chunk()?);
            let stops = stops(word, self.layout.delimiter) | (word & (ONES * 0x80));
            (stops != 0).then(|| start + 8 * index + stops.trailing_zeros() as usize / 8)
        });
        first.filter(|_| self.is_start[usize::from(window[start])])
    }

    /// Parses lines of two ids until another kind of line comes. Returns the bytes consumed.
    #[inline(never)]
    pub fn parse(&self, text: &[u8], maker: &mut KeyMaker<'_>, edges: &mut Vec<[Key; 2]>) -> usize {
        let (Layout { delimiter, ids, .. }, mut rest) = (self.layout, text);
        while let Some(window) = rest.first_chunk()
            && let Some(gap) = self.end_of_id(window, 0)
            && is_delimiter(window[gap], *delimiter)
            && let Some(end) = self.end_of_id(window, gap + 1)
            && let last = end + usize::from(window[end] == b'\r')
            && window[last] == b'\n'
        {
            let (a, b) = (&window[..gap], &window[gap + 1..end]);
            if self.layout.is_header([a, b]) {
                break;
            } else if *ids == Ids::Any {
                edges.push([maker.of_printable(a), maker.of_printable(b)]);
            } else if let Some(u) = maker.of_digits(a)
                && let Some(v) = maker.of_digits(b)
            {
                edges.push([u, v]);
            } else {
                break;
            }
            rest = &rest[last + 1..];
        }
        text.len() - rest.len()
    }
}
