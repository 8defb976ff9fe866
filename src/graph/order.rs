//! Sorts the ids of a file in which some ids were interned (are not small numbers), and so maps
//! each key to its node.
//!
//! It is a parallel O(n log n) sort on a 64-bit digest of each id. The ids themselves are compared
//! only where digests tie.

use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::Node;
use super::bits::{Bits, Ranks};
use super::ids::Ids;
use crate::base::cpu::prefetch;
use crate::base::memory::zeroed;
use crate::base::words::{counted, excerpt, grouped};
use crate::input::{Facts, INTERNED, Key, Labels, MAX_VERTICES, first_word, whole_number};

pub struct IdOrder<'a> {
    pub ids: Ids,
    /// The ranks of the keys that are small numbers and not interned. In `nodes`, the entries for
    /// those keys come after the entries for the interned ids.
    small: Ranks<'a>,
    nodes: Vec<Node>,
}

/// An id to be sorted: its index among the labels, and an order-preserving digest that decides most
/// comparisons without reading the id.
#[derive(Clone, Copy)]
struct SortEntry {
    digest: u64,
    index: u32,
}

impl<'a> IdOrder<'a> {
    pub fn new(
        used: &'a Bits,
        mut labels: Labels,
        as_text: bool,
        facts: &mut Facts,
    ) -> Result<Self, String> {
        let small = Ranks::new(used);
        if (labels.len() + small.members) as u64 > MAX_VERTICES {
            return Err(format!(
                "there are more vertices than the limit of {}",
                grouped(MAX_VERTICES)
            ));
        }
        used.iter().for_each(|number| labels.push(itoa::Buffer::new().format(number).as_bytes()));
        let label = |entry: &SortEntry| labels.get(entry.index as usize);
        let number = |entry: &SortEntry| whole_number(label(entry));
        let is_same_number =
            |a: &SortEntry, b: &SortEntry| a.digest == b.digest && number(a) == number(b);
        let mut order: Vec<_> =
            (0..labels.len() as u32).map(|index| SortEntry { digest: 0, index }).collect();

        let digest_number = |entry: &mut SortEntry| {
            let value = number(entry);
            // Halving and shifting the value makes both signed and unsigned 64-bit ids fit in the
            // digest, in order. Only the lowest bit is lost.
            entry.digest = ((value.unwrap_or(0) >> 1) + (1 << 62)).clamp(0, u64::MAX.into()) as u64;
            usize::from(value.is_none())
        };
        let texts: usize = order.par_iter_mut().map(digest_number).sum();
        let mut numeric = texts == 0 && !as_text;
        if numeric {
            sort_by(&mut order, |entry| (number(entry), label(entry).len(), label(entry)));
            let twins = || order.windows(2).filter(|pair| is_same_number(&pair[0], &pair[1]));
            numeric = !(facts.distinct && twins().next().is_some());
            // Two spellings of a number are merged. That is surely right for `1` and `1.0`, but `1`
            // and `01` may be meant as two vertices, so a leading zero gets a notice.
            if let Some(pair) = twins().find(|pair| numeric && is_padded(label(&pair[1]))) {
                let (a, b) = (excerpt(label(&pair[0])), excerpt(label(&pair[1])));
                facts.notices.push(format!(
                    "{a} and {b} are one number and were read as one vertex; `text_ids = true` \
                     keeps them apart"
                ));
            }
        } else if !as_text && !facts.distinct && texts < labels.len() - texts {
            let example = labels.iter().filter(|id| whole_number(id).is_none()).min();
            let (count, example) =
                (counted(texts as u64, "id is", "ids are"), excerpt(example.unwrap_or_default()));
            facts.notices.push(format!(
                "{count} not an integer, such as {example}, so all ids compare as text"
            ));
        }
        if !numeric {
            if !as_text && facts.is_table {
                facts.notices.extend(look_alikes(&labels));
            }
            let shared = shared_prefix(&labels);
            order
                .par_iter_mut()
                .for_each(|entry| entry.digest = first_bytes(&label(entry)[shared..]));
            sort_by(&mut order, label);
        }

        let mut ids = Ids::new(numeric);
        let mut nodes = zeroed(order.len());
        let is_same = |a: &SortEntry, b: &SortEntry| {
            if numeric {
                is_same_number(a, b)
            } else {
                a.digest == b.digest && label(a) == label(b)
            }
        };
        let (mut spellings, mut batch) =
            (order.chunk_by(is_same).peekable(), Vec::<&[SortEntry]>::new());
        while spellings.peek().is_some() {
            // Prefetch the text of a whole batch of ids first, so that their cache misses overlap.
            batch.extend(spellings.by_ref().take(64));
            batch.iter().for_each(|same| prefetch(&labels.ends, same[0].index as usize));
            batch.iter().for_each(|same| prefetch(label(&same[0]), 0));
            for same in batch.drain(..) {
                let id = label(&same[0]);
                same.iter().for_each(|entry| nodes[entry.index as usize] = Node(ids.len() as u32));
                // An id of only digits keeps its spelling, with any leading zeros. Other numbers,
                // such as `1.0`, are stored as plain integers.
                match (numeric && !id.iter().all(u8::is_ascii_digit)).then(|| whole_number(id)) {
                    Some(Some(value)) => ids.push(itoa::Buffer::new().format(value)),
                    _ => ids.push(&String::from_utf8_lossy(id)),
                }
            }
        }
        Ok(Self { ids, small, nodes })
    }

    #[inline]
    pub fn node(&self, key: Key) -> Node {
        self.nodes[match key.checked_sub(INTERNED) {
            Some(index) => index as usize,
            None => self.nodes.len() - self.small.members + self.small.of(key) as usize,
        }]
    }
}

/// A notice about two ids that differ only in letter case or in Unicode form, if there are such
/// ids. A graph with over 20,000 ids is not checked, since people are unlikely to have typed them.
fn look_alikes(labels: &Labels) -> Option<String> {
    let folded = |id| (String::from_utf8_lossy(id).nfkc().collect::<String>().to_lowercase(), id);
    let mut ids: Vec<_> = (labels.len() <= 20_000).then(|| labels.iter().map(folded).collect())?;
    ids.sort_unstable();
    let [a, b] = ids.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)?
    else {
        return None;
    };
    Some(format!(
        "{} and {} differ only in letter case or Unicode form, and were read as two vertices; if \
         that is right, give `text_ids = true`",
        excerpt(a.1),
        excerpt(b.1)
    ))
}

/// Sorts by the digests, and where they are equal by `key`.
fn sort_by<K: Ord>(order: &mut [SortEntry], key: impl Fn(&SortEntry) -> K + Sync) {
    order.par_sort_unstable_by_key(|entry| entry.digest);
    order
        .par_chunk_by_mut(|a, b| a.digest == b.digest)
        .filter(|tied| tied.len() > 1)
        .for_each(|tied| tied.par_sort_unstable_by_key(&key));
}

/// The length of the prefix that all the labels have.
fn shared_prefix(labels: &Labels) -> usize {
    let shared = |a: &'_ [u8], b: &[u8]| a.iter().zip(b).take_while(|(a, b)| a == b).count();
    labels.iter().reduce(|prefix, label| &prefix[..shared(prefix, label)]).map_or(0, <[u8]>::len)
}

/// The first eight bytes as a number that sorts as they do.
fn first_bytes(text: &[u8]) -> u64 {
    u64::from_be_bytes(first_word(text))
}

/// Whether the id is all digits and has a leading zero. As in a postcode, such a zero may be
/// significant to the user.
fn is_padded(id: &[u8]) -> bool {
    id.len() > 1 && id[0] == b'0' && id.iter().all(u8::is_ascii_digit)
}
