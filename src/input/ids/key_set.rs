//! A set of keys, stored as bitmaps with one bit for each key.

use super::keys::{INTERNED, Key};

/// Two bitmaps: one for the keys that are small numbers, and one for interned keys. Each grows as
/// far as its largest key.
#[derive(Default)]
pub struct KeySet([Vec<u64>; 2]);

/// The index of a key's bitmap, the index of its word there, and the mask of its bit.
fn place(key: Key) -> (usize, usize, u64) {
    ((key / INTERNED) as usize, (key % INTERNED / 64) as usize, 1 << (key % 64))
}

impl KeySet {
    pub fn insert(&mut self, key: Key) {
        let (half, word, bit) = place(key);
        let words = &mut self.0[half];
        if words.len() <= word {
            words.resize(word + 1, 0);
        }
        words[word] |= bit;
    }

    pub fn contains(&self, key: Key) -> bool {
        let (half, word, bit) = place(key);
        self.0[half].get(word).is_some_and(|word| word & bit != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = Key> {
        let words = self.0.iter().zip([0, INTERNED]).flat_map(|(words, first)| {
            words.iter().enumerate().map(move |(index, &word)| (first + 64 * index as Key, word))
        });
        words.filter(|(_, word)| *word != 0).flat_map(|(first, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| first + bit)
        })
    }
}
