//! The file's own ids, sorted: as numbers when all are integers, else bytewise. A node is an index
//! into them.

use rayon::prelude::*;

use super::Node;
use super::bits::{Bits, Ranks};
use crate::base::words::{counted, excerpt, grouped};
use crate::input::{Facts, INTERNED, Key, Labels, MAX_VERTICES, whole_number};

#[derive(Default, rkyv::Archive, rkyv::Serialize)]
pub struct Ids {
    /// All the ids, end to end.
    text: String,
    ends: Vec<u64>,
    numeric: bool,
}

impl Ids {
    /// The ids of a file that has only small, plain numbers.
    pub fn of_numbers(numbers: &Bits) -> Self {
        let mut ids = Self { numeric: true, ..Self::default() };
        numbers.iter().for_each(|number| ids.push(itoa::Buffer::new().format(number)));
        ids
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    fn push(&mut self, id: &str) {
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
        let (wanted, mut range) = (Some(self.key(id)?), 0..self.len() as u32);
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match self.key(self.get(Node(middle))).cmp(&wanted) {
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

/// The sorted ids of a file that has interned ones, and the node of each key.
pub struct Order {
    pub ids: Ids,
    /// The small numbers in use, which follow the interned ids in `nodes`.
    small: Vec<Key>,
    nodes: Vec<Node>,
}

impl Order {
    pub fn new(
        used: &Bits,
        mut labels: Labels,
        as_text: bool,
        facts: &mut Facts,
    ) -> Result<Self, String> {
        if (labels.len() + Ranks::new(used).members) as u64 > MAX_VERTICES {
            return Err(format!(
                "there are more vertices than the limit of {}",
                grouped(MAX_VERTICES)
            ));
        }
        let small: Vec<Key> = used.iter().collect();
        small.iter().for_each(|&number| labels.push(itoa::Buffer::new().format(number).as_bytes()));
        let label = |index: u32| labels.get(index as usize);
        let number = |index: u32| whole_number(label(index));
        let mut order: Vec<u32> = (0..labels.len() as u32).collect();

        let texts = labels.iter().filter(|id| whole_number(id).is_none()).count();
        let mut numeric = texts == 0 && !as_text;
        if numeric {
            let values: Vec<_> = order.iter().map(|&index| number(index).unwrap_or(0)).collect();
            order.par_sort_unstable_by_key(|&index| {
                (values[index as usize], label(index).len(), label(index))
            });
            let twins = || {
                order.windows(2).filter(|pair| values[pair[0] as usize] == values[pair[1] as usize])
            };
            numeric = !(facts.distinct && twins().next().is_some());
            // `1` and `1.0` are surely one vertex, but `1` and `01` may be two.
            if let Some(pair) = twins().find(|pair| numeric && is_padded(label(pair[1]))) {
                let (a, b) = (excerpt(label(pair[0])), excerpt(label(pair[1])));
                facts.notices.push(format!(
                    "{a} and {b} are one number and were read as one vertex; --text-ids keeps \
                     them apart"
                ));
            }
        } else if !as_text && !facts.distinct && texts < labels.len() - texts {
            let example =
                excerpt(labels.iter().find(|id| whole_number(id).is_none()).unwrap_or_default());
            let count = counted(texts as u64, "id is", "ids are");
            facts.notices.push(format!(
                "{count} not an integer, such as {example}, so all ids compare as text"
            ));
        }
        if !numeric {
            order.par_sort_unstable_by_key(|&index| label(index));
        }

        let mut ids = Ids { numeric, ..Ids::default() };
        let mut nodes = vec![Node(0); order.len()];
        for same in order
            .chunk_by(|&a, &b| if numeric { number(a) == number(b) } else { label(a) == label(b) })
        {
            same.iter().for_each(|&index| nodes[index as usize] = Node(ids.len() as u32));
            match number(same[0]).filter(|_| numeric && !is_padded(label(same[0]))) {
                Some(value) => ids.push(itoa::Buffer::new().format(value)),
                None => ids.push(&String::from_utf8_lossy(label(same[0]))),
            }
        }
        Ok(Self { ids, small, nodes })
    }

    pub fn node(&self, key: Key) -> Node {
        let interned = self.nodes.len() - self.small.len();
        self.nodes[match key.checked_sub(INTERNED) {
            Some(index) => index as usize,
            None => interned + self.small.partition_point(|&number| number < key),
        }]
    }
}

/// Leading zeros, as in postcodes, are part of how users know an id.
fn is_padded(id: &[u8]) -> bool {
    id.len() > 1 && id[0] == b'0' && id.iter().all(u8::is_ascii_digit)
}
