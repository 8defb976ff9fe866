//! Ids as 32-bit keys, while a file is being read.
//!
//! A small number in its plain spelling is its own key, which costs nothing. Any other id is
//! interned, so memory follows the number of vertices. Whether the ids are numbers or text, and so
//! their order, is known only at the end of the file, and is left to `graph`.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Facts;
use super::fields::is_error_cell;
use super::number::{is_rounded, plain_number};
use super::text::decode;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::words::{excerpt, grouped};

pub type Key = u32;

/// The key of the first interned id.
pub const INTERNED: Key = 1 << 31;
pub const MAX_VERTICES: u64 = (1 << 31) - 1;
const MAX_ID_BYTES: usize = 1 << 16;

/// Marks the column side of a bipartite graph until the number of rows is known.
const COLUMN: u8 = 0;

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

/// The interned ids in UTF-8: the one at index `i` has the key `INTERNED + i`.
pub type Labels = Strings;

/// Refuses what cannot be an id. The oracle protocol has an id a line, so none holds a line break.
pub fn check_id(id: &[u8]) -> Result<(), String> {
    if id.len() > MAX_ID_BYTES {
        let limit = grouped(MAX_ID_BYTES as u64);
        Err(format!("the id {} is longer than the limit of {limit} bytes", excerpt(id)))
    } else if id.contains(&0) {
        Err(format!("{} holds a zero byte; the file is damaged or is not text", excerpt(id)))
    } else if id.contains(&b'\n') || id.contains(&b'\r') {
        Err(format!("the id {} holds a line break; is a quote left open?", excerpt(id)))
    } else if is_error_cell(id) {
        Err(format!("{} is a spreadsheet's error value, not an id", excerpt(id)))
    } else if id.is_empty() {
        Err("an id is empty".into())
    } else {
        Ok(())
    }
}

/// Refuses a declared vertex count past the limit.
pub fn check_vertex_count(vertices: u64) -> Result<u64, String> {
    if vertices <= MAX_VERTICES {
        return Ok(vertices);
    }
    Err(format!("{vertices} vertices are more than the limit of {}", grouped(MAX_VERTICES)))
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

    /// The id's index, in order of first appearance.
    pub fn intern(&mut self, id: &[u8]) -> Result<u32, String> {
        if let Some(index) = self.find(id) {
            return Ok(index);
        }
        let index = check_vertex_count(self.strings.len() as u64 + 1)? as u32 - 1;
        self.strings.push(id);
        let hash = |&index: &u32| self.hasher.hash_one(self.strings.get(index as usize));
        self.table.insert_unique(hash(&index), index, hash);
        Ok(index)
    }

    pub fn get(&self, index: u32) -> &[u8] {
        self.strings.get(index as usize)
    }
}

/// One file's keys, shared by the threads that parse it.
pub struct Keys {
    /// Numbers below this are their own keys. `graph` spends 3 bits on each.
    pub small: u32,
    interner: Mutex<Interner>,
}

impl Keys {
    pub fn new(memory: usize) -> Self {
        let small = (memory / 4).clamp(1 << 26, INTERNED as usize) as u32;
        Self { small, interner: Mutex::default() }
    }

    /// A handle for one stretch of work. It locks at its first interned id, and keeps the lock.
    pub fn maker(&self) -> KeyMaker<'_> {
        KeyMaker { keys: self, interner: None }
    }

    /// Whether this text has been seen as an id. Small numbers are not tracked.
    pub fn has_seen(&self, id: &[u8]) -> bool {
        lock(&self.interner).find(id).is_some()
    }

    /// Numbers the columns of a bipartite graph after its `rows`.
    pub fn place_columns(&self, rows: u64) {
        let strings = &mut lock(&self.interner).strings;
        let mut placed = Strings::default();
        for id in strings.iter() {
            match id.strip_prefix(&[COLUMN]).and_then(plain_number) {
                Some(column) => placed.push((rows + column).to_string().as_bytes()),
                None => placed.push(id),
            }
        }
        *strings = placed;
    }

    /// The interned ids as UTF-8. `decoded` tells that the file was converted from a known
    /// encoding.
    pub fn finish(self, name: &str, decoded: bool, facts: &mut Facts) -> Result<Labels> {
        let strings = std::mem::take(&mut lock(&self.interner).strings);
        let refuse = |message: String| Err(Error::input(name, None, message));
        if let Some(id) = strings.iter().find(|id| is_rounded(id) && id.contains(&b'+')) {
            return refuse(format!(
                "the id {} is a rounded number that has lost its last digits; save the ids as text",
                excerpt(id)
            ));
        }
        let replaced = |id: &&[u8]| memchr::memmem::find(id, "\u{fffd}".as_bytes()).is_some();
        if decoded && let Some(id) = strings.iter().find(replaced) {
            return refuse(format!("the id {} is not valid in the file's encoding", excerpt(id)));
        }
        let Some(odd) = strings.iter().find(|id| std::str::from_utf8(id).is_err()) else {
            return Ok(strings);
        };
        facts.details.push("windows-1252".into());
        facts.notices.push(format!(
            "some ids are not UTF-8 and were read as windows-1252, as in {:?}; if that looks \
             wrong, give --encoding",
            decode(odd)
        ));
        let mut labels = Labels::default();
        strings.iter().for_each(|id| labels.push(decode(id).as_bytes()));
        Ok(labels)
    }
}

pub struct KeyMaker<'a> {
    keys: &'a Keys,
    interner: Option<MutexGuard<'a, Interner>>,
}

impl KeyMaker<'_> {
    pub fn of_text(&mut self, id: &[u8]) -> Result<Key, String> {
        match plain_number(id) {
            Some(number) if number < self.keys.small.into() => Ok(number as Key),
            _ => check_id(id).and_then(|()| self.intern(id)),
        }
    }

    pub fn of_number(&mut self, number: u64) -> Result<Key, String> {
        if number < self.keys.small.into() {
            return Ok(number as Key);
        }
        self.intern(itoa::Buffer::new().format(number).as_bytes())
    }

    /// The key of a bipartite graph's column; see [`Keys::place_columns`].
    pub fn of_column(&mut self, column: u64) -> Result<Key, String> {
        self.intern(&[&[COLUMN], itoa::Buffer::new().format(column).as_bytes()].concat())
    }

    fn intern(&mut self, id: &[u8]) -> Result<Key, String> {
        let interner = self.interner.get_or_insert_with(|| lock(&self.keys.interner));
        Ok(INTERNED + interner.intern(id)?)
    }
}
