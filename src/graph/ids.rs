//! The table of a graph's ids, as the input spells them. They are sorted numerically if all are
//! integers, and otherwise bytewise. A node is an index into the table, and finding an id's node is
//! a binary search.

use super::Node;
use super::bits::Bits;
use crate::base::memory::with_room;
use crate::input::whole_number;

#[derive(Default, rkyv::Archive, rkyv::Serialize)]
pub struct Ids {
    /// All the ids, end to end.
    text: String,
    ends: Vec<u64>,
    numeric: bool,
}

impl Ids {
    /// An empty table. Ids must be pushed in sorted order.
    pub fn new(numeric: bool) -> Self {
        Self { numeric, ..Self::default() }
    }

    /// The table for a graph whose ids are exactly the members of `numbers`.
    pub(super) fn of_numbers(numbers: &Bits) -> Self {
        let count: usize = numbers.words.iter().map(|word| word.count_ones() as usize).sum();
        let digits = (64 * numbers.words.len()).max(1).ilog10() as usize + 1;
        let (mut text, mut ends) = (with_room(count * digits + 16), with_room(count));
        // The last number's digits are kept in one word, which most numbers only need to add 1 to.
        let (mut last, mut spelled, mut length) = (u32::MAX, 0u128, 0);
        for number in numbers.iter() {
            if std::mem::replace(&mut last, number).wrapping_add(1) == number && number % 10 != 0 {
                spelled += 1 << (8 * (length - 1));
            } else {
                let (mut buffer, mut word) = (itoa::Buffer::new(), [0; 16]);
                let digits = buffer.format(number).as_bytes();
                word[..digits.len()].copy_from_slice(digits);
                (spelled, length) = (u128::from_le_bytes(word), digits.len());
            }
            let end = text.len() + length;
            text.extend_from_slice(&spelled.to_le_bytes());
            text.truncate(end);
            ends.push(end as u64);
        }
        Self { text: String::from_utf8(text).unwrap_or_default(), ends, numeric: true }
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

    /// The sort key of `id`. It is `None` if the table is numeric and `id` is not an integer.
    fn key<'a>(&self, id: &'a str) -> Option<(i128, &'a str)> {
        if self.numeric { Some((whole_number(id.as_bytes())?, "")) } else { Some((0, id)) }
    }

    /// The node with this id. In a numeric table, any spelling of the number matches, such as `07`
    /// for `7`.
    pub fn find(&self, id: &str) -> Option<Node> {
        let (wanted, last) = (self.key(id)?, (self.len() as u32).checked_sub(1)?);
        let mut range = 0..last + 1;
        // Numeric ids rise by at least 1 from node to node, so the first and last ids bound the
        // range to search. If the ids have no gaps, the range is a single node.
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
