//! The first pass of the external sort: arcs to disk, partitioned by the high bits of their source.
//!
//! Each thread gathers edges, and writes them as a run: both arcs of each edge, counting-sorted
//! into 512 buckets and packed into as few bytes as the run's largest key allows (5 at Orkut's
//! size). The number of vertices need not be known: buckets are powers of two wide, so those of a
//! run with small keys nest inside those of a run with large ones.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use rayon::prelude::*;

use super::bits::Bits;
use crate::base::error::{Context, Result};
use crate::base::parallel::lock;
use crate::base::prefetch::prefetch;
use crate::base::progress::Progress;
use crate::disk::anonymous_file;
use crate::input::{INTERNED, Key, Sink};

const BUCKET_BITS: u32 = 9;
const BUCKETS: usize = 1 << BUCKET_BITS;
/// Records are stored as whole words, so each bucket has this much slack after it.
const SLACK: usize = 8;
/// An edge in the buffer, and its two arcs at their widest.
const BYTES_AN_EDGE: usize = 8 + 2 * 7;

/// How keys below `2^key_bits` are split into buckets.
#[derive(Clone, Copy)]
pub struct Split {
    pub key_bits: u32,
    /// The low bits of a source, which its bucket does not tell.
    pub low_bits: u32,
}

impl Split {
    fn new(key_bits: u32) -> Self {
        Self { key_bits, low_bits: key_bits.saturating_sub(BUCKET_BITS) }
    }

    pub fn buckets(self) -> usize {
        1 << (self.key_bits - self.low_bits)
    }

    fn record_bytes(self) -> usize {
        (self.key_bits + self.low_bits).div_ceil(8) as usize
    }
}

struct Run {
    file: Arc<File>,
    offset: u64,
    split: Split,
    /// The number of arcs before each bucket, and in all.
    starts: Vec<u32>,
}

/// One thread's buffers and file. Separate files keep the threads off one inode's lock.
#[derive(Default)]
struct Lane {
    edges: Vec<[Key; 2]>,
    packed: Vec<u8>,
    file: Option<Arc<File>>,
    length: u64,
    runs: Vec<Run>,
    entries: u64,
    self_loops: u64,
}

pub struct Spill<'a> {
    folder: &'a Path,
    /// The most edges in a run.
    capacity: usize,
    idle: Mutex<Vec<Lane>>,
    /// The keys below `INTERNED` that occur.
    used: RwLock<Vec<AtomicU64>>,
}

impl<'a> Spill<'a> {
    pub fn new(folder: &'a Path, memory: usize) -> Self {
        // A quarter of the budget is left for the text being parsed.
        let share = memory / 4 * 3 / rayon::current_num_threads();
        let capacity = (share / BYTES_AN_EDGE).clamp(1 << 10, 1 << 24);
        Self { folder, capacity, idle: Mutex::default(), used: RwLock::default() }
    }

    #[inline(never)]
    fn mark_used(&self, keys: &[Key]) {
        // At most twice the largest key, and quicker to find.
        let bound = keys.iter().fold(0, |bound, &key| bound | if key < INTERNED { key } else { 0 });
        let words = bound as usize / 64 + 1;
        let read = || self.used.read().unwrap_or_else(PoisonError::into_inner);
        if read().len() < words {
            let mut used = self.used.write().unwrap_or_else(PoisonError::into_inner);
            let words = words.max(used.len());
            used.resize_with(words, AtomicU64::default);
        }
        let used = &read()[..];
        for &key in keys {
            // Nearly always set already, and a load costs far less than an atomic write.
            if let Some(word) = used.get(key as usize / 64)
                && word.load(Relaxed) >> (key % 64) & 1 == 0
            {
                word.fetch_or(1 << (key % 64), Relaxed);
            }
        }
    }

    fn fill(&self, lane: &mut Lane, mut edges: &[[Key; 2]]) -> Result<()> {
        while !edges.is_empty() {
            // Short runs stay in the cache; runs grow with the input so that they stay few.
            let limit =
                (lane.entries as usize / 256).next_power_of_two().max(1 << 18).min(self.capacity);
            let (now, later) = edges.split_at(edges.len().min(limit - lane.edges.len()));
            lane.edges.reserve_exact(if lane.entries > 0 { limit - lane.edges.len() } else { 0 });
            let before = lane.edges.len();
            lane.edges.extend_from_slice(now);
            if now.iter().fold(false, |any, [u, v]| any | (u == v)) {
                lane.edges.truncate(before);
                lane.edges.extend(now.iter().filter(|[u, v]| u != v));
                lane.self_loops += (before + now.len() - lane.edges.len()) as u64;
            }
            lane.entries += now.len() as u64;
            if lane.edges.len() == limit {
                lane.write_run(self.folder)?;
            }
            edges = later;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Spilled> {
        let mut lanes = std::mem::take(&mut *lock(&self.idle));
        lanes.par_iter_mut().try_for_each(|lane| lane.write_run(self.folder))?;
        let used = self.used.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Spilled {
            entries: lanes.iter().map(|lane| lane.entries).sum(),
            self_loops: lanes.iter().map(|lane| lane.self_loops).sum(),
            used: Bits { words: used.into_iter().map(AtomicU64::into_inner).collect() },
            runs: lanes.into_iter().flat_map(|lane| lane.runs).collect(),
            folder: self.folder.to_owned(),
        })
    }
}

impl Sink for Spill<'_> {
    fn push(&self, edges: &[[Key; 2]]) -> Result<()> {
        self.mark_used(edges.as_flattened());
        let mut lane = lock(&self.idle).pop().unwrap_or_default();
        self.fill(&mut lane, edges)?;
        lock(&self.idle).push(lane);
        Ok(())
    }

    fn clear(&self) {
        lock(&self.idle).clear();
        self.used.write().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

impl Lane {
    fn write_run(&mut self, folder: &Path) -> Result<()> {
        let keys = self.edges.as_flattened();
        let Some(key_bits) = keys.iter().fold(0, |all, key| all | key).checked_ilog2() else {
            return Ok(());
        };
        let split = Split::new(key_bits + 1);
        let (width, bucket) =
            (split.record_bytes(), |key: Key| (key >> split.low_bits) as usize % BUCKETS);

        let mut counts = [0u32; BUCKETS];
        keys.iter().for_each(|&key| counts[bucket(key)] += 1);
        let (mut starts, mut cursors) = (vec![0; split.buckets() + 1], [0; BUCKETS]);
        for index in 0..split.buckets() {
            cursors[index] = starts[index] as usize * width + index * SLACK;
            starts[index + 1] = starts[index] + counts[index];
        }
        let length = keys.len() * width + split.buckets() * SLACK;
        if self.packed.len() < length {
            self.packed = Vec::new();
            self.packed.resize(length, 0);
        }
        let packed = &mut self.packed[..length];
        // On x86 a product by a variable is cheaper than a shift by one.
        let above_target = std::hint::black_box(1u64 << split.key_bits);
        let mut put = |source: Key, target: Key| {
            // The bucket's own bits spill into the next record, which overwrites them or is masked.
            let record = u64::from(source) * above_target + u64::from(target);
            let cursor = &mut cursors[bucket(source)];
            packed[*cursor..*cursor + 8].copy_from_slice(&record.to_le_bytes());
            *cursor += width;
            // Hundreds of streams are more than the hardware follows by itself.
            prefetch(packed, *cursor + 64);
        };
        for &[u, v] in &self.edges {
            put(u, v);
            put(v, u);
        }

        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(Arc::new(anonymous_file(folder)?)),
        };
        file.write_all_at(packed, self.length).doing("write a scratch file in", folder)?;
        self.runs.push(Run { file: Arc::clone(file), offset: self.length, split, starts });
        self.length += length as u64;
        self.edges.clear();
        Ok(())
    }
}

/// All the runs.
pub struct Spilled {
    runs: Vec<Run>,
    folder: PathBuf,
    /// The keys below `INTERNED` that occur, in self-loops too.
    pub used: Bits,
    /// The edges pushed, self-loops included.
    pub entries: u64,
    pub self_loops: u64,
}

impl Run {
    /// This run's buckets that lie within `bucket` of the coarser `split`.
    fn within(&self, split: Split, bucket: usize) -> std::ops::Range<usize> {
        let at = |bucket: usize| {
            (bucket << (split.low_bits - self.split.low_bits)).min(self.split.buckets())
        };
        at(bucket)..at(bucket + 1)
    }

    /// Reads one bucket piece by piece, as `source << key_bits | target` for the given `key_bits`.
    fn read(
        &self,
        bucket: usize,
        key_bits: u32,
        buffer: &mut Vec<u8>,
        mut each: impl FnMut(Arcs<'_>),
    ) -> std::io::Result<()> {
        const PIECE: u32 = 1 << 13;
        let (width, end) = (self.split.record_bytes(), self.starts[bucket + 1]);
        for first in (self.starts[bucket]..end).step_by(PIECE as usize) {
            let count = PIECE.min(end - first) as usize;
            let length = count * width + SLACK;
            buffer.resize(buffer.len().max(length), 0);
            let offset = self.offset + (first as usize * width + bucket * SLACK) as u64;
            self.file.read_exact_at(&mut buffer[..length], offset)?;
            let base = (bucket as u64) << self.split.low_bits;
            each(Arcs { bytes: &buffer[..length], count, split: self.split, base, key_bits });
        }
        Ok(())
    }
}

/// Some packed arcs of one bucket.
#[derive(Clone, Copy)]
pub struct Arcs<'a> {
    bytes: &'a [u8],
    count: usize,
    split: Split,
    base: u64,
    key_bits: u32,
}

impl Arcs<'_> {
    /// The arcs as `source << key_bits | target`.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = u64> {
        let Split { key_bits, low_bits } = self.split;
        let (width, base) = (self.split.record_bytes(), self.base << self.key_bits);
        let (target, source) = ((1 << key_bits) - 1, ((1 << low_bits) - 1) << key_bits);
        let widen = std::hint::black_box(1u64 << (self.key_bits - key_bits));
        (0..self.count).map(move |index| {
            let record: u64 =
                bytemuck::pod_read_unaligned(&self.bytes[index * width..index * width + 8]);
            base | ((record & source) * widen) | (record & target)
        })
    }
}

impl Spilled {
    pub fn arcs(&self) -> u64 {
        2 * (self.entries - self.self_loops)
    }

    /// The split that suits all the runs and every key in use.
    pub fn split(&self) -> Split {
        let used = self.used.words.iter().rposition(|&word| word != 0);
        let used =
            used.map_or(0, |index| index as u64 * 64 + u64::from(self.used.words[index].ilog2()));
        Split::new(
            self.runs.iter().map(|run| run.split.key_bits).fold((used | 1).ilog2() + 1, u32::max),
        )
    }

    pub fn arcs_in(&self, split: Split, bucket: usize) -> usize {
        let count = |run: &Run| {
            let within = run.within(split, bucket);
            (run.starts[within.end] - run.starts[within.start]) as usize
        };
        self.runs.iter().map(count).sum()
    }

    /// Passes on all the arcs whose source is in `bucket`.
    pub fn read(
        &self,
        split: Split,
        bucket: usize,
        buffer: &mut Vec<u8>,
        mut each: impl FnMut(Arcs<'_>),
    ) -> Result<()> {
        for run in &self.runs {
            for own in run.within(split, bucket) {
                run.read(own, split.key_bits, buffer, &mut each)
                    .doing("read a scratch file in", &self.folder)?;
            }
        }
        Ok(())
    }

    /// Pushes every edge into `sink` under new keys.
    pub fn copy_to(
        &self,
        sink: &dyn Sink,
        rekey: impl Fn(Key) -> Key + Sync,
        progress: &dyn Progress,
    ) -> Result<()> {
        self.runs.par_iter().try_for_each(|run| {
            let (mut buffer, mut edges, mut pushed) = (Vec::new(), Vec::new(), Ok(()));
            for bucket in 0..run.split.buckets() {
                let copy = |arcs: Arcs<'_>| {
                    let pairs = arcs.iter().map(|arc| [(arc >> 32) as Key, arc as Key]);
                    edges.clear();
                    edges.extend(pairs.filter(|[u, v]| u < v).map(|edge| edge.map(&rekey)));
                    if pushed.is_ok() {
                        pushed = sink.push(&edges);
                    }
                    progress.advance(arcs.count as u64);
                };
                run.read(bucket, 32, &mut buffer, copy)
                    .doing("read a scratch file in", &self.folder)?;
            }
            pushed
        })
    }
}
