//! Numbering byte strings from all threads at once.
//!
//! The strings are spread over shards by their hash, each a hash table with a lock of its own. A
//! thread gathers a batch, sorts it by shard, and visits each shard once. A look-up is two cache
//! misses, for the slot and for the string, so each is asked for well before it is needed. That is
//! why the table is written out here: those of libraries cannot be prefetched.

use std::hash::{BuildHasher, Hasher};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::DefaultHashBuilder;
use rayon::prelude::*;

use super::interner::Strings;
use super::number::first_word;
use crate::base::cpu::prefetch;
use crate::base::parallel::lock;
use crate::base::sums::counts_to_starts;

const SHARDS: usize = 64;
/// A slot has 26 bits of its string's hash, above the place of its entry. An empty slot is 0.
const PLACE_BITS: u32 = 38;
/// An entry is a string's number and its length, and then its bytes.
const HEADER: usize = 8;
/// The bytes of a string that travel with its request, and are compared at once.
const HEAD: usize = 16;
/// How many look-ups before its use a slot is asked for. A string is asked for half as early.
const AHEAD: usize = 32;

pub struct Dictionary {
    hasher: DefaultHashBuilder,
    shards: [Mutex<Shard>; SHARDS],
    count: AtomicU64,
}

/// A hash table with linear probing.
struct Shard {
    slots: Vec<u64>,
    entries: Vec<u8>,
    count: usize,
}

/// Strings that wait for their numbers.
#[derive(Default)]
pub struct Batch {
    /// What the strings have past their heads.
    tails: Vec<u8>,
    requests: Vec<Request>,
    by_shard: Vec<Request>,
    numbers: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Request {
    /// The shard, and above it the bits that the slot keeps.
    hash: u32,
    /// Its place in the batch.
    index: u32,
    length: u32,
    /// Where its tail is in the batch.
    tail: u32,
    /// Padded with zeros.
    head: [[u8; 8]; 2],
}

impl Request {
    fn shard(self) -> usize {
        self.hash as usize % SHARDS
    }

    fn tag(self) -> u64 {
        u64::from(self.hash) / SHARDS as u64
    }

    fn tail(self, tails: &[u8]) -> &[u8] {
        &tails[self.tail as usize..][..(self.length as usize).saturating_sub(HEAD)]
    }

    #[inline(always)]
    fn is_for(self, string: &[u8], tails: &[u8]) -> bool {
        string.len() == self.length as usize
            && head(string) == self.head
            && (string.len() <= HEAD || string[HEAD..] == *self.tail(tails))
    }
}

#[inline(always)]
fn head(string: &[u8]) -> [[u8; 8]; 2] {
    let second = match string.last_chunk() {
        Some(&last) if string.len() < HEAD => {
            (u64::from_le_bytes(last) >> 8 >> (8 * (HEAD - 1 - string.len()))).to_le_bytes()
        }
        _ => first_word(string.get(8..).unwrap_or_default()),
    };
    [first_word(string), second]
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.requests.is_empty()
    }
}

impl Default for Dictionary {
    fn default() -> Self {
        // No entry is at place 0.
        let shard = |_| Mutex::new(Shard { slots: vec![0; 16], entries: vec![0], count: 0 });
        let shards = std::array::from_fn(shard);
        Self { hasher: DefaultHashBuilder::default(), shards, count: AtomicU64::new(0) }
    }
}

impl Dictionary {
    pub fn len(&self) -> u64 {
        self.count.load(Relaxed)
    }

    /// Adds a string to a batch, and returns its place there.
    #[inline(always)]
    pub fn add(&self, batch: &mut Batch, string: &[u8]) -> u32 {
        let (index, tail) = (batch.requests.len() as u32, batch.tails.len() as u32);
        let (head, mut hasher) = (head(string), self.hasher.build_hasher());
        hasher.write_u128(bytemuck::cast(head));
        if string.len() > HEAD {
            hasher.write(&string[HEAD..]);
            batch.tails.extend_from_slice(&string[HEAD..]);
        }
        // Similar ids can have similar hashes, and linear probing needs them spread out.
        let hash = (hasher.finish().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        batch.requests.push(Request { hash, index, length: string.len() as u32, tail, head });
        index
    }

    /// Empties a batch, and returns the number of each string in it. New strings get the next ones.
    #[inline(never)]
    pub fn look_up<'a>(&self, batch: &'a mut Batch) -> &'a [u32] {
        let Batch { tails, requests, by_shard, numbers } = batch;
        let mut ends = [0; SHARDS];
        requests.iter().for_each(|request| ends[request.shard()] += 1);
        counts_to_starts(&mut ends);
        let starts = ends;
        by_shard.resize(requests.len(), Request::default());
        numbers.resize(requests.len(), 0);
        for request in requests.drain(..) {
            by_shard[ends[request.shard()]] = request;
            ends[request.shard()] += 1;
        }
        // A shard that is taken is left for later, so that threads do not queue behind each other.
        let mut waiting: Vec<_> = (0..SHARDS).filter(|&at| starts[at] < ends[at]).collect();
        while !waiting.is_empty() {
            let free = waiting.iter().enumerate().rev().find_map(|(position, &at)| {
                self.shards[at].try_lock().ok().map(|shard| (position, shard))
            });
            let (position, mut shard) = free.unwrap_or_else(|| (0, lock(&self.shards[waiting[0]])));
            let at = waiting.remove(position);
            shard.look_up(&by_shard[starts[at]..ends[at]], tails, &self.count, numbers);
        }
        tails.clear();
        numbers
    }

    pub fn contains(&self, string: &[u8]) -> bool {
        let mut batch = Batch::default();
        self.add(&mut batch, string);
        let request = batch.requests[0];
        lock(&self.shards[request.shard()]).find(request, &batch.tails).is_ok()
    }

    pub fn least_holding(&self, part: &[u8]) -> Option<Vec<u8>> {
        let finder = memchr::memmem::Finder::new(part);
        let least = |shard: &Mutex<Shard>| {
            let entries = &lock(shard).entries;
            // The bytes of an entry's number can look like the part too.
            finder.find(entries)?;
            let strings = all_entries(entries).map(|(_, string)| string);
            strings.filter(|string| finder.find(string).is_some()).min().map(<[u8]>::to_vec)
        };
        self.shards.par_iter().filter_map(least).min()
    }

    /// The strings by their number.
    pub fn into_strings(self) -> Strings {
        let mut ends = vec![0; self.len() as usize];
        let entries = self.shards.map(|shard| std::mem::take(&mut lock(&shard).entries));
        for (number, string) in entries.iter().flat_map(|entries| all_entries(entries)) {
            ends[number as usize] = string.len() as u64;
        }
        let mut bytes = vec![0; counts_to_starts(&mut ends) as usize];
        for entries in entries {
            for (number, string) in all_entries(&entries) {
                let end = &mut ends[number as usize];
                bytes[*end as usize..][..string.len()].copy_from_slice(string);
                *end += string.len() as u64;
            }
        }
        Strings { bytes, ends }
    }
}

/// The number and the string of the entry at `place`.
#[inline(always)]
fn entry(entries: &[u8], place: usize) -> (u32, &[u8]) {
    let [number, length]: [u32; 2] = bytemuck::pod_read_unaligned(&entries[place..][..HEADER]);
    (number, &entries[place + HEADER..][..length as usize])
}

fn all_entries(entries: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    let mut place = 1;
    std::iter::from_fn(move || {
        let (number, string) = (place < entries.len()).then(|| entry(entries, place))?;
        place += HEADER + string.len();
        Some((number, string))
    })
}

fn place(slot: u64) -> usize {
    (slot % (1 << PLACE_BITS)) as usize
}

impl Shard {
    fn look_up(&mut self, requests: &[Request], tails: &[u8], count: &AtomicU64, out: &mut [u32]) {
        // Where the strings of the next few requests seem to be.
        let mut likely = [0; AHEAD];
        for step in 0..requests.len() + AHEAD {
            if let Some(far) = requests.get(step) {
                prefetch(&self.slots, far.tag() as usize & (self.slots.len() - 1));
            }
            if let Some(near) = requests.get(step.wrapping_sub(AHEAD / 2)) {
                let place = place(self.slots[self.probe(near.tag(), near.tag() as usize)]);
                prefetch(&self.entries, place);
                prefetch(&self.entries, place + HEADER + near.length as usize - 1);
                likely[(step + AHEAD / 2) % AHEAD] = place;
            }
            if let Some(&request) = requests.get(step.wrapping_sub(AHEAD)) {
                let guess =
                    (likely[step % AHEAD] != 0).then(|| entry(&self.entries, likely[step % AHEAD]));
                out[request.index as usize] = match guess {
                    Some((number, string)) if request.is_for(string, tails) => number,
                    _ => self.find_or_insert(request, tails, count),
                };
            }
        }
    }

    /// The first slot from `at` on that has this tag or is empty.
    #[inline(always)]
    fn probe(&self, tag: u64, mut at: usize) -> usize {
        loop {
            at &= self.slots.len() - 1;
            if self.slots[at] >> PLACE_BITS == tag || self.slots[at] == 0 {
                return at;
            }
            at += 1;
        }
    }

    /// The string's number, or else the empty slot for it.
    fn find(&self, request: Request, tails: &[u8]) -> Result<u32, usize> {
        let mut at = self.probe(request.tag(), request.tag() as usize);
        while self.slots[at] != 0 {
            match entry(&self.entries, place(self.slots[at])) {
                (number, string) if request.is_for(string, tails) => return Ok(number),
                _ => at = self.probe(request.tag(), at + 1),
            }
        }
        Err(at)
    }

    #[inline(never)]
    fn find_or_insert(&mut self, request: Request, tails: &[u8], count: &AtomicU64) -> u32 {
        let free = match self.find(request, tails) {
            Ok(number) => return number,
            Err(free) => free,
        };
        let number = count.fetch_add(1, Relaxed) as u32;
        self.slots[free] = request.tag() << PLACE_BITS | self.entries.len() as u64;
        self.entries.extend_from_slice(bytemuck::bytes_of(&[number, request.length]));
        let head = &request.head.as_flattened()[..HEAD.min(request.length as usize)];
        self.entries.extend_from_slice(head);
        self.entries.extend_from_slice(request.tail(tails));
        self.count += 1;
        // At 16 to 32 bytes a string, most look-ups end at their first slot.
        if 2 * self.count > self.slots.len() {
            let doubled = vec![0; 2 * self.slots.len()];
            for slot in std::mem::replace(&mut self.slots, doubled) {
                if slot != 0 {
                    let free = self.probe(u64::MAX, (slot >> PLACE_BITS) as usize);
                    self.slots[free] = slot;
                }
            }
        }
        number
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
