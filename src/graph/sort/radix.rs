//! A radix sort for a group of keys that fits in the cache.
//!
//! Two counting passes order the keys by their top 22 bits. Few keys agree in all of those bits, so
//! a comparison sort of the occasional tied run that is out of order costs less than a third pass
//! would.

use crate::base::sums::counts_to_starts;

const WIDTH: u32 = 11;
const DIGITS: usize = 1 << WIDTH;

/// Sorts `keys`, which are below `2^bits`.
#[inline(always)]
pub fn sort(keys: &mut [u32], spare: &mut Vec<u32>, bits: u32) {
    if keys.len() < 512 || keys.is_sorted() {
        return keys.sort_unstable();
    }
    spare.resize(spare.len().max(keys.len()), 0);
    let spare = &mut spare[..keys.len()];
    let shift = bits.saturating_sub(2 * WIDTH);
    let top = |key: u32| (key >> shift) as usize;
    let (mut low, mut high) = ([0; DIGITS], [0; DIGITS]);
    for &key in &*keys {
        low[top(key) % DIGITS] += 1;
        high[top(key) / DIGITS % DIGITS] += 1;
    }
    scatter(keys, spare, &mut low, |key| top(key) % DIGITS);
    scatter(spare, keys, &mut high, |key| top(key) / DIGITS % DIGITS);

    let mut at = 0;
    while let Some(descent) = first_descent(&keys[at..]) {
        let (before, after) = keys.split_at(at + descent);
        let is_tied = |&&key: &&u32| top(key) == top(after[0]);
        let start = before.len() - before.iter().rev().take_while(is_tied).count();
        at = before.len() + after.iter().take_while(is_tied).count();
        keys[start..at].sort_unstable();
    }
}

#[inline(always)]
fn scatter(from: &[u32], to: &mut [u32], counts: &mut [u32; DIGITS], digit: impl Fn(u32) -> usize) {
    counts_to_starts(counts);
    for &key in from {
        let cursor = &mut counts[digit(key)];
        to[*cursor as usize] = key;
        *cursor += 1;
    }
}

/// The index of the first key that is greater than the next. Blocks of 16 keys are tested without
/// branches, so that the loop vectorises.
#[inline(always)]
fn first_descent(keys: &[u32]) -> Option<usize> {
    let is_sorted =
        |block: &[u32; 17]| (0..16).fold(true, |sorted, i| sorted & (block[i] <= block[i + 1]));
    let mut at = 0;
    while keys[at..].first_chunk().is_some_and(is_sorted) {
        at += 16;
    }
    keys[at..].windows(2).position(|pair| pair[0] > pair[1]).map(|offset| at + offset)
}
