//! What it takes to turn one bucket of arcs into adjacency lists, by either method.

use super::piece::Split;
use super::spilled::Spilled;
use crate::base::memory::with_room;
use crate::graph::bits::Ranks;

#[derive(Clone, Copy)]
pub struct Bucket<'a> {
    pub spilled: &'a Spilled,
    pub split: Split,
    /// Turns keys into nodes.
    pub ranks: &'a Ranks<'a>,
    pub index: usize,
    pub arcs: usize,
    /// The most arcs that a thread may hold.
    pub capacity: usize,
}

/// The memory for each arc of a bucket: its key, with room to grow and room left from earlier
/// buckets; the radix sort's spare; and its place in the lists. A sorted file's arcs take no more.
pub const BYTES_AN_ARC: usize = 12 + 4 + 4;

/// Empties `buffer` and makes room, without doubling it or copying the old content.
pub fn make_room<T>(buffer: &mut Vec<T>, length: usize) {
    buffer.clear();
    if buffer.capacity() < length {
        *buffer = Vec::new();
        *buffer = with_room(length);
    }
}
