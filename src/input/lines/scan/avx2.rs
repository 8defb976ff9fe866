//! The scanner for x86-64 with AVX2. It converts eight tokens at once.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::tokens::{NOT_PLAIN, NumberTokens, Slab};

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn scan(tokens: &mut NumberTokens, slab: &Slab) {
    tokens.find_starts(slab, |block| {
        // Adding 0x50 maps the digits to the ten lowest signed bytes, so one comparison finds the
        // rest.
        let half = |bytes: &[u8]| {
            let moved = _mm256_add_epi8(pod_read_unaligned(bytes), _mm256_set1_epi8(0x50));
            u64::from(_mm256_movemask_epi8(_mm256_cmpgt_epi8(moved, _mm256_set1_epi8(-119))) as u32)
        };
        half(&block[..32]) | half(&block[32..]) << 32
    });

    let all = |value: i32| _mm256_set1_epi32(value);
    let least: __m256i = cast([0, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000]);
    for first in (0..tokens.count).step_by(8) {
        let (starts, marks) = (&tokens.starts[first..][..9], &mut tokens.marks[first..][..8]);
        let mut word =
            |i: usize| NumberTokens::word(slab, [starts[i], starts[i + 1]], &mut marks[i]);
        // The pack instruction below works within each 128-bit half. Loading the words in this
        // order makes the results come out in the order of the tokens.
        let low: __m256i = cast([word(0), word(1), word(4), word(5)]);
        let high: __m256i = cast([word(2), word(3), word(6), word(7)]);
        let eight = |starts: &[u32]| pod_read_unaligned(bytemuck::cast_slice(&starts[..8]));
        let spans = _mm256_sub_epi32(eight(&starts[1..]), eight(starts));

        // Move the digits to the top of their word, then join them in twos, fours and eights.
        let shifts = _mm256_sub_epi32(all(72), _mm256_slli_epi32(spans, 3));
        let fours = |words: __m256i, shifts: __m256i| {
            let digits = _mm256_sllv_epi64(_mm256_and_si256(words, _mm256_set1_epi8(15)), shifts);
            let twos = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
            _mm256_madd_epi16(twos, all(1 << 16 | 100))
        };
        let fours = _mm256_packus_epi32(
            fours(low, _mm256_unpacklo_epi32(shifts, all(0))),
            fours(high, _mm256_unpackhi_epi32(shifts, all(0))),
        );
        let values = _mm256_madd_epi16(fours, all(1 << 16 | 10_000));

        let least = _mm256_permutevar8x32_epi32(least, _mm256_sub_epi32(spans, all(2)));
        let is_odd =
            _mm256_or_si256(_mm256_cmpgt_epi32(least, values), _mm256_cmpgt_epi32(spans, all(9)));
        let values = _mm256_blendv_epi8(values, all(NOT_PLAIN as i32), is_odd);
        // A token without digits gets `EMPTY`, which is all ones, just as a true comparison is.
        let values: [u32; 8] = cast(_mm256_or_si256(values, _mm256_cmpeq_epi32(spans, all(1))));
        tokens.values[first..][..8].copy_from_slice(&values);
    }
}
