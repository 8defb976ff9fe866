//! One batch of edges, packed for the disk while it is still in the cache.
//!
//! The arcs are partitioned by the high bits of their source into at most 2,048 buckets, and take
//! as few bytes as the largest key allows (5 at Orkut's size). The partition is stable. The number
//! of vertices need not be known: buckets are powers of two wide, so those of a piece with small
//! keys nest inside those of a piece with large ones.
//!
//! A batch that is sorted by one column has half of its arcs in order already. Unless the graph is
//! very sparse, those are kept as lists, and only the reverse arcs are partitioned.

use crate::base::cpu::prefetch;
use crate::base::sums::counts_to_starts;
use crate::input::Key;

const BUCKETS: usize = 1 << 11;
/// Records are written and read as whole words, so this many bytes must follow the last one.
pub const SLACK: usize = 8;
/// A longer list is stored in several parts, so that a reader needs only a small buffer.
const LONGEST_LIST: usize = 1 << 12;

/// How keys below `2^key_bits` are split into buckets.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Split {
    pub key_bits: u32,
    /// The low bits of a source, which its bucket does not tell.
    pub low_bits: u32,
}

impl Split {
    /// For edges that will be renumbered, and so are kept as they came: pairs of keys in one
    /// bucket.
    pub const UNSPLIT: Self = Self { key_bits: 32, low_bits: 32 };

    pub fn new(key_bits: u32) -> Self {
        // Few buckets are quicker to fill, and narrow ones to sort. So there are 512, and more only
        // if each would span more than 2^14 sources.
        let low_bits =
            key_bits.saturating_sub(9).min(14).max(key_bits.saturating_sub(BUCKETS.ilog2()));
        if key_bits < 32 { Self { key_bits, low_bits } } else { Self::UNSPLIT }
    }

    pub fn buckets(self) -> usize {
        1 << (self.key_bits - self.low_bits)
    }

    pub fn record_bytes(self) -> usize {
        (self.key_bits + self.low_bits).div_ceil(8) as usize
    }

    #[inline(always)]
    fn bucket(self, key: Key) -> usize {
        (key >> self.low_bits) as usize % BUCKETS
    }
}

/// An amount of packed data.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Partitioned arcs.
    pub records: u32,
    /// The words of the lists. A list is its source, its length and its targets.
    pub words: u32,
    /// The targets among those words.
    pub listed: u32,
}

impl std::ops::AddAssign for Extent {
    fn add_assign(&mut self, other: Self) {
        self.records += other.records;
        self.words += other.words;
        self.listed += other.listed;
    }
}

/// Its buffers serve one batch after another.
#[derive(Default)]
pub struct Piece {
    pub split: Split,
    /// What comes before each bucket, and in all.
    pub starts: Vec<Extent>,
    /// The buckets' records, with `SLACK` after each bucket.
    records: Vec<u8>,
    lists: Vec<u32>,
}

/// The column by which the edges are sorted. Of two, it is the one that makes fewer lists.
#[inline(always)]
pub fn sorted_column(edges: &[[Key; 2]]) -> Option<usize> {
    const LOW: u64 = u32::MAX as u64;
    // A column's half of this is all ones once that has descended. Whole words vectorise.
    let mut descents = 0;
    for (block, next) in edges.chunks(256).zip(edges.get(1..)?.chunks(256)) {
        let word = |[u, v]: [Key; 2]| u64::from(u) | u64::from(v) << 32;
        let falls = |(&a, &b): (&[Key; 2], &[Key; 2])| {
            let (a, b) = (word(a), word(b));
            ((b & LOW).wrapping_sub(a & LOW) >> 32) | ((b >> 32).wrapping_sub(a >> 32) & !LOW)
        };
        descents |= block.iter().zip(next).map(falls).fold(0, |all, own| all | own);
        if descents == u64::MAX {
            return None;
        }
    }
    let descends = [descents & LOW != 0, descents & !LOW != 0];
    let span = |&column: &usize| edges[edges.len() - 1][column] - edges[0][column];
    (0..2).filter(|&column| !descends[column]).min_by_key(span)
}

/// Whether lists would take less room than records, for edges that are sorted by `column`.
#[inline(always)]
fn has_long_lists(edges: &[[Key; 2]], column: usize) -> bool {
    let (Some(first), Some(last)) = (edges.first(), edges.last()) else { return false };
    let changes = || edges.windows(2).filter(|pair| pair[0][column] != pair[1][column]).count();
    (last[column] - first[column]) as usize <= edges.len() / 4 || changes() <= edges.len() / 4
}

impl Piece {
    /// Takes edges without self-loops, which are sorted by the given column, if any.
    #[inline(always)]
    pub fn pack(&mut self, edges: &[[Key; 2]], split: Split, sorted_by: Option<usize>) {
        self.split = split;
        self.lists.clear();
        self.starts.clear();
        self.starts.resize(split.buckets() + 1, Extent::default());
        match sorted_by.filter(|&column| has_long_lists(edges, column)) {
            _ if split == Split::UNSPLIT => {
                self.starts[0].records = edges.len() as u32;
                self.records.clear();
                self.records.extend_from_slice(bytemuck::cast_slice(edges));
            }
            None => self.partition(edges, |[u, v]| [[u, v], [v, u]]),
            Some(0) => {
                self.add_lists(edges, |edge| edge);
                self.partition(edges, |[u, v]| [[v, u]]);
            }
            Some(_) => {
                self.add_lists(edges, |[u, v]| [v, u]);
                self.partition(edges, |edge| [edge]);
            }
        }
        counts_to_starts(&mut self.starts);
    }

    /// Stores an arc of each edge as lists. The arcs must ascend by their source.
    #[inline(always)]
    fn add_lists(&mut self, mut edges: &[[Key; 2]], arc: impl Fn([Key; 2]) -> [Key; 2]) {
        while let Some(&first) = edges.first() {
            let source = arc(first)[0];
            let longest = &edges[..edges.len().min(LONGEST_LIST)];
            let length = leading(longest, |&edge| arc(edge)[0] == source);
            self.lists.extend([source, length as u32]);
            self.lists.extend(edges[..length].iter().map(|&edge| arc(edge)[1]));
            self.starts[self.split.bucket(source)] +=
                Extent { records: 0, words: 2 + length as u32, listed: length as u32 };
            edges = &edges[length..];
        }
    }

    /// Stores `N` arcs of each edge as records, by a counting sort on their buckets.
    #[inline(always)]
    fn partition<const N: usize>(
        &mut self,
        edges: &[[Key; 2]],
        arcs: impl Fn([Key; 2]) -> [[Key; 2]; N],
    ) {
        let (split, width) = (self.split, self.split.record_bytes());
        let mut cursors = [0u32; BUCKETS];
        let (blocks, rest) = edges.as_chunks::<8>();
        let mut count = |edge: [Key; 2]| {
            arcs(edge).iter().for_each(|&[source, _]| cursors[split.bucket(source)] += 1);
        };
        for (index, block) in blocks.iter().enumerate() {
            // The buffer has left the cache while it waited for its run.
            (0..N).for_each(|half| prefetch(&self.records, (N * index + half) * 8 * width));
            block.iter().copied().for_each(&mut count);
        }
        rest.iter().copied().for_each(count);
        let mut length = 0;
        for (start, cursor) in self.starts.iter_mut().zip(&mut cursors[..split.buckets()]) {
            start.records = std::mem::replace(cursor, length as u32);
            length += start.records as usize * width + SLACK;
        }
        self.records.reserve_exact(length.saturating_sub(self.records.len()));
        self.records.resize(self.records.len().max(length), 0);
        let records = &mut self.records[..];
        for &edge in edges {
            for [source, target] in arcs(edge) {
                // The bucket's own bits spill into the next record, which overwrites them.
                let record = u64::from(source) << split.key_bits | u64::from(target);
                let cursor = &mut cursors[split.bucket(source)];
                let at = *cursor as usize;
                *cursor += width as u32;
                records[at..at + 8].copy_from_slice(&record.to_le_bytes());
            }
        }
    }

    /// A bucket's records. Those that follow are asked for, since they are read in turn with those
    /// of more pieces than the processor can follow.
    #[inline]
    pub fn records(&self, bucket: usize) -> &[u8] {
        let at = |start: Extent| start.records as usize * self.split.record_bytes();
        let (start, end) = (at(self.starts[bucket]), at(self.starts[bucket + 1]));
        (1..=3).for_each(|line| prefetch(&self.records, bucket * SLACK + end + 64 * line));
        prefetch(&self.starts, bucket + 8);
        &self.records[bucket * SLACK..][start..end]
    }

    #[inline]
    pub fn lists(&self, bucket: usize) -> &[u8] {
        let words = self.starts[bucket].words as usize..self.starts[bucket + 1].words as usize;
        bytemuck::cast_slice(&self.lists[words])
    }

    /// The memory that the piece holds.
    pub fn bytes(&self) -> usize {
        self.records.capacity() + 4 * self.lists.capacity() + size_of_val(&self.starts[..])
    }
}

/// How many items pass a test that, once failed, all the later ones fail too. Most lists are long
/// enough to stride through.
#[inline(always)]
pub fn leading<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    let skipped = 8 * items.iter().step_by(8).skip(1).take_while(|item| passes(item)).count();
    skipped + items[skipped..].iter().take(8).filter(|item| passes(item)).count()
}

/// Takes the first list off `words`, if it is whole, and returns its source and its targets.
#[inline]
pub fn take_list<'a>(words: &mut &'a [u32]) -> Option<(Key, &'a [Key])> {
    let (&[source, length], rest) = words.split_first_chunk()?;
    let (targets, rest) = rest.split_at_checked(length as usize)?;
    *words = rest;
    Some((source, targets))
}

/// Some records of one bucket.
#[derive(Clone, Copy)]
pub struct Records<'a> {
    /// With `SLACK` after the last record.
    pub bytes: &'a [u8],
    pub count: usize,
    pub split: Split,
    pub bucket: usize,
}

impl Records<'_> {
    /// Passes on each arc's source and target.
    #[inline(always)]
    pub fn for_each(self, mut each: impl FnMut(Key, Key)) {
        let Split { key_bits, low_bits } = self.split;
        let (width, base) = (self.split.record_bytes(), (self.bucket as Key) << low_bits);
        let (source, target) = ((1 << low_bits) - 1, (1 << key_bits) - 1);
        let bytes = &self.bytes[..self.count * width + SLACK - 1];
        let mut at = 0;
        while let Some(word) = bytes.get(at..at + 8) {
            let record: u64 = bytemuck::pod_read_unaligned(word);
            each(base | (record >> key_bits) as Key & source, record as Key & target);
            at += width;
        }
    }
}
