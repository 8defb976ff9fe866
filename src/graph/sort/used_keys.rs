//! The small keys that occur, noted from all threads at once.
//!
//! Threads that marked one set would keep taking its cache lines from each other. So each has a set
//! of its own, as far as the memory allows, and the sets are joined at the end.

use std::sync::Mutex;

use super::piece::leading;
use crate::base::parallel::lock;
use crate::graph::Bits;
use crate::input::{INTERNED, Key};

pub struct UsedKeys {
    sets: Vec<Mutex<Vec<u64>>>,
    /// The words that the sets in use may have together.
    room: usize,
}

impl UsedKeys {
    pub fn new(bytes: usize) -> Self {
        let sets = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { sets, room: bytes / 8 }
    }

    /// `all` has the bits of all the keys. `sorted` is a column whose keys ascend.
    #[inline(always)]
    pub fn mark(&self, edges: &[[Key; 2]], mut all: Key, sorted: Option<usize>) {
        if all >= INTERNED {
            let small = |&key: &Key| if key < INTERNED { key } else { 0 };
            all = edges.as_flattened().iter().map(small).fold(0, |all, key| all | key);
        }
        // At most twice the largest key, and quicker to find.
        let words = all as usize / 64 + 1;
        let sets = (self.room / words).clamp(1, self.sets.len());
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
        // Writes to one word would wait for each other, so these go a word at a time.
        let mut rest = edges;
        while let Some(first) = rest.first() {
            let same;
            (same, rest) =
                rest.split_at(leading(rest, |edge| edge[column] / 64 == first[column] / 64));
            mark(first[column], same.iter().fold(0, |bits, edge| bits | bit(edge[column])));
            same.iter().for_each(|edge| mark(edge[1 - column], bit(edge[1 - column])));
        }
    }

    /// Returns the keys so far, and forgets them.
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
