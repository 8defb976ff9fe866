//! Cutting text into numbers with vector instructions.
//!
//! Every byte that is not a digit is a *mark*, and ends a *token*: the digits before it, of which
//! there may be none. One pass finds the marks, 64 bytes at a time, and a second converts several
//! tokens at once. Neither branches on the text, and no line waits for the length of the one
//! before.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;

use crate::input::ids::plain_number;

/// The value of a token without digits.
pub const EMPTY: u32 = u32::MAX;
/// The value of a token with a leading zero or more than eight digits.
pub const NOT_PLAIN: u32 = u32::MAX - 1;

/// The most bytes that are scanned at once. They and their tokens fit the first-level cache.
pub const SLAB: usize = 2048;
/// The passes run this far past the last token, and past the last byte.
const OVERRUN: usize = 16;
type Slab = [u8; SLAB + OVERRUN];

/// The tokens of some text.
pub struct Tokens {
    count: usize,
    /// Where each token starts, and where the one after the last would.
    starts: [u32; SLAB + OVERRUN],
    values: [u32; SLAB + OVERRUN],
    marks: [u8; SLAB + OVERRUN],
}

/// Whether this processor has the vector instructions.
pub fn is_vectorised() -> bool {
    #[cfg(target_arch = "x86_64")]
    return crate::base::cpu::has_avx2();
    #[cfg(target_arch = "aarch64")]
    return std::arch::is_aarch64_feature_detected!("neon");
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    false
}

impl Tokens {
    pub fn new() -> Box<Self> {
        Box::new(Self { count: 0, starts: [0; _], values: [0; _], marks: [0; _] })
    }

    /// Finds the tokens that end within the first `SLAB` bytes of `text`.
    #[allow(unsafe_code)]
    pub fn scan(&mut self, text: &[u8]) {
        if !is_vectorised() {
            return self.scan_bytewise(text);
        }
        let mut padded: Slab;
        let slab = match text.first_chunk() {
            Some(slab) => slab,
            None => {
                // Digits add no token.
                padded = [b'0'; _];
                padded[..text.len()].copy_from_slice(text);
                &padded
            }
        };
        // SAFETY, for both: the processor has the instructions that these functions use.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            avx2::scan(self, slab);
        }
        #[cfg(target_arch = "aarch64")]
        unsafe {
            neon::scan(self, slab);
        }
    }

    fn scan_bytewise(&mut self, text: &[u8]) {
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

    /// The first pass. `marks_in` has a bit for each mark in a block.
    #[inline(always)]
    fn find_starts(&mut self, slab: &Slab, marks_in: impl Fn(&[u8; 64]) -> u64) {
        let mut count = 0;
        for (block, offset) in slab.as_chunks().0.iter().zip((1..).step_by(64)) {
            let mut marks = marks_in(block);
            let end = count + marks.count_ones() as usize;
            // Ten at a time, whether or not there are so many: that is most blocks' only round.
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

    /// The eight bytes from the start of a token, which may be one past the last. Keeps its mark.
    #[inline(always)]
    fn word(slab: &Slab, [start, next]: [u32; 2], mark: &mut u8) -> u64 {
        *mark = slab[next.wrapping_sub(1) as usize % SLAB];
        bytemuck::pod_read_unaligned(&slab[start as usize % SLAB..][..8])
    }

    pub fn values(&self) -> &[u32] {
        &self.values[..self.count]
    }

    pub fn marks(&self) -> &[u8] {
        &self.marks[..self.count]
    }

    /// The bytes that the first `tokens` take, with their marks.
    pub fn length(&self, tokens: usize) -> usize {
        self.starts[tokens] as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn vector_instructions_find_what_a_plain_loop_does() {
        let (mut fast, mut plain) = (Tokens::new(), Tokens::new());
        for round in 0..3000 {
            let mut random = Random::new([round, 0, 0]);
            let (length, digits) = (random.below(SLAB as u64 + 40), random.below(12));
            let byte = |_| match random.below(digits + 1) {
                0 if digits < 11 => random.below(256) as u8,
                _ => b'0' + random.below(10) as u8,
            };
            let text: Vec<u8> = (0..length).map(byte).collect();
            fast.scan(&text);
            plain.scan_bytewise(&text);
            assert_eq!((fast.values(), fast.marks()), (plain.values(), plain.marks()));
            assert_eq!(fast.starts[..=fast.count], plain.starts[..=plain.count]);
        }
        fast.scan(&[b' '; 2 * SLAB]);
        assert_eq!(fast.values(), [EMPTY; SLAB]);
    }
}
