//! Tests whether the entries of a matrix are symmetric, and whether they are sorted, in linear
//! time. The loops have no branches, so that the compiler vectorises them.

use crate::input::Key;

/// A checksum of a block of entries. Its wrapping sum over all blocks is 0 if the matrix is
/// symmetric, and almost never otherwise. As in Freivalds' test, it multiplies the difference of
/// the matrix's two triangles by a pseudo-random vector on each side.
#[inline(always)]
pub fn symmetry_checksum(entries: &[[Key; 2]]) -> u64 {
    let scrambled = |key: Key, salt: u32| {
        let hash = key.wrapping_add(salt).wrapping_mul(0x7feb_352d);
        let hash = (hash ^ hash >> 15).wrapping_mul(0x846c_a68b);
        u64::from(hash ^ hash >> 16 | 1)
    };
    entries.iter().fold(0, |sum, &[a, b]| {
        let product = scrambled(a.min(b), 0x9e37_79b9) * scrambled(a.max(b), 0x3c6e_f372);
        let [above, below] = [a < b, a > b].map(|holds| product & u64::from(holds).wrapping_neg());
        sum.wrapping_add(above).wrapping_sub(below)
    })
}

/// Whether the entries are sorted by row and then by column, with no repeats.
#[inline(always)]
pub fn ascends(entries: &[[Key; 2]]) -> bool {
    let rises = |([a, b], [c, d]): (&[Key; 2], &[Key; 2])| (a < c) | ((a == c) & (b < d));
    entries.iter().zip(&entries[1..]).fold(true, |all, two| all & rises(two))
}

/// Splits sorted entries into one slice for each row.
pub fn rows(entries: &[[Key; 2]]) -> impl Iterator<Item = &[[Key; 2]]> {
    entries.chunk_by(|a, b| a[0] == b[0])
}

/// Keeps only the entries above the diagonal if `is_upper`, and otherwise only those on or below
/// it.
pub fn keep_half(entries: &mut Vec<[Key; 2]>, is_upper: bool) {
    let mut kept = 0;
    for index in 0..entries.len() {
        let [a, b] = entries[index];
        entries[kept] = [a, b];
        kept += usize::from((a < b) == is_upper);
    }
    entries.truncate(kept);
}

/// A summary of a block of entries that are sorted and distinct.
pub struct SortedBlock {
    pub symmetry_checksum: u64,
    pub self_loops: u64,
    pub first: [Key; 2],
    pub last: [Key; 2],
    pub rows: Vec<Key>,
}

impl SortedBlock {
    #[inline(always)]
    pub fn of(entries: &[[Key; 2]]) -> Option<Self> {
        if !ascends(entries) {
            return None;
        }
        Some(Self {
            symmetry_checksum: symmetry_checksum(entries),
            self_loops: entries.iter().map(|[a, b]| u32::from(a == b)).sum::<u32>().into(),
            first: *entries.first()?,
            last: *entries.last()?,
            rows: rows(entries).map(|row| row[0][0]).collect(),
        })
    }
}
