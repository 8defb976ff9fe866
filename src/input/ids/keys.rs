//! Maps ids to 32-bit keys while a file is being read.
//!
//! A small number without a sign or leading zeros is its own key, which needs no look-up. Any other
//! id is interned, so memory grows with the number of vertices. Whether the ids are numbers or
//! text, and so how they sort, is known only at the end of the file. `graph` therefore orders them
//! afterwards.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::dictionary::{Batch, Dictionary};
use super::interner::Strings;
use super::number::real;
use super::number::{is_digits, is_rounded, plain_number};
use crate::base::error::{Error, Result};
use crate::base::words::{excerpt, grouped};
use crate::input::bytes::{decode, holds};
use crate::input::lengths::{LengthLog, Measured, check_length};

pub type Key = u32;

/// The key of the first interned id.
pub const INTERNED: Key = 1 << 31;
pub const MAX_VERTICES: u64 = (1 << 31) - 1;
const MAX_ID_BYTES: usize = 1 << 16;

/// A prefix for the interned ids of a bipartite graph's columns. They are renumbered to follow the
/// rows once the number of rows is known.
const COLUMN: u8 = 0;

/// The interned ids in UTF-8: the one at index `i` has the key `INTERNED + i`.
pub type Labels = Strings;

/// Refuses text that cannot be an id. The oracle protocol sends one id on each line, so an id must
/// not contain a line break.
#[inline]
pub fn check_id(id: &[u8]) -> Result<(), String> {
    // Nearly every id is short and printable, which a test of two or three 64-bit words confirms.
    let has_control = |word: &[u8; 8]| {
        let word = u64::from_le_bytes(*word);
        word.wrapping_sub(0x2020_2020_2020_2020) & !word & 0x8080_8080_8080_8080 != 0
    };
    let printable = match id.last_chunk() {
        Some(last) => !has_control(last) && !id.as_chunks().0.iter().any(has_control),
        None => !id.is_empty() && id.iter().all(|&byte| byte >= b' '),
    };
    if printable && id[0] != b'#' && id.len() <= MAX_ID_BYTES { Ok(()) } else { check_odd_id(id) }
}

fn check_odd_id(id: &[u8]) -> Result<(), String> {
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

/// Whether `text` starts with a spreadsheet's error value, such as `#N/A`. Such text is not a
/// comment, despite its `#`.
pub fn is_error_cell(text: &[u8]) -> bool {
    const ERRORS: [&[u8]; 7] =
        [b"#N/A", b"#DIV/0!", b"#REF!", b"#VALUE!", b"#NAME?", b"#NUM!", b"#NULL!"];
    text.starts_with(b"#") && ERRORS.iter().any(|error| text.starts_with(error))
}

/// Refuses a declared vertex count past the limit.
pub fn check_vertex_count(vertices: u64) -> Result<u64, String> {
    if vertices <= MAX_VERTICES {
        return Ok(vertices);
    }
    Err(format!("{vertices} vertices are more than the limit of {}", grouped(MAX_VERTICES)))
}

/// One file's keys, shared by the threads that parse it.
pub struct Keys {
    /// Numbers below this limit are their own keys. `graph` needs 3 bits of memory for each of
    /// them.
    small: u32,
    dictionary: Dictionary,
    /// The number of rows of a bipartite graph, or 0 until `place_columns` sets it.
    rows: AtomicU64,
    /// The ids of a reader that interns them itself; see [`Keys::adopt`].
    adopted: OnceLock<Strings>,
    /// The log of the edges' lengths, if the user asked for lengths.
    pub lengths: Option<LengthLog>,
}

impl Keys {
    pub fn new(memory: usize) -> Self {
        let small = memory.clamp(1 << 26, INTERNED as usize) as u32;
        Self {
            small,
            dictionary: Dictionary::default(),
            rows: AtomicU64::new(0),
            adopted: OnceLock::new(),
            lengths: None,
        }
    }

    /// A handle for one thread.
    pub fn maker(&self) -> KeyMaker<'_> {
        KeyMaker { keys: self, batch: Batch::default(), measured: Vec::new() }
    }

    /// The key of one id. A [`KeyMaker`] is much faster for many.
    pub fn of_text(&self, id: &[u8]) -> Result<Key, String> {
        let mut maker = self.maker();
        let mut key = [maker.of_text(id)?];
        maker.settle(&mut key).map(|()| key[0])
    }

    /// Whether this text has been interned as an id. It is always `false` for a small number, since
    /// those are not interned.
    pub fn has_seen(&self, id: &[u8]) -> bool {
        self.dictionary.contains(id)
    }

    /// The lexicographically least interned id that contains `part`.
    pub fn least_holding(&self, part: &[u8]) -> Option<Vec<u8>> {
        self.dictionary.least_holding(part)
    }

    /// Numbers the columns of a bipartite graph after its `rows`.
    pub fn place_columns(&self, rows: u64) {
        self.rows.store(rows, Relaxed);
    }

    /// Takes over the ids of a reader that has interned them itself. The reader must have given the
    /// id at index `i` the key `INTERNED + i`, and must not have interned any id through `Keys`.
    pub fn adopt(&self, ids: Strings) {
        self.adopted.get_or_init(|| ids);
    }

    fn into_strings(self) -> Strings {
        if let Some(adopted) = self.adopted.into_inner() {
            return adopted;
        }
        let (strings, rows) = (self.dictionary.into_strings(), self.rows.into_inner());
        if rows == 0 {
            return strings;
        }
        let mut placed = Strings::default();
        for id in strings.iter() {
            match id.strip_prefix(&[COLUMN]).and_then(plain_number) {
                Some(column) => placed.push((rows + column).to_string().as_bytes()),
                None => placed.push(id),
            }
        }
        placed
    }

    /// Returns the interned ids as UTF-8. If some id was not UTF-8 and was decoded as Windows-1252,
    /// it also returns one such id as an example. `decoded` tells that the file was converted from
    /// a known encoding.
    pub fn finish(self, name: &str, decoded: bool) -> Result<(Labels, Option<String>)> {
        // The threads number the ids in no fixed order. So that messages are reproducible, each
        // quotes the least id that qualifies.
        let strings = self.into_strings();
        let refuse = |message: String| Err(Error::input(name, None, message));
        if strings.bytes.contains(&b'+')
            && let Some(id) = strings.iter().filter(|id| id.contains(&b'+') && is_rounded(id)).min()
        {
            return refuse(format!(
                "the id {} is a rounded number that has lost its last digits; save the ids as text",
                excerpt(id)
            ));
        }
        let replaced = |id: &&[u8]| holds(id, "\u{fffd}".as_bytes());
        if decoded && let Some(id) = strings.iter().filter(replaced).min() {
            return refuse(format!("the id {} is not valid in the file's encoding", excerpt(id)));
        }
        let is_odd = |id: &&[u8]| !id.is_ascii() && std::str::from_utf8(id).is_err();
        let Some(odd) =
            (!strings.bytes.is_ascii()).then(|| strings.iter().filter(is_odd).min()).flatten()
        else {
            return Ok((strings, None));
        };
        let mut labels = Labels::default();
        strings.iter().for_each(|id| labels.push(decode(id).as_bytes()));
        Ok((labels, Some(decode(odd).into_owned())))
    }
}

/// Makes keys in batches, on one thread. The key that it returns for an interned id is provisional,
/// and [`KeyMaker::settle`] replaces it with the final key.
pub struct KeyMaker<'a> {
    keys: &'a Keys,
    batch: Batch,
    measured: Vec<Measured>,
}

impl KeyMaker<'_> {
    /// The limit below which a plain number is its own key.
    pub fn small(&self) -> u32 {
        self.keys.small
    }

    #[inline(always)]
    pub fn of_text(&mut self, id: &[u8]) -> Result<Key, String> {
        match self.as_small(id) {
            Some(key) => Ok(key),
            None => check_id(id).map(|()| self.intern(id)),
        }
    }

    /// The key of an id that is known to pass [`check_id`].
    #[inline(always)]
    pub fn of_printable(&mut self, id: &[u8]) -> Key {
        match self.as_small(id) {
            Some(key) => key,
            None => self.intern(id),
        }
    }

    /// The key of an id of up to 38 digits, or `None` for any other id.
    #[inline(always)]
    pub fn of_digits(&mut self, id: &[u8]) -> Option<Key> {
        match self.as_small(id) {
            None if id.len() <= 38 && is_digits(id) => Some(self.intern(id)),
            small => small,
        }
    }

    #[inline(always)]
    fn as_small(&self, id: &[u8]) -> Option<Key> {
        let number = if id.len() <= 10 { plain_number(id)? } else { return None };
        (number < self.keys.small.into()).then_some(number as Key)
    }

    #[inline]
    pub fn of_number(&mut self, number: u64) -> Key {
        if number < self.keys.small.into() {
            return number as Key;
        }
        self.intern(itoa::Buffer::new().format(number).as_bytes())
    }

    /// The key of a bipartite graph's column; see [`Keys::place_columns`].
    pub fn of_column(&mut self, column: u64) -> Key {
        let (mut id, mut digits) = ([COLUMN; 21], itoa::Buffer::new());
        let digits = digits.format(column).as_bytes();
        id[1..=digits.len()].copy_from_slice(digits);
        self.intern(&id[..=digits.len()])
    }

    #[inline(always)]
    fn intern(&mut self, id: &[u8]) -> Key {
        INTERNED + self.keys.dictionary.add(&mut self.batch, id)
    }

    pub fn wants_lengths(&self) -> bool {
        self.keys.lengths.is_some()
    }

    /// Parses `text` as the length of an edge that is not a self-loop, and records it.
    pub fn measure(&mut self, ends: [Key; 2], text: &[u8]) -> Result<(), String> {
        let length = real(text).ok_or_else(|| match text {
            [] => "the edge has no length".into(),
            _ => format!("expected a length, found {}", excerpt(text)),
        });
        self.measured.push(Measured { ends, length: check_length(length?)? });
        Ok(())
    }

    /// Like `measure`, for a default length, which any explicit length of the same edge replaces.
    pub fn measure_by_default(&mut self, ends: [Key; 2], text: &[u8]) -> Result<(), String> {
        self.measure(ends, text)?;
        if let Some(edge) = self.measured.last_mut() {
            edge.length = -edge.length;
        }
        Ok(())
    }

    /// Replaces the provisional keys in `keys` with final ones, and logs the recorded lengths.
    /// `keys` must hold, unchanged, every key that was made since the last call.
    pub fn settle(&mut self, keys: &mut [Key]) -> Result<(), String> {
        if !self.batch.is_empty() {
            let numbers = self.keys.dictionary.look_up(&mut self.batch);
            check_vertex_count(self.keys.dictionary.len())?;
            let settle = |key: &mut Key| {
                *key =
                    numbers.get(key.wrapping_sub(INTERNED) as usize).map_or(*key, |n| INTERNED + n);
            };
            keys.iter_mut().for_each(settle);
            self.measured.iter_mut().flat_map(|edge| &mut edge.ends).for_each(settle);
        }
        let logged = self.keys.lengths.as_ref().map_or(Ok(()), |log| log.add(&self.measured));
        self.measured.clear();
        logged
    }
}
