//! Records which keys that are small numbers (not interned ids) occur in the edges, from all
//! threads at once.
//!
//! Threads that shared one bit set would contend for its cache lines. So each thread has a set of
//! its own, as far as memory allows, and the sets are united at the end.

use std::sync::Mutex;

use super::piece::leading;
use crate::base::parallel::lock;
use crate::graph::Bits;
use crate::input::{INTERNED, Key};

pub struct UsedKeys {
    sets: Vec<Mutex<Vec<u64>>>,
    /// The most 64-bit words that all the sets in use may have together.
    most_words: usize,
}

impl UsedKeys {
    pub fn new(bytes: usize) -> Self {
        let sets = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { sets, most_words: bytes / 8 }
    }

    /// Records the small keys in `edges`. `all` is the bitwise OR of all their keys. `sorted` is a
    /// column whose keys ascend, if there is one.
    #[inline(always)]
    pub fn mark(&self, edges: &[[Key; 2]], mut all: Key, sorted: Option<usize>) {
        if all >= INTERNED {
            let small = |&key: &Key| if key < INTERNED { key } else { 0 };
            all = edges.as_flattened().iter().map(small).fold(0, |all, key| all | key);
        }
        // Size the set by `all`, which is at most twice the largest key and is quicker to compute.
        let words = all as usize / 64 + 1;
        let sets = (self.most_words / words).clamp(1, self.sets.len());
        let set = &mut *lock(&self.sets[rayon::current_thread_index().unwrap_or(0) % sets]);
        if set.len() < words {
            set.resize(words, 0);
        }
        let set = &mut set[..];
        let mut mark = |key: Key, bits: u64| {
            if let Some(word) = set.get_mut(key as usize / 64) {
                *word |= bits;
            }
        };
        let bit = |key: Key| 1 << (key % 64);
        let Some(column) = sorted.map(|column| column % 2) else {
            return edges.as_flattened().iter().for_each(|&key| mark(key, bit(key)));
        };
        // In the sorted column, consecutive keys mostly fall in the same word, and writes to one
        // word would wait for each other. So collect each word's bits and write them once.
        let mut rest = edges;
        while let Some(first) = rest.first() {
            let same;
            (same, rest) =
                rest.split_at(leading(rest, |edge| edge[column] / 64 == first[column] / 64));
            mark(first[column], same.iter().fold(0, |bits, edge| bits | bit(edge[column])));
            same.iter().for_each(|edge| mark(edge[1 - column], bit(edge[1 - column])));
        }
    }

    /// Returns the union of all the threads' sets, and empties the sets.
    pub fn take(&self) -> Bits {
        let join = |a: Vec<u64>, b: Vec<u64>| {
            let (mut longer, shorter) = if a.len() < b.len() { (b, a) } else { (a, b) };
            longer.iter_mut().zip(shorter).for_each(|(word, other)| *word |= other);
            longer
        };
        let sets = self.sets.iter().map(|set| std::mem::take(&mut *lock(set)));
        Bits { words: sets.fold(Vec::new(), join) }
    }
}
