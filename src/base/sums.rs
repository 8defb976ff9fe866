//! Prefix sums, as every counting sort needs them.

use std::ops::AddAssign;

/// Replaces each count with the sum of those before it, and returns the sum of all.
#[inline]
pub fn counts_to_starts<T: Copy + Default + AddAssign>(counts: &mut [T]) -> T {
    let mut total = T::default();
    for count in counts {
        let original = std::mem::replace(count, total);
        total += original;
    }
    total
}
