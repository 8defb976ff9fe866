//! A tree's ids: a stored table, or consecutive numbers that are spelled only when they are asked for.

use std::fmt::Write;
use std::sync::OnceLock;

use super::Node;
use super::bits::{Bits, Ranks};
use super::ids::Ids;
use crate::base::error::Result;
use crate::disk::{Archived, Home, Sealed, checksum_of};
use crate::input::whole_number;

/// A graph's ids while its tree is built. Spelling numbers is put off, so that an idle thread can do it
/// during the traversal.
pub enum LazyIds {
    Done(IdTable),
    Numbers(Bits),
    /// The same for a tree that is never stored, and of which few ids are likely to be shown.
    SeldomShown(Bits),
}

pub enum IdTable {
    Stored(Archived<Ids>),
    Consecutive(ConsecutiveIds),
}

/// So many ids are spelled at once.
const BLOCK: usize = 1024;

/// The digits of the largest id that is a key by itself.
const WIDTH: usize = 10;

pub struct ConsecutiveIds {
    first: u32,
    count: usize,
    /// That of the table which a store would have.
    checksum: u64,
    /// The ids of each block, padded with blanks to one width.
    blocks: Vec<OnceLock<String>>,
}

impl LazyIds {
    pub fn seldom_shown(self) -> Self {
        if let Self::Numbers(numbers) = self { Self::SeldomShown(numbers) } else { self }
    }

    pub fn finish(self, home: Home<'_>) -> Result<IdTable> {
        let (first, ids) = match self {
            Self::Done(table) => return Ok(table),
            Self::Numbers(numbers) => (None, Ids::of_numbers(&numbers)),
            Self::SeldomShown(numbers) => {
                (Ranks::new(&numbers).consecutive_from, Ids::of_numbers(&numbers))
            }
        };
        let Some(first) = first else { return IdTable::put(home, ids) };
        // The graph's hash covers the table, so the ids are spelled once for that, but not kept.
        let (count, checksum) = (ids.len(), checksum_of(&ids)?);
        let blocks = vec![OnceLock::new(); count.div_ceil(BLOCK)];
        Ok(IdTable::Consecutive(ConsecutiveIds { first, count, checksum, blocks }))
    }
}

impl IdTable {
    pub fn put(home: Home<'_>, ids: Ids) -> Result<Self> {
        Archived::put(home, "ids", ids).map(Self::Stored)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Stored(ids) => ids.len(),
            Self::Consecutive(ids) => ids.count,
        }
    }

    pub fn get(&self, node: Node) -> &str {
        match self {
            Self::Stored(ids) => ids.get(node),
            Self::Consecutive(ids) => ids.get(node),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|node| self.get(Node(node)))
    }

    /// The node with this id. Among numbers, any spelling matches, such as `07` for `7`.
    pub fn find(&self, id: &str) -> Option<Node> {
        match self {
            Self::Stored(ids) => ids.find(id),
            Self::Consecutive(ids) => {
                let node =
                    u32::try_from(whole_number(id.as_bytes())?).ok()?.checked_sub(ids.first)?;
                ((node as usize) < ids.count).then_some(Node(node))
            }
        }
    }

    pub fn file(&self) -> Option<&Sealed> {
        if let Self::Stored(ids) = self { Some(ids.sealed()) } else { None }
    }

    pub fn checksum(&self) -> u64 {
        match self {
            Self::Stored(ids) => ids.sealed().checksum(),
            Self::Consecutive(ids) => ids.checksum,
        }
    }

    /// Fails unless the ids are distinct, not empty, and in order.
    pub fn verify(&self) -> Result<()> {
        match self {
            Self::Stored(ids) if !ids.is_sound() => {
                Err(ids.sealed().damaged("its ids are not distinct and in order"))
            }
            _ => Ok(()),
        }
    }
}

impl ConsecutiveIds {
    fn get(&self, node: Node) -> &str {
        let (block, place) = (node.index() / BLOCK, node.index() % BLOCK);
        let text = self.blocks[block].get_or_init(|| {
            let mut text = String::with_capacity(BLOCK * WIDTH);
            let numbers = (self.first as usize + block * BLOCK..).take(BLOCK);
            numbers.for_each(|number| _ = write!(text, "{number:<WIDTH$}"));
            text
        });
        text[place * WIDTH..][..WIDTH].trim_ascii_end()
    }
}
