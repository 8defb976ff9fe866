//! The scanner for 64-bit ARM with NEON. It converts four tokens at once.

use std::arch::aarch64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::tokens::{NOT_PLAIN, NumberTokens, Slab};

// This is never inlined, so that `scripts/cross.sh` can find it in a log of the code that ran.
#[inline(never)]
#[target_feature(enable = "neon")]
pub fn scan(tokens: &mut NumberTokens, slab: &Slab) {
    tokens.find_starts(slab, |block| {
        // Each byte that is not a digit keeps one bit, chosen by its position. Pairwise sums then
        // gather these bits into a 64-bit mask.
        let bits: uint8x16_t = cast([0x8040_2010_0804_0201u64; 2]);
        let quarter = |index: usize| {
            let digits = vsubq_u8(pod_read_unaligned(&block[16 * index..][..16]), vdupq_n_u8(b'0'));
            vandq_u8(vcgtq_u8(digits, vdupq_n_u8(9)), bits)
        };
        let sums = vpaddq_u8(vpaddq_u8(quarter(0), quarter(1)), vpaddq_u8(quarter(2), quarter(3)));
        vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0)
    });

    let all = |value: u32| vdupq_n_u32(value);
    for first in (0..tokens.count).step_by(4) {
        let (starts, marks) = (&tokens.starts[first..][..5], &mut tokens.marks[first..][..4]);
        let mut word =
            |i: usize| NumberTokens::word(slab, [starts[i], starts[i + 1]], &mut marks[i]);
        let digits = |words: [u64; 2]| vandq_u64(cast(words), cast(vdupq_n_u8(15)));
        let (low, high) = (digits([word(0), word(1)]), digits([word(2), word(3)]));
        let four = |starts: &[u32]| pod_read_unaligned(bytemuck::cast_slice(&starts[..4]));
        let spans = vsubq_u32(four(&starts[1..]), four(starts));

        // Move the digits to the top of their word, then join them in twos, fours and eights.
        let shifts = vsubq_u32(all(72), vshlq_n_u32(spans, 3));
        let fours = |digits: uint64x2_t, shifts: uint64x2_t| {
            let digits = vshlq_u64(digits, cast(shifts));
            let twos = vshrq_n_u16(vmulq_n_u16(cast(digits), 10 << 8 | 1), 8);
            vshrq_n_u32(vmulq_n_u32(cast(twos), 100 << 16 | 1), 16)
        };
        let (a, b) =
            (fours(low, vmovl_u32(vget_low_u32(shifts))), fours(high, vmovl_high_u32(shifts)));
        let values = vmlaq_n_u32(vuzp2q_u32(a, b), vuzp1q_u32(a, b), 10_000);

        let first_digits = vandq_u32(vuzp1q_u32(cast(low), cast(high)), all(15));
        let is_padded = vandq_u32(vceqzq_u32(first_digits), vcgtq_u32(spans, all(2)));
        let values =
            vbslq_u32(vorrq_u32(is_padded, vcgtq_u32(spans, all(9))), all(NOT_PLAIN), values);
        // A token without digits gets `EMPTY`, which is all ones, just as a true comparison is.
        let values: [u32; 4] = cast(vorrq_u32(values, vceqq_u32(spans, all(1))));
        tokens.values[first..][..4].copy_from_slice(&values);
    }
}
