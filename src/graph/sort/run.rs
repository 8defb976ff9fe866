//! A run on disk: for each bucket in turn, the records of some pieces and then their lists.
//!
//! Each group of 64 buckets has a scratch file of its own, which all runs add to. So threads seldom
//! wait for one file's lock, and a group's disk and cache are given back as soon as it is sorted.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::piece::{Extent, Piece, Records, SLACK, Split, take_list};
use crate::base::error::{Context, Result};
use crate::base::parallel::lock;
use crate::disk::{advice, anonymous_file};
use crate::input::Key;

pub const GROUP: usize = 64;

/// The file of each group, with its length.
#[derive(Default)]
pub struct GroupFiles(Mutex<Vec<(Arc<File>, u64)>>);

/// Where some bytes are on disk.
struct Place {
    file: Arc<File>,
    offset: u64,
}

impl GroupFiles {
    /// Sets aside the next `bytes` of a group's file. No group may be skipped.
    fn reserve(&self, group: usize, bytes: u64, folder: &Path) -> Result<Place> {
        let mut files = lock(&self.0);
        if group == files.len() {
            let file = anonymous_file(folder)?;
            advice::no_read_ahead(&file);
            files.push((Arc::new(file), 0));
        }
        let (file, length) = &mut files[group];
        *length += bytes;
        Ok(Place { file: Arc::clone(file), offset: *length - bytes })
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    /// Gives back the space of a group that will not be read again. A run with a finer split keeps
    /// only lower keys in the same file, so those are done with too.
    pub fn release(&self, group: usize) {
        let file = lock(&self.0).get(group).map(|(file, _)| Arc::clone(file));
        // This mostly waits for the disk. If it fails, the space comes back when the file is
        // closed.
        let _ = std::thread::Builder::new()
            .stack_size(1 << 16)
            .spawn(move || file.map(|file| file.set_len(0)));
    }

    /// Writes pieces that have one split as a run.
    pub fn write(&self, pieces: &[Piece], folder: &Path) -> Result<Run> {
        let split = pieces[0].split;
        let mut starts = vec![Extent::default(); split.buckets() + 1];
        for piece in pieces {
            starts.iter_mut().zip(&piece.starts).for_each(|(sum, &start)| *sum += start);
        }
        let (mut run, mut buffer) = (Run { groups: Vec::new(), split, starts }, Vec::new());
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

impl Place {
    /// Writes in aligned blocks, which the system can cache as large pages.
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

pub struct Run {
    groups: Vec<Place>,
    pub split: Split,
    /// What comes before each bucket, and in all.
    starts: Vec<Extent>,
}

/// One bucket of one run.
#[derive(Clone, Copy)]
pub struct Section<'a> {
    run: &'a Run,
    bucket: usize,
}

/// Some of a section's arcs.
pub enum Part<'a> {
    Records(Records<'a>),
    /// A source and some of its targets.
    List(Key, &'a [Key]),
}

impl Run {
    fn bytes_before(&self, bucket: usize) -> u64 {
        let Extent { records, words, .. } = self.starts[bucket];
        u64::from(records) * self.split.record_bytes() as u64 + 4 * u64::from(words)
    }

    /// The file that holds a bucket, and its bytes there.
    fn locate(&self, bucket: usize) -> (&File, Range<u64>) {
        let (Place { file, offset }, first) =
            (&self.groups[bucket / GROUP], bucket - bucket % GROUP);
        let at = |bucket: usize| offset + self.bytes_before(bucket) - self.bytes_before(first);
        (file, at(bucket)..at(bucket + 1))
    }

    /// This run's buckets that lie within some buckets of the coarser `split`.
    fn within(&self, split: Split, buckets: Range<usize>) -> Range<usize> {
        let at = |bucket: usize| {
            (bucket << (split.low_bits - self.split.low_bits)).min(self.split.buckets())
        };
        at(buckets.start)..at(buckets.end)
    }

    /// What this run has of one bucket of the coarser `split`.
    pub fn sections(&self, split: Split, bucket: usize) -> impl Iterator<Item = Section<'_>> {
        let sections =
            self.within(split, bucket..bucket + 1).map(|bucket| Section { run: self, bucket });
        sections.filter(|section| section.arcs() > 0)
    }

    /// Asks the system to start reading some buckets of the coarser `split`.
    pub fn will_need(&self, split: Split, buckets: Range<usize>) {
        let mut own = self.within(split, buckets);
        while !own.is_empty() {
            let end = own.end.min((own.start + 1).next_multiple_of(GROUP));
            let (file, first) = self.locate(own.start);
            advice::will_need(file, first.start..self.locate(end - 1).1.end);
            own.start = end;
        }
    }

    /// The number of edges in a run that is unsplit.
    pub fn pairs(&self) -> usize {
        self.starts[1].records as usize
    }

    /// Fills `edges` from a run that is unsplit, starting at its edge number `first`.
    pub fn read_pairs(&self, first: usize, edges: &mut [[Key; 2]]) -> io::Result<()> {
        let (Place { file, offset }, bytes) = (&self.groups[0], size_of_val(edges) as u64);
        let offset = offset + 8 * first as u64;
        advice::will_need(file, offset + 32 * bytes..offset + 33 * bytes);
        file.read_exact_at(bytemuck::cast_slice_mut(edges), offset)
    }
}

impl Section<'_> {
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

    /// The words that [`Section::load`] fills.
    pub fn words(self) -> usize {
        self.record_bytes().div_ceil(4) + self.extent().words as usize + SLACK / 4
    }

    /// Reads the whole section, so that its lists fall on whole words.
    pub fn load(self, words: &mut [u32]) -> io::Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut words[..self.words() - SLACK / 4]);
        let padding = self.record_bytes().wrapping_neg() % 4;
        let (file, place) = self.run.locate(self.bucket);
        file.read_exact_at(&mut bytes[padding..], place.start)
    }

    /// The records and the lists in what [`Section::load`] has read.
    pub fn loaded(self, words: &[u32]) -> (Records<'_>, &[u32]) {
        let bytes = &bytemuck::cast_slice(words)[self.record_bytes().wrapping_neg() % 4..];
        let Extent { records, words: length, .. } = self.extent();
        let lists = &words[self.record_bytes().div_ceil(4)..][..length as usize];
        (self.records(bytes, records as usize), lists)
    }

    fn records(self, bytes: &[u8], count: usize) -> Records<'_> {
        Records { bytes, count, split: self.run.split, bucket: self.bucket }
    }

    /// Reads the section a little at a time.
    pub fn stream(self, buffer: &mut Vec<u32>, mut each: impl FnMut(Part<'_>)) -> io::Result<()> {
        const RECORDS: usize = 1 << 13;
        buffer.resize(buffer.len().max(2 * RECORDS + SLACK), 0);
        let (file, Range { start: mut offset, .. }) = self.run.locate(self.bucket);
        let (records, mut words) = (self.extent().records as usize, self.extent().words as usize);
        for first in (0..records).step_by(RECORDS) {
            let (count, bytes) = (RECORDS.min(records - first), bytemuck::cast_slice_mut(buffer));
            let length = count * self.run.split.record_bytes();
            file.read_exact_at(&mut bytes[..length], offset)?;
            offset += length as u64;
            each(Part::Records(self.records(bytes, count)));
        }
        while words > 0 {
            let read = &mut buffer[..words.min(2 * RECORDS)];
            file.read_exact_at(bytemuck::cast_slice_mut(read), offset)?;
            let mut rest = &*read;
            while let Some((source, targets)) = take_list(&mut rest) {
                each(Part::List(source, targets));
            }
            // A list that was cut short is read again.
            let whole = read.len() - rest.len();
            if whole == 0 {
                return Err(io::ErrorKind::InvalidData.into());
            }
            (offset, words) = (offset + 4 * whole as u64, words - whole);
        }
        Ok(())
    }
}

impl Part<'_> {
    /// Passes on the arcs as `source << key_bits | target`.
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
