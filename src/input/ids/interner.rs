//! Interns byte strings on one thread, with a hash table that numbers them in order of first
//! appearance.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// Byte strings laid end to end.
#[derive(Default)]
pub struct Strings {
    pub bytes: Vec<u8>,
    pub ends: Vec<u64>,
}

impl Strings {
    pub fn push(&mut self, string: &[u8]) {
        self.bytes.extend_from_slice(string);
        self.ends.push(self.bytes.len() as u64);
    }

    pub fn get(&self, index: usize) -> &[u8] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.bytes[start as usize..self.ends[index] as usize]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

#[derive(Default)]
pub struct Interner {
    strings: Strings,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Interner {
    pub fn find(&self, id: &[u8]) -> Option<u32> {
        let hash = self.hasher.hash_one(id);
        self.table.find(hash, |&index| self.strings.get(index as usize) == id).copied()
    }

    /// The id's index, in order of first appearance. There must be fewer than 2^32 ids.
    pub fn intern(&mut self, id: &[u8]) -> u32 {
        if let Some(index) = self.find(id) {
            return index;
        }
        let index = self.strings.len() as u32;
        self.strings.push(id);
        let hash = |&index: &u32| self.hasher.hash_one(self.strings.get(index as usize));
        self.table.insert_unique(hash(&index), index, hash);
        index
    }

    pub fn len(&self) -> usize {
        self.strings.len()
    }

    pub fn into_strings(self) -> Strings {
        self.strings
    }

    pub fn get(&self, index: u32) -> &[u8] {
        self.strings.get(index as usize)
    }
}
