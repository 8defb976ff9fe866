//! What the two bucket sorters, `ordered` and `unordered`, share: the description of a bucket, and
//! its memory needs.

use super::piece::BucketSplit;
use super::spilled::Spilled;
use crate::base::memory::with_room;
use crate::graph::bits::Ranks;

/// The arcs whose sources lie in one range of keys, which one thread sorts.
#[derive(Clone, Copy)]
pub struct Bucket<'a> {
    pub spilled: &'a Spilled,
    pub split: BucketSplit,
    /// Turns keys into nodes.
    pub ranks: &'a Ranks<'a>,
    pub index: usize,
    pub arcs: usize,
    /// The most arcs that one thread may hold in memory.
    pub capacity: usize,
}

/// The bytes that sorting needs for each arc of a bucket: 12 for its 4-byte sort key, allowing for
/// `Vec` growth and for capacity left from earlier buckets; 4 for the radix sort's second buffer;
/// and 4 for the output list. The sorter for sorted files needs no more than this.
pub const BYTES_AN_ARC: usize = 12 + 4 + 4;

/// Empties `buffer`, and gives it capacity for `length` items. Unlike `reserve`, this frees the old
/// allocation first, and neither doubles the capacity nor copies the old content.
pub fn clear_and_reserve<T>(buffer: &mut Vec<T>, length: usize) {
    buffer.clear();
    if buffer.capacity() < length {
        *buffer = Vec::new();
        *buffer = with_room(length);
    }
}
