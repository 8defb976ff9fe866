//! The fast path for lines of just two ids in ASCII, such as names, hashes or long numbers.

use super::fields::is_delimiter;
use super::layout::{Ids, Layout};
use super::splitter::stops;
use crate::input::ids::{Key, KeyMaker, ONES};

/// It covers two ids of 63 bytes and a line end.
const WINDOW: usize = 144;

pub struct Pairs<'a> {
    layout: &'a Layout,
    /// The bytes that may start an id. None of them starts a comment or guards a cell.
    is_start: [bool; 256],
}

impl<'a> Pairs<'a> {
    /// `None` if the layout does more with a line than take its two fields for ids.
    pub fn new(layout: &'a Layout, is_doubtful: &[bool; 256]) -> Option<Self> {
        let is_start = |byte: usize| (byte as u8).is_ascii_alphanumeric() && !is_doubtful[byte];
        layout.has_plain_pairs().then(|| Self { layout, is_start: std::array::from_fn(is_start) })
    }

    /// Where the id at `start` ends: at one of the `stops`, or at a byte that is not ASCII.
    #[inline(always)]
    fn end_of_id(&self, window: &[u8; WINDOW], start: usize) -> Option<usize> {
        let first = (0..8).find_map(|index| {
            let word = u64::from_le_bytes(*window[start + 8 * index..].first_chunk()?);
            let stops = stops(word, self.layout.delimiter) | (word & (ONES * 0x80));
            (stops != 0).then(|| start + 8 * index + stops.trailing_zeros() as usize / 8)
        });
        first.filter(|_| self.is_start[usize::from(window[start])])
    }

    /// Takes such lines for as long as they last, and returns their length.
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
