//! Writes and reads the *runs* of the external sort. A run merges several pieces (packed batches of
//! edges) on disk: for each bucket in turn, it has the records of all its pieces and then their
//! lists.
//!
//! Each *group* of 64 buckets has a scratch file of its own, which all runs append to. So threads
//! seldom wait for the same file's lock, and a group's disk space and page cache are freed as soon
//! as the group is sorted.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::piece::{BucketSplit, Extent, PackedPiece, Records, SLACK, take_list};
use crate::base::error::{Context, Result};
use crate::base::parallel::lock;
use crate::disk::{advice, anonymous_file};
use crate::input::Key;

/// The number of consecutive buckets that share a scratch file.
pub const GROUP: usize = 64;

/// For each group of buckets, its scratch file and the number of bytes reserved in that file so
/// far.
#[derive(Default)]
pub struct GroupFiles(Mutex<Vec<(Arc<File>, u64)>>);

/// A byte offset in a scratch file.
struct FilePosition {
    file: Arc<File>,
    offset: u64,
}

impl GroupFiles {
    /// Reserves the next `bytes` bytes of a group's file, and creates the file if it is new. Files
    /// must be created in the order of their groups, without skipping any.
    fn reserve(&self, group: usize, bytes: u64, folder: &Path) -> Result<FilePosition> {
        let mut files = lock(&self.0);
        if group == files.len() {
            let file = anonymous_file(folder)?;
            advice::no_read_ahead(&file);
            files.push((Arc::new(file), 0));
        }
        let (file, length) = &mut files[group];
        *length += bytes;
        Ok(FilePosition { file: Arc::clone(file), offset: *length - bytes })
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    /// Frees the disk space of a group whose buckets have all been sorted. An early run may have
    /// used narrower buckets, but then its part of this file has only lower keys, which have been
    /// sorted too.
    pub fn release(&self, group: usize) {
        let file = lock(&self.0).get(group).map(|(file, _)| Arc::clone(file));
        // Truncating mostly waits for the disk, so it runs on a background thread. If it fails, the
        // space is freed when the file is closed.
        let _ = std::thread::Builder::new()
            .stack_size(1 << 16)
            .spawn(move || file.map(|file| file.set_len(0)));
    }

    /// Writes `pieces` as one run. They must all be split into buckets in the same way.
    pub fn write(&self, pieces: &[PackedPiece], folder: &Path) -> Result<SpillRun> {
        let split = pieces[0].split;
        let mut starts = vec![Extent::default(); split.buckets() + 1];
        for piece in pieces {
            starts.iter_mut().zip(&piece.starts).for_each(|(sum, &start)| *sum += start);
        }
        let (mut run, mut buffer) = (SpillRun { groups: Vec::new(), split, starts }, Vec::new());
        for (group, first) in (0..split.buckets()).step_by(GROUP).enumerate() {
            let buckets = first..split.buckets().min(first + GROUP);
            let bytes = run.bytes_before(buckets.end) - run.bytes_before(first);
            let place = self.reserve(group, bytes, folder)?;
            advice::will_write(&place.file, place.offset..place.offset + bytes);
            let parts = buckets.flat_map(|bucket| {
                let has_lists = run.starts[bucket + 1].words > run.starts[bucket].words;
                let lists = if has_lists { pieces } else { &[] };
                let records = pieces.iter().map(move |piece| piece.records(bucket));
                records.chain(lists.iter().map(move |piece| piece.lists(bucket)))
            });
            place.write(parts, &mut buffer).doing("write a scratch file in", folder)?;
            run.groups.push(place);
        }
        Ok(run)
    }
}

impl FilePosition {
    /// Writes `parts` end to end from this position. The writes are aligned blocks of 512 KiB,
    /// which the system can cache as large pages.
    fn write<'a>(
        &self,
        mut parts: impl Iterator<Item = &'a [u8]>,
        buffer: &mut Vec<u8>,
    ) -> io::Result<()> {
        const BLOCK: usize = 1 << 19;
        let mut offset = self.offset;
        buffer.clear();
        buffer.reserve_exact(BLOCK);
        parts.try_for_each(|mut part| {
            while let Some(filling) =
                part.split_off(..BLOCK - offset as usize % BLOCK - buffer.len())
            {
                buffer.extend_from_slice(filling);
                self.file.write_all_at(buffer, offset)?;
                offset += buffer.len() as u64;
                buffer.clear();
            }
            buffer.extend_from_slice(part);
            io::Result::Ok(())
        })?;
        self.file.write_all_at(buffer, offset)
    }
}

pub struct SpillRun {
    groups: Vec<FilePosition>,
    pub split: BucketSplit,
    /// For each bucket, the amount of data in all earlier buckets. The last element is the total.
    starts: Vec<Extent>,
}

/// The arcs that one run holds for one bucket.
#[derive(Clone, Copy)]
pub struct RunSection<'a> {
    run: &'a SpillRun,
    bucket: usize,
}

/// A portion of a section's arcs, as `stream` delivers them: some records, or one list.
pub enum SectionPart<'a> {
    Records(Records<'a>),
    /// A source and some of its targets.
    List(Key, &'a [Key]),
}

impl SpillRun {
    fn bytes_before(&self, bucket: usize) -> u64 {
        let Extent { records, words, .. } = self.starts[bucket];
        u64::from(records) * self.split.record_bytes() as u64 + 4 * u64::from(words)
    }

    /// The file that holds a bucket of this run, and the bucket's byte range in that file.
    fn locate(&self, bucket: usize) -> (&File, Range<u64>) {
        let (FilePosition { file, offset }, first) =
            (&self.groups[bucket / GROUP], bucket - bucket % GROUP);
        let at = |bucket: usize| offset + self.bytes_before(bucket) - self.bytes_before(first);
        (file, at(bucket)..at(bucket + 1))
    }

    /// Converts a range of buckets of `split` to the range of this run's buckets that covers the
    /// same keys. The buckets of `split` must be at least as wide as the run's.
    fn within(&self, split: BucketSplit, buckets: Range<usize>) -> Range<usize> {
        let at = |bucket: usize| {
            (bucket << (split.low_bits - self.split.low_bits)).min(self.split.buckets())
        };
        at(buckets.start)..at(buckets.end)
    }

    /// This run's non-empty sections that lie within `bucket` of `split`, whose buckets may be
    /// wider than the run's.
    pub fn sections(
        &self,
        split: BucketSplit,
        bucket: usize,
    ) -> impl Iterator<Item = RunSection<'_>> {
        let sections =
            self.within(split, bucket..bucket + 1).map(|bucket| RunSection { run: self, bucket });
        sections.filter(|section| section.arcs() > 0)
    }

    /// Asks the system to start reading this run's data for `buckets` of `split`, whose buckets may
    /// be wider than the run's.
    pub fn will_need(&self, split: BucketSplit, buckets: Range<usize>) {
        let mut remaining = self.within(split, buckets);
        while !remaining.is_empty() {
            let end = remaining.end.min((remaining.start + 1).next_multiple_of(GROUP));
            let (file, first) = self.locate(remaining.start);
            advice::will_need(file, first.start..self.locate(end - 1).1.end);
            remaining.start = end;
        }
    }

    /// The number of edges in this run, which must be `UNSPLIT` (plain pairs of keys).
    pub fn pairs(&self) -> usize {
        self.starts[1].records as usize
    }

    /// Fills `edges` from this run, starting at its edge number `first`. The run must be `UNSPLIT`
    /// (plain pairs of keys).
    pub fn read_pairs(&self, first: usize, edges: &mut [[Key; 2]]) -> io::Result<()> {
        let (FilePosition { file, offset }, bytes) = (&self.groups[0], size_of_val(edges) as u64);
        let offset = offset + 8 * first as u64;
        advice::will_need(file, offset + 32 * bytes..offset + 33 * bytes);
        file.read_exact_at(bytemuck::cast_slice_mut(edges), offset)
    }
}

impl RunSection<'_> {
    fn extent(self) -> Extent {
        let (start, end) = (self.run.starts[self.bucket], self.run.starts[self.bucket + 1]);
        Extent {
            records: end.records - start.records,
            words: end.words - start.words,
            listed: end.listed - start.listed,
        }
    }

    pub fn arcs(self) -> usize {
        (self.extent().records + self.extent().listed) as usize
    }

    fn record_bytes(self) -> usize {
        self.extent().records as usize * self.run.split.record_bytes()
    }

    /// The length, in 32-bit words, of the buffer that [`RunSection::load`] needs, including
    /// padding.
    pub fn words(self) -> usize {
        self.record_bytes().div_ceil(4) + self.extent().words as usize + SLACK / 4
    }

    /// Reads the whole section into `words`. It leaves up to three bytes before the records, so
    /// that the lists after them are aligned to 32-bit words.
    pub fn load(self, words: &mut [u32]) -> io::Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut words[..self.words() - SLACK / 4]);
        let padding = self.record_bytes().wrapping_neg() % 4;
        let (file, place) = self.run.locate(self.bucket);
        file.read_exact_at(&mut bytes[padding..], place.start)
    }

    /// Splits a buffer that [`RunSection::load`] has filled into the section's records and its
    /// lists.
    pub fn loaded(self, words: &[u32]) -> (Records<'_>, &[u32]) {
        let bytes = &bytemuck::cast_slice(words)[self.record_bytes().wrapping_neg() % 4..];
        let Extent { records, words: length, .. } = self.extent();
        let lists = &words[self.record_bytes().div_ceil(4)..][..length as usize];
        (self.records(bytes, records as usize), lists)
    }

    fn records(self, bytes: &[u8], count: usize) -> Records<'_> {
        Records { bytes, count, split: self.run.split, bucket: self.bucket }
    }

    /// Reads the section through a small buffer, and calls `each` on every portion.
    pub fn stream(
        self,
        buffer: &mut Vec<u32>,
        mut each: impl FnMut(SectionPart<'_>),
    ) -> io::Result<()> {
        const RECORDS: usize = 1 << 13;
        buffer.resize(buffer.len().max(2 * RECORDS + SLACK), 0);
        let (file, Range { start: mut offset, .. }) = self.run.locate(self.bucket);
        let (records, mut words) = (self.extent().records as usize, self.extent().words as usize);
        for first in (0..records).step_by(RECORDS) {
            let (count, bytes) = (RECORDS.min(records - first), bytemuck::cast_slice_mut(buffer));
            let length = count * self.run.split.record_bytes();
            file.read_exact_at(&mut bytes[..length], offset)?;
            offset += length as u64;
            each(SectionPart::Records(self.records(bytes, count)));
        }
        while words > 0 {
            let read = &mut buffer[..words.min(2 * RECORDS)];
            file.read_exact_at(bytemuck::cast_slice_mut(read), offset)?;
            let mut rest = &*read;
            while let Some((source, targets)) = take_list(&mut rest) {
                each(SectionPart::List(source, targets));
            }
            // If the buffer ended in the middle of a list, the next read starts at that list.
            let whole = read.len() - rest.len();
            if whole == 0 {
                return Err(io::ErrorKind::InvalidData.into());
            }
            (offset, words) = (offset + 4 * whole as u64, words - whole);
        }
        Ok(())
    }
}

impl SectionPart<'_> {
    /// Calls `each` on every arc, encoded as `source << key_bits | target`.
    #[inline(always)]
    pub fn for_each(self, key_bits: u32, mut each: impl FnMut(u64)) {
        let mut arc =
            |source: Key, target: Key| each(u64::from(source) << key_bits | u64::from(target));
        match self {
            Self::Records(records) => records.for_each(arc),
            Self::List(source, targets) => targets.iter().for_each(|&target| arc(source, target)),
        }
    }
}
