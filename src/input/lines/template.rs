//! The fastest path through a table, for lines that differ from the line before only in their
//! digits. The ids may have up to eight digits, and be in any columns.
//!
//! The vector scanner in `scan` cuts the text into tokens (runs of digits) and marks (all other
//! bytes). Two lines with the same marks, and with digits in the same places between them, split
//! into the same fields. So once the ids of one line have been found, the ids of the following
//! lines are the tokens at the same positions, whatever the columns, the quotes and the line ends.

use std::ops::{Range, RangeInclusive};

use super::scan::{EMPTY, NOT_PLAIN, NumberTokens};
use crate::input::ids::Key;

/// The limit on the tokens in a line, which is also how many tokens are compared at once.
const WIDTH: usize = 64;

/// The mark and the range of values that each token of a line must have, repeated to fill `WIDTH`
/// tokens.
pub struct Template {
    /// The number of tokens in a line.
    period: usize,
    /// The positions of the two ids among a line's tokens.
    ids: [usize; 2],
    marks: [u8; WIDTH],
    /// A token's value must be from `least` to `least + slack`.
    least: [u32; WIDTH],
    slack: [u32; WIDTH],
}

impl Template {
    /// The template of a whole line whose ids are at `spans`, and must lie in `ranges`.
    pub fn of(
        line: &[u8],
        spans: [Range<usize>; 2],
        ranges: &[RangeInclusive<u32>; 2],
    ) -> Option<Self> {
        let marks_in = |text: &[u8]| text.iter().filter(|byte| !byte.is_ascii_digit()).count();
        let (period, ids) =
            (marks_in(line), spans.clone().map(|span| marks_in(&line[..span.start])));
        // The line must end in LF: the template of a line that ends in CR alone would also match
        // the first half of a CRLF.
        if period > WIDTH
            || !line.ends_with(b"\n")
            || ids[0] == ids[1]
            || ranges.iter().any(RangeInclusive::is_empty)
            || spans.into_iter().any(|span| span.is_empty() || marks_in(&line[span]) > 0)
        {
            return None;
        }
        let mut template = Self { period, ids, marks: [0; _], least: [0; _], slack: [0; _] };
        let tokens = line.split_inclusive(|byte| !byte.is_ascii_digit());
        for (index, token) in tokens.cycle().take(WIDTH).enumerate() {
            let range = match ids.iter().position(|&id| id == index % period) {
                Some(end) => ranges[end].clone(),
                None if token.len() == 1 => EMPTY..=EMPTY,
                None => 0..=NOT_PLAIN,
            };
            template.marks[index] = token[token.len() - 1];
            (template.least[index], template.slack[index]) =
                (*range.start(), range.end() - range.start());
        }
        Some(template)
    }

    /// Parses lines for as long as they fit the template, and returns the bytes consumed. `shift`
    /// is added to each second id.
    #[inline(never)]
    pub fn parse(
        &self,
        text: &[u8],
        shift: Key,
        tokens: &mut NumberTokens,
        edges: &mut Vec<[Key; 2]>,
    ) -> usize {
        let mut at = 0;
        loop {
            tokens.scan(&text[at..]);
            let fitting = self.fitting(tokens.values(), tokens.marks());
            let values = &tokens.values()[..fitting - fitting % self.period];
            match (self.period, self.ids) {
                (2, [0, 1]) => {
                    edges.extend(values.as_chunks().0.iter().map(|&[u, v]| [u, v + shift]))
                }
                (period, [u, v]) => {
                    edges.extend(values.chunks_exact(period).map(|line| [line[u], line[v] + shift]))
                }
            }
            at += tokens.length(values.len());
            if values.is_empty() || fitting < tokens.values().len() {
                return at;
            }
        }
    }

    /// How many tokens at the start fit the template.
    fn fitting(&self, values: &[u32], marks: &[u8]) -> usize {
        let step = WIDTH - WIDTH % self.period;
        let is_off =
            |index: usize, value: u32| value.wrapping_sub(self.least[index]) > self.slack[index];
        let mut at = 0;
        // The comparison has no branch for each token, so that the compiler vectorises it.
        while at < values.len() {
            let end = values.len().min(at + step);
            let off =
                (0..WIDTH).zip(&values[at..end]).fold(false, |any, (i, &v)| any | is_off(i, v));
            if off || marks[at..end] != self.marks[..end - at] {
                let fits =
                    |&i: &usize| marks[at + i] == self.marks[i] && !is_off(i, values[at + i]);
                return at + (0..end - at).take_while(fits).count();
            }
            at = end;
        }
        at
    }
}
