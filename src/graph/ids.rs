//! The file's own ids, sorted: as numbers when all are integers, else bytewise. A node is an index
//! into them.

use super::Node;
use super::bits::Bits;
use crate::base::error::Result;
use crate::base::memory::with_room;
use crate::disk::{Archived, Home};
use crate::input::whole_number;

#[derive(Default, rkyv::Archive, rkyv::Serialize)]
pub struct Ids {
    /// All the ids, end to end.
    text: String,
    ends: Vec<u64>,
    numeric: bool,
}

/// Ids that may still have to be spelled out, which can wait for a thread that has nothing to do.
pub enum Naming {
    Done(Archived<Ids>),
    Numbers(Bits),
}

impl Naming {
    pub fn finish(self, home: Home<'_>) -> Result<Archived<Ids>> {
        match self {
            Self::Done(ids) => Ok(ids),
            Self::Numbers(numbers) => Archived::put(home, "ids", Ids::of_numbers(&numbers)),
        }
    }
}

impl Ids {
    /// No ids yet. They must be pushed in their order.
    pub fn new(numeric: bool) -> Self {
        Self { numeric, ..Self::default() }
    }

    /// The ids of a file that has only small, plain numbers.
    fn of_numbers(numbers: &Bits) -> Self {
        let count: usize = numbers.words.iter().map(|word| word.count_ones() as usize).sum();
        let digits = (64 * numbers.words.len()).max(1).ilog10() as usize + 1;
        let text = String::from_utf8(with_room(count * digits)).unwrap_or_default();
        let mut ids = Self { text, ends: with_room(count), numeric: true };
        numbers.iter().for_each(|number| ids.push(itoa::Buffer::new().format(number)));
        ids
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, id: &str) {
        self.text.push_str(id);
        self.ends.push(self.text.len() as u64);
    }
}

impl ArchivedIds {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, node: Node) -> &str {
        let end = |index: usize| self.ends[index].to_native() as usize;
        let start = node.index().checked_sub(1).map_or(0, end);
        self.text.get(start..end(node.index())).unwrap_or_default()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|node| self.get(Node(node)))
    }

    /// What `id` sorts by. It is `None` for text among numbers.
    fn key<'a>(&self, id: &'a str) -> Option<(i128, &'a str)> {
        if self.numeric { Some((whole_number(id.as_bytes())?, "")) } else { Some((0, id)) }
    }

    /// The node with this id. A number may be spelled in any way.
    pub fn find(&self, id: &str) -> Option<Node> {
        let (wanted, last) = (self.key(id)?, (self.len() as u32).checked_sub(1)?);
        let mut range = 0..last + 1;
        // Numbers rise by at least 1 a node. Without gaps, that leaves one place.
        if self.numeric {
            let number = |node| Some(self.key(self.get(Node(node)))?.0);
            let steps = |from: i128, to: i128| to.saturating_sub(from).clamp(0, last.into()) as u32;
            range = last - steps(wanted.0, number(last)?)..steps(number(0)?, wanted.0) + 1;
        }
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match self.key(self.get(Node(middle))).cmp(&Some(wanted)) {
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Equal => return Some(Node(middle)),
                std::cmp::Ordering::Greater => range.end = middle,
            }
        }
        None
    }

    /// Whether the ids are distinct, not empty, and in order.
    pub fn is_sound(&self) -> bool {
        self.iter().all(|id| !id.is_empty() && self.key(id).is_some())
            && self.iter().map(|id| self.key(id)).is_sorted_by(|a, b| a < b)
    }
}
