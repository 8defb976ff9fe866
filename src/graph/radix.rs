//! A least-significant-digit radix sort for a group of keys that fits in the cache.

const DIGITS: usize = 1 << 11;

/// Sorts `keys`, which differ only in their low `bits`, in three passes. Returns the sorted keys, which
/// are in `keys` or in `spare`.
pub fn sort<'a>(keys: &'a mut [u32], spare: &'a mut Vec<u32>, bits: u32) -> &'a [u32] {
    if keys.len() < 512 || keys.is_sorted() {
        keys.sort_unstable();
        return keys;
    }
    spare.resize(spare.len().max(keys.len()), 0);
    let spare = &mut spare[..keys.len()];
    // Constant shifts are markedly faster than variable ones.
    if bits <= 30 {
        passes::<10>(keys, spare)
    } else {
        passes::<11>(keys, spare)
    }
    spare
}

fn passes<const WIDTH: u32>(keys: &mut [u32], spare: &mut [u32]) {
    let digit = |key: u32, pass: u32| (key >> (pass * WIDTH)) as usize % (1 << WIDTH);
    let mut cursors = [[0u32; DIGITS]; 3];
    for &key in &*keys {
        (0..3).for_each(|pass| cursors[pass as usize][digit(key, pass)] += 1);
    }
    cursors.iter_mut().for_each(|counts| starts_from_counts(&mut counts[..1 << WIDTH]));
    let [low, middle, high] = &mut cursors;
    scatter(keys, spare, low, |key| digit(key, 0));
    scatter(spare, keys, middle, |key| digit(key, 1));
    scatter(keys, spare, high, |key| digit(key, 2));
}

#[inline(always)]
fn scatter(
    from: &[u32],
    to: &mut [u32],
    cursors: &mut [u32; DIGITS],
    digit: impl Fn(u32) -> usize,
) {
    for &key in from {
        let cursor = &mut cursors[digit(key)];
        to[*cursor as usize] = key;
        *cursor += 1;
    }
}

/// Replaces each count by the sum of those before it.
pub fn starts_from_counts(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += std::mem::replace(count, total);
    }
}
