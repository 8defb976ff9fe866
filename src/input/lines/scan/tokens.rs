//! The scanner's output, and the parts of the scanner that are the same on every processor.

use crate::input::ids::plain_number;

/// The value of a token without digits.
pub const EMPTY: u32 = u32::MAX;
/// The value of a token with a leading zero or more than eight digits.
pub const NOT_PLAIN: u32 = u32::MAX - 1;

/// The most bytes that are scanned at once. This many bytes and their tokens fit in the first-level
/// cache.
pub const SLAB: usize = 2048;
/// The scanner's passes may run this far past the last token and past the last byte, so the arrays
/// are padded by as much.
const OVERRUN: usize = 16;
pub type Slab = [u8; SLAB + OVERRUN];

/// The runs of digits in some text, each with its value and its mark: the byte that ends it.
pub struct NumberTokens {
    pub(super) count: usize,
    /// The offset of each token, and then the offset just after the last token's mark.
    pub(super) starts: [u32; SLAB + OVERRUN],
    pub(super) values: [u32; SLAB + OVERRUN],
    pub(super) marks: [u8; SLAB + OVERRUN],
}

impl NumberTokens {
    pub fn new() -> Box<Self> {
        Box::new(Self { count: 0, starts: [0; _], values: [0; _], marks: [0; _] })
    }

    pub(super) fn scan_bytewise(&mut self, text: &[u8]) {
        self.count = 0;
        for (at, &byte) in text.iter().enumerate().take(SLAB) {
            if !byte.is_ascii_digit() {
                let digits = &text[self.starts[self.count] as usize..at];
                self.values[self.count] = match plain_number(digits) {
                    Some(value) if digits.len() <= 8 => value as u32,
                    _ if digits.is_empty() => EMPTY,
                    _ => NOT_PLAIN,
                };
                self.marks[self.count] = byte;
                self.count += 1;
                self.starts[self.count] = at as u32 + 1;
            }
        }
    }

    /// The first pass, which fills `starts`. `marks_in` returns a mask with a bit set for each byte
    /// of a block that is not a digit.
    #[inline(always)]
    pub(super) fn find_starts(&mut self, slab: &Slab, marks_in: impl Fn(&[u8; 64]) -> u64) {
        let mut count = 0;
        for (block, offset) in slab.as_chunks().0.iter().zip((1..).step_by(64)) {
            let mut marks = marks_in(block);
            let end = count + marks.count_ones() as usize;
            // Write ten starts at a time, even if fewer marks are left, so that most blocks need
            // only one round. The surplus entries are overwritten or ignored.
            loop {
                for start in &mut self.starts[count + 1..][..10] {
                    *start = offset + marks.trailing_zeros();
                    marks &= marks.wrapping_sub(1);
                }
                count += 10;
                if marks == 0 {
                    break;
                }
            }
            count = end;
        }
        self.count = count;
    }

    /// Returns the eight bytes from the start of a token, and stores the token's mark in `mark`.
    /// The token may lie past the last real one, so the offsets are wrapped to stay in bounds.
    #[inline(always)]
    pub(super) fn word(slab: &Slab, [start, next]: [u32; 2], mark: &mut u8) -> u64 {
        *mark = slab[next.wrapping_sub(1) as usize % SLAB];
        bytemuck::pod_read_unaligned(&slab[start as usize % SLAB..][..8])
    }

    pub fn values(&self) -> &[u32] {
        &self.values[..self.count]
    }

    pub fn marks(&self) -> &[u8] {
        &self.marks[..self.count]
    }

    /// How many bytes of the text the first `tokens` tokens cover, with their marks.
    pub fn length(&self, tokens: usize) -> usize {
        self.starts[tokens] as usize
    }
}
