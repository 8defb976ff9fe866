//! Cuts text into numbers with vector instructions: AVX2 or NEON, chosen at run time. Tables
//! (through `template`) and METIS files both use this scanner.
//!
//! Every byte that is not a digit is a *mark*, and ends a *token*: the digits before it, of which
//! there may be none. One pass finds the marks, 64 bytes at a time, and a second converts several
//! tokens at once. Neither pass branches on the text, and the work on a line does not depend on the
//! length of the line before.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;
mod tokens;

use tokens::Slab;
pub use tokens::{EMPTY, NOT_PLAIN, NumberTokens, SLAB};

/// Whether this processor has the vector instructions.
pub fn is_vectorised() -> bool {
    #[cfg(target_arch = "x86_64")]
    return crate::base::cpu::has_avx2();
    #[cfg(target_arch = "aarch64")]
    return std::arch::is_aarch64_feature_detected!("neon");
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    false
}

impl NumberTokens {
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
                // Pad with digits, since only a byte that is not a digit would end another token.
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn vector_instructions_find_what_a_plain_loop_does() {
        let (mut fast, mut plain) = (NumberTokens::new(), NumberTokens::new());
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
