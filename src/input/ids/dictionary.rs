//! Interns byte strings, giving each distinct string a number, from all threads at once.
//!
//! The strings are spread by their hash over 8 to 32 shards, each a hash table with its own lock. A
//! thread gathers a batch of strings, and then locks each shard once for the whole batch. A short
//! string is stored in its slot, so a look-up costs one cache miss, and prefetching lets the misses
//! of a batch overlap. The hash table is implemented here because library tables cannot prefetch.

use std::hash::BuildHasher;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};
use hashbrown::DefaultHashBuilder;
use rayon::prelude::*;

use super::interner::Strings;
use super::number::first_word;
use crate::base::cpu::prefetch;
use crate::base::memory::filled;
use crate::base::parallel::lock;
use crate::base::sums::counts_to_starts;

const MOST_SHARDS: usize = 32;
/// How many look-ups ahead a slot is prefetched. A long string's bytes are prefetched half as far
/// ahead.
const AHEAD: usize = 24;

pub struct Dictionary {
    hasher: DefaultHashBuilder,
    /// The number of shards is a power of two.
    shards: Vec<Mutex<Shard>>,
    count: AtomicU64,
}

impl Default for Dictionary {
    /// Uses only as many shards as keep the threads from contending for locks, since only a large
    /// shard gets huge pages.
    fn default() -> Self {
        let shards = (2 * rayon::current_num_threads()).next_power_of_two().clamp(8, MOST_SHARDS);
        let (hasher, count) = Default::default();
        Self { hasher, shards: (0..shards).map(|_| Mutex::default()).collect(), count }
    }
}

/// A hash table with linear probing.
#[derive(Default)]
struct Shard {
    slots: Vec<Slot>,
    /// The bytes of the strings that are too long for a slot.
    long: Vec<u8>,
    count: usize,
}

#[derive(Clone, Copy, Zeroable)]
struct Slot {
    /// All zeros if the slot is empty.
    name: Name,
    number: u32,
}

/// A string in 16 bytes, in one of two forms.
///
/// - A short string is its bytes (up to 15), padded with zeros, and then its length plus one.
/// - A long string is 32 bits of its hash, its length, its offset in a buffer of long strings, and
///   then the byte `LONG`.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C, packed(4))]
struct Name(u64, u64);

const LONG: u8 = u8::MAX;

impl Name {
    #[inline(always)]
    fn of_words(first: u64, second: u64, last_byte: u8) -> Self {
        Self(first, second | u64::from(last_byte) << 56)
    }

    #[inline(always)]
    fn last_byte(self) -> u8 {
        (self.1 >> 56) as u8
    }

    fn is_empty(self) -> bool {
        self.last_byte() == 0
    }

    fn is_long(self) -> bool {
        self.last_byte() == LONG
    }

    /// The name without a long string's offset, so that equal strings have equal fingerprints.
    #[inline(always)]
    fn fingerprint(self) -> (u64, u64) {
        (self.0, if self.is_long() { u64::MAX } else { self.1 })
    }

    fn string<'a>(&'a self, long: &'a [u8]) -> &'a [u8] {
        let Self(first, second) = *self;
        match self.is_long() {
            true => &long[(second << 8 >> 8) as usize..][..(first >> 32) as usize],
            false => &bytemuck::bytes_of(self)[..usize::from(self.last_byte() - 1)],
        }
    }
}

/// Strings that one thread has gathered, to be looked up together.
#[derive(Default)]
pub struct Batch {
    long: Vec<u8>,
    by_shard: [Vec<Request>; MOST_SHARDS],
    numbers: Vec<u32>,
    length: usize,
}

#[derive(Clone, Copy)]
struct Request {
    name: Name,
    hash: u32,
    /// The string's index in the batch.
    index: u32,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

impl Dictionary {
    pub fn len(&self) -> u64 {
        self.count.load(Relaxed)
    }

    #[inline(always)]
    fn name(&self, string: &[u8], long: &mut Vec<u8>) -> Name {
        if string.len() >= size_of::<Name>() {
            let first = self.hasher.hash_one(string) >> 32 | (string.len() as u64) << 32;
            long.extend_from_slice(string);
            return Name::of_words(first, (long.len() - string.len()) as u64, LONG);
        }
        let rest = |&last| u64::from_le_bytes(last) >> 8 >> (8 * (15 - string.len()));
        let (first, second) = (first_word(string), string.last_chunk().map_or(0, rest));
        Name::of_words(u64::from_le_bytes(first), second, string.len() as u8 + 1)
    }

    /// The index of the name's shard, and the hash to use within that shard.
    #[inline(always)]
    fn hash(&self, name: Name) -> (usize, u32) {
        // Similar ids can have similar hashes, and linear probing needs them spread out.
        let hash = self.hasher.hash_one(name.fingerprint());
        let hash = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((hash >> 24) as usize & (self.shards.len() - 1), (hash >> 32) as u32)
    }

    /// Adds a string to a batch, and returns its index in the batch.
    #[inline(always)]
    pub fn add(&self, batch: &mut Batch, string: &[u8]) -> u32 {
        let (name, index) = (self.name(string, &mut batch.long), batch.length as u32);
        let (shard, hash) = self.hash(name);
        batch.length += 1;
        let requests = &mut batch.by_shard[shard % MOST_SHARDS];
        prefetch(requests, requests.len() + 4);
        requests.push(Request { name, hash, index });
        index
    }

    /// Empties a batch, and returns the number of each string in it. A new string gets the next
    /// unused number.
    pub fn look_up<'a>(&self, batch: &'a mut Batch) -> &'a [u32] {
        batch.numbers.resize(std::mem::take(&mut batch.length), 0);
        // A shard that another thread has locked is left for later, so that threads do not queue.
        let mut waiting: Vec<_> =
            (0..MOST_SHARDS).filter(|&at| !batch.by_shard[at].is_empty()).collect();
        while !waiting.is_empty() {
            let free = waiting.iter().enumerate().rev().find_map(|(position, &at)| {
                self.shards[at].try_lock().ok().map(|shard| (position, shard))
            });
            let (position, mut shard) = free.unwrap_or_else(|| (0, lock(&self.shards[waiting[0]])));
            self.visit(&mut shard, batch, waiting.remove(position));
        }
        batch.long.clear();
        &batch.numbers
    }

    #[inline(never)]
    fn visit(&self, shard: &mut Shard, batch: &mut Batch, index: usize) {
        let (requests, long) = (&mut batch.by_shard[index], &batch.long);
        for step in 0..requests.len() + AHEAD {
            if let Some(far) = requests.get(step) {
                prefetch(&shard.slots, shard.home(far.hash));
                prefetch(&shard.slots, shard.home(far.hash) + 2);
            }
            if let Some(near) = requests.get(step.wrapping_sub(AHEAD / 2))
                && near.name.is_long()
                && let Ok(slot) =
                    shard.probe(near.hash, |name| name.fingerprint() == near.name.fingerprint())
            {
                let string = slot.name.string(&shard.long);
                [0, string.len() - 1].into_iter().for_each(|end| prefetch(string, end));
            }
            if let Some(request) = requests.get(step.wrapping_sub(AHEAD)) {
                let number = shard.find(request.name, request.hash, long);
                batch.numbers[request.index as usize] =
                    number.unwrap_or_else(|| self.insert(shard, request, long));
            }
        }
        requests.clear();
    }

    #[inline(never)]
    fn insert(&self, shard: &mut Shard, request: &Request, long: &[u8]) -> u32 {
        shard.count += 1;
        // Grow by half at a load of 60%. The slots then take 33 to 50 bytes a string, and most
        // look-ups end at their first slot.
        if 5 * shard.count > 3 * shard.slots.len() {
            // Write the new table before probing it. A fresh page that is first read and then
            // written takes two page faults, and the second interrupts all cores.
            let larger = filled(Slot::zeroed(), shard.slots.len() * 3 / 2 + 8);
            for slot in std::mem::replace(&mut shard.slots, larger) {
                if !slot.name.is_empty() {
                    shard.put(self.hash(slot.name).1, slot);
                }
            }
        }
        let name = self.name(request.name.string(long), &mut shard.long);
        let number = self.count.fetch_add(1, Relaxed) as u32;
        shard.put(request.hash, Slot { name, number });
        number
    }

    pub fn contains(&self, string: &[u8]) -> bool {
        let long = &mut Vec::new();
        let name = self.name(string, long);
        let (shard, hash) = self.hash(name);
        lock(&self.shards[shard]).find(name, hash, long).is_some()
    }

    /// The lexicographically least string that contains `part`.
    pub fn least_holding(&self, part: &[u8]) -> Option<Vec<u8>> {
        let finder = memchr::memmem::Finder::new(part);
        let least = |shard: &Mutex<Shard>| {
            let shard = lock(shard);
            let strings = shard.entries().map(|(_, string)| string);
            strings.filter(|string| finder.find(string).is_some()).min().map(<[u8]>::to_vec)
        };
        self.shards.par_iter().filter_map(least).min()
    }

    /// All the strings, in the order of their numbers.
    pub fn into_strings(self) -> Strings {
        let mut ends = vec![0; self.len() as usize];
        let shards: Vec<_> =
            self.shards.iter().map(|shard| std::mem::take(&mut *lock(shard))).collect();
        for (number, string) in shards.iter().flat_map(Shard::entries) {
            ends[number] = string.len() as u64;
        }
        let mut bytes = vec![0; counts_to_starts(&mut ends) as usize];
        for shard in shards {
            for (number, string) in shard.entries() {
                bytes[ends[number] as usize..][..string.len()].copy_from_slice(string);
                ends[number] += string.len() as u64;
            }
        }
        Strings { bytes, ends }
    }
}

impl Shard {
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        (hash as usize * self.slots.len()) >> 32
    }

    /// Probes from the home slot of `hash`. Returns the first slot whose name `fits`, or else the
    /// index of the empty slot that ended the search.
    #[inline(always)]
    fn probe(&self, hash: u32, fits: impl Fn(&Name) -> bool) -> Result<&Slot, usize> {
        let mut at = self.home(hash);
        while let Some(slot) = self.slots.get(at).filter(|slot| !slot.name.is_empty()) {
            if fits(&slot.name) {
                return Ok(slot);
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        Err(at)
    }

    #[inline(always)]
    fn find(&self, name: Name, hash: u32, long: &[u8]) -> Option<u32> {
        let found = match name.is_long() {
            false => self.probe(hash, |stored| *stored == name),
            true => self.probe(hash, |stored| {
                stored.fingerprint() == name.fingerprint()
                    && stored.string(&self.long) == name.string(long)
            }),
        };
        found.ok().map(|slot| slot.number)
    }

    fn put(&mut self, hash: u32, slot: Slot) {
        if let Err(free) = self.probe(hash, |_| false) {
            self.slots[free] = slot;
        }
    }

    /// Each string of the shard, with its number.
    fn entries(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let taken = self.slots.iter().filter(|slot| !slot.name.is_empty());
        taken.map(|slot| (slot.number as usize, slot.name.string(&self.long)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn threads_agree_on_one_number_for_each_string() {
        let dictionary = Dictionary::default();
        let batch = |round: u64| {
            let (mut random, mut batch) = (Random::new([round, 3, 0]), Batch::default());
            let mut id = || format!("{:>1$}", random.below(20_000), random.below(24) as usize);
            let ids: Vec<_> = (0..round * 50).map(|_| id()).collect();
            ids.iter().for_each(|id| _ = dictionary.add(&mut batch, id.as_bytes()));
            ids.into_iter().zip(dictionary.look_up(&mut batch).to_vec()).collect::<Vec<_>>()
        };
        let numbered: Vec<_> = (0..80).into_par_iter().flat_map_iter(batch).collect();
        assert!(dictionary.contains(numbered[0].0.as_bytes()) && !dictionary.contains(b"x"));
        let distinct: std::collections::HashSet<_> = numbered.iter().map(|pair| &pair.0).collect();
        let strings = dictionary.into_strings();
        assert_eq!(strings.len(), distinct.len());
        assert!(numbered.iter().all(|(id, number)| strings.get(*number as usize) == id.as_bytes()));
    }
}
