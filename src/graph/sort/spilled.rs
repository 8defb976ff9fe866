//! The result of the external sort's first pass: all the runs on disk, and ways to read their arcs
//! back, either by bucket or to renumber them.

use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use rayon::prelude::*;

use super::piece::BucketSplit;
use super::run::{GroupFiles, RunSection, SectionPart, SpillRun};
use crate::base::error::{Context, Result};
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::graph::Bits;
use crate::input::{Key, Sink};

#[derive(Clone, Copy, Default)]
pub struct EdgeCounts {
    /// The number of edges pushed, including self-loops.
    pub entries: u64,
    pub self_loops: u64,
    /// The number of those edges that came in batches sorted by one column.
    pub sorted: u64,
}

impl std::ops::AddAssign for EdgeCounts {
    fn add_assign(&mut self, other: Self) {
        self.entries += other.entries;
        self.self_loops += other.self_loops;
        self.sorted += other.sorted;
    }
}

pub struct Spilled {
    /// The runs, in the order of the input file.
    pub(super) runs: Vec<SpillRun>,
    pub(super) files: GroupFiles,
    pub(super) folder: PathBuf,
    /// The keys that are small numbers (below `INTERNED`) and occur in any edge, even a self-loop.
    pub used: Bits,
    pub counts: EdgeCounts,
}

impl Spilled {
    pub fn arcs(&self) -> u64 {
        2 * (self.counts.entries - self.counts.self_loops)
    }

    /// Whether some edges were stored without partitioning, because their keys are not final. They
    /// must be renumbered through [`Spilled::copy_to`] before they can be sorted.
    pub fn is_unsplit(&self) -> bool {
        self.runs.iter().any(|run| run.split == BucketSplit::UNSPLIT)
    }

    /// The split into buckets for the largest key of any run. Every run's buckets nest inside its
    /// buckets.
    pub(super) fn split(&self) -> BucketSplit {
        BucketSplit::new(self.runs.iter().map(|run| run.split.key_bits).fold(1, u32::max))
    }

    /// The sections of all the runs that hold arcs whose source is in `bucket`, in the order of the
    /// input file.
    pub(super) fn sections(
        &self,
        split: BucketSplit,
        bucket: usize,
    ) -> impl Iterator<Item = RunSection<'_>> {
        self.runs.iter().flat_map(move |run| run.sections(split, bucket))
    }

    pub(super) fn checked(&self, read: io::Result<()>) -> Result<()> {
        read.doing("read a scratch file in", &self.folder)
    }

    /// Reads all the arcs whose source is in `bucket`, and calls `each` on a few at a time.
    pub(super) fn stream(
        &self,
        split: BucketSplit,
        bucket: usize,
        buffer: &mut Vec<u32>,
        mut each: impl FnMut(SectionPart<'_>),
    ) -> Result<()> {
        let mut sections = self.sections(split, bucket);
        self.checked(sections.try_for_each(|section| section.stream(buffer, &mut each)))
    }

    /// Pushes every edge into `sink`, with its keys translated by `rekey`. The edges of
    /// unpartitioned runs keep their order, so a sorted file stays sorted.
    pub fn copy_to(
        &self,
        sink: &dyn Sink,
        rekey: impl Fn(Key) -> Key + Sync,
        progress: &dyn Progress,
    ) -> Result<()> {
        const BATCH: usize = 1 << 15;
        let push = |ticket, edges: &mut Vec<[Key; 2]>| {
            edges.as_flattened_mut().iter_mut().for_each(|key| *key = rekey(*key));
            progress.advance(2 * edges.len() as u64);
            sink.push_at(ticket, edges).map(|()| edges.clear())
        };
        let (unsplit, split): (Vec<_>, Vec<_>) =
            self.runs.iter().partition(|run| run.split == BucketSplit::UNSPLIT);

        split.par_iter().try_for_each(|run| {
            let (mut buffer, mut edges, mut pushed) = (Vec::new(), Vec::new(), Ok(()));
            let mut copy = |part: SectionPart<'_>| {
                part.for_each(32, |arc| {
                    edges.extend(Some([(arc >> 32) as Key, arc as Key]).filter(|[u, v]| u < v));
                });
                if edges.len() >= BATCH && pushed.is_ok() {
                    pushed = push(sink.ticket(), &mut edges);
                }
            };
            run.will_need(run.split, 0..run.split.buckets());
            let sections = (0..run.split.buckets()).flat_map(|at| run.sections(run.split, at));
            for section in sections {
                self.checked(section.stream(&mut buffer, &mut copy))?;
            }
            pushed.and_then(|()| push(sink.ticket(), &mut edges))
        })?;

        let batches = unsplit.iter().flat_map(|run| {
            (0..run.pairs()).step_by(BATCH).map(move |first| (run, first, sink.ticket()))
        });
        let batches = Mutex::new(batches);
        (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
            let (mut edges, next) = (Vec::new(), || lock(&batches).next());
            while let Some((run, first, ticket)) = next() {
                edges.resize(BATCH.min(run.pairs() - first), [0; 2]);
                self.checked(run.read_pairs(first, &mut edges))?;
                push(ticket, &mut edges)?;
            }
            Ok(())
        })
    }
}
