//! Packs one batch of edges into a *piece*, the form in which it goes to disk, while the batch is
//! still in the cache.
//!
//! A stable counting sort partitions the arcs by the high bits of their source, into 512 to 2,048
//! buckets (fewer if all keys are below 256). Each arc becomes a *record* of as few bytes as the
//! largest key allows, which is 5 for the 3 million vertices of Orkut. The number of vertices need
//! not be known in advance: the width of a bucket is a power of two, so the buckets of a piece with
//! small keys nest inside those of a piece with large keys.
//!
//! If a batch is sorted by one column, half of its arcs are in order already. Unless the graph is
//! very sparse, those arcs are stored as adjacency *lists*, and only the reverse arcs become
//! records.

use crate::base::cpu::prefetch;
use crate::base::sums::counts_to_starts;
use crate::input::Key;

const BUCKETS: usize = 1 << 11;
/// Records are written and read as 8-byte words, so this many bytes of padding must follow the last
/// record.
pub const SLACK: usize = 8;
/// The most targets in a stored list. A longer list is stored in several parts, so that a reader
/// needs only a small buffer.
const LONGEST_LIST: usize = 1 << 12;

/// How keys below `2^key_bits` are split into buckets.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct BucketSplit {
    pub key_bits: u32,
    /// The number of low bits of a source that vary within a bucket. The remaining high bits are
    /// the bucket's number.
    pub low_bits: u32,
}

impl BucketSplit {
    /// No partitioning: the edges are kept as they came, as pairs of keys in a single bucket. This
    /// is for edges whose keys will be renumbered before they are sorted.
    pub const UNSPLIT: Self = Self { key_bits: 32, low_bits: 32 };

    pub fn new(key_bits: u32) -> Self {
        // Fewer buckets are quicker to fill, but narrower buckets are quicker to sort. So there are
        // 512, and more only if each would otherwise span more than 2^14 sources.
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

/// The size of some packed arcs, or a position in them, counted in records and in words of lists.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// The number of arcs that are stored as records.
    pub records: u32,
    /// The number of 32-bit words in the lists. A list is stored as its source, its length and its
    /// targets.
    pub words: u32,
    /// The number of arcs that are stored in the lists.
    pub listed: u32,
}

impl std::ops::AddAssign for Extent {
    fn add_assign(&mut self, other: Self) {
        self.records += other.records;
        self.words += other.words;
        self.listed += other.listed;
    }
}

/// One batch of edges, partitioned into buckets. Its buffers are reused for later batches.
#[derive(Default)]
pub struct PackedPiece {
    pub split: BucketSplit,
    /// For each bucket, the amount of data in all earlier buckets. The last element is the total.
    pub starts: Vec<Extent>,
    /// The records of all the buckets, with `SLACK` bytes of padding after each bucket.
    records: Vec<u8>,
    lists: Vec<u32>,
}

/// The column (0 or 1) by which the edges are sorted, if any. If both are sorted, it is the column
/// with the smaller range of keys, which should make fewer lists.
#[inline(always)]
pub fn sorted_column(edges: &[[Key; 2]]) -> Option<usize> {
    const LOW: u64 = u32::MAX as u64;
    // The low half of `descents` becomes all ones once column 0 has decreased, and the high half
    // once column 1 has. Working on whole 64-bit words lets the loop vectorise.
    let mut descents = 0;
    for (block, next) in edges.chunks(256).zip(edges.get(1..)?.chunks(256)) {
        let word = |[u, v]: [Key; 2]| u64::from(u) | u64::from(v) << 32;
        let falls = |(&a, &b): (&[Key; 2], &[Key; 2])| {
            let (a, b) = (word(a), word(b));
            ((b & LOW).wrapping_sub(a & LOW) >> 32) | ((b >> 32).wrapping_sub(a >> 32) & !LOW)
        };
        descents |= block.iter().zip(next).map(falls).fold(0, |all, fall| all | fall);
        if descents == u64::MAX {
            return None;
        }
    }
    let descends = [descents & LOW != 0, descents & !LOW != 0];
    let span = |&column: &usize| edges[edges.len() - 1][column] - edges[0][column];
    (0..2).filter(|&column| !descends[column]).min_by_key(span)
}

/// Whether lists would take less space than records, for edges that are sorted by `column`. That is
/// taken to be so if a list has about four or more arcs on average.
#[inline(always)]
fn has_long_lists(edges: &[[Key; 2]], column: usize) -> bool {
    let (Some(first), Some(last)) = (edges.first(), edges.last()) else { return false };
    let changes = || edges.windows(2).filter(|pair| pair[0][column] != pair[1][column]).count();
    (last[column] - first[column]) as usize <= edges.len() / 4 || changes() <= edges.len() / 4
}

impl PackedPiece {
    /// Replaces the content of this piece with `edges`, which must have no self-loops. `sorted_by`
    /// is the column by which they are sorted, if any.
    #[inline(always)]
    pub fn pack(&mut self, edges: &[[Key; 2]], split: BucketSplit, sorted_by: Option<usize>) {
        self.split = split;
        self.lists.clear();
        self.starts.clear();
        self.starts.resize(split.buckets() + 1, Extent::default());
        match sorted_by.filter(|&column| has_long_lists(edges, column)) {
            _ if split == BucketSplit::UNSPLIT => {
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

    /// Stores one arc of each edge in adjacency lists. `arc` turns an edge into `[source, target]`,
    /// and the sources must be in ascending order.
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
            // Prefetch the output buffer while counting. The buffer is being reused, and left the
            // cache while its previous content waited to be written to disk.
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
                // The source's high bits (the bucket's number) are not masked off. Any that lie
                // past the record's width are overwritten by the next record, and readers ignore
                // the rest.
                let record = u64::from(source) << split.key_bits | u64::from(target);
                let cursor = &mut cursors[split.bucket(source)];
                let at = *cursor as usize;
                *cursor += width as u32;
                records[at..at + 8].copy_from_slice(&record.to_le_bytes());
            }
        }
    }

    /// The bytes of a bucket's records. This also prefetches the next bucket's, because the writer
    /// of a run alternates among more pieces than the hardware prefetcher can track.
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

    /// The bytes of memory that the piece has allocated.
    pub fn bytes(&self) -> usize {
        self.records.capacity() + 4 * self.lists.capacity() + size_of_val(&self.starts[..])
    }
}

/// The number of leading items that pass the test. All the items that pass must come before all
/// that fail. It first skips eight items at a time, which pays because most lists are long.
#[inline(always)]
pub fn leading<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    let skipped = 8 * items.iter().step_by(8).skip(1).take_while(|item| passes(item)).count();
    skipped + items[skipped..].iter().take(8).filter(|item| passes(item)).count()
}

/// Removes the first list from the front of `words`, and returns its source and its targets.
/// Returns `None` if `words` does not hold a complete list.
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
    /// The packed records, followed by at least `SLACK` bytes of padding.
    pub bytes: &'a [u8],
    pub count: usize,
    pub split: BucketSplit,
    pub bucket: usize,
}

impl Records<'_> {
    /// Calls `each` with the source and the target of every arc.
    #[inline(always)]
    pub fn for_each(self, mut each: impl FnMut(Key, Key)) {
        let BucketSplit { key_bits, low_bits } = self.split;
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
