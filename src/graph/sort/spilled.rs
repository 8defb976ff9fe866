//! All the runs of a graph, between the two passes of the external sort.

use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use rayon::prelude::*;

use super::piece::Split;
use super::run::{GroupFiles, Part, Run, Section};
use crate::base::error::{Context, Result};
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::graph::Bits;
use crate::input::{Key, Sink};

#[derive(Clone, Copy, Default)]
pub struct Counts {
    /// The edges pushed, self-loops included.
    pub entries: u64,
    pub self_loops: u64,
    /// The entries that came in batches sorted by a column.
    pub sorted: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.entries += other.entries;
        self.self_loops += other.self_loops;
        self.sorted += other.sorted;
    }
}

pub struct Spilled {
    /// In the order of the file.
    pub(super) runs: Vec<Run>,
    pub(super) files: GroupFiles,
    pub(super) folder: PathBuf,
    /// The keys below `INTERNED` that occur, in self-loops too.
    pub used: Bits,
    pub counts: Counts,
}

impl Spilled {
    pub fn arcs(&self) -> u64 {
        2 * (self.counts.entries - self.counts.self_loops)
    }

    /// Whether the edges must go through [`Spilled::copy_to`] before they can be sorted.
    pub fn is_unsplit(&self) -> bool {
        self.runs.iter().any(|run| run.split == Split::UNSPLIT)
    }

    /// The split that suits all the runs.
    pub(super) fn split(&self) -> Split {
        Split::new(self.runs.iter().map(|run| run.split.key_bits).fold(1, u32::max))
    }

    /// The arcs whose source is in `bucket`, in the order of the file.
    pub(super) fn sections(
        &self,
        split: Split,
        bucket: usize,
    ) -> impl Iterator<Item = Section<'_>> {
        self.runs.iter().flat_map(move |run| run.sections(split, bucket))
    }

    pub(super) fn checked(&self, read: io::Result<()>) -> Result<()> {
        read.doing("read a scratch file in", &self.folder)
    }

    /// Passes on all the arcs whose source is in `bucket`, a few at a time.
    pub(super) fn stream(
        &self,
        split: Split,
        bucket: usize,
        buffer: &mut Vec<u32>,
        mut each: impl FnMut(Part<'_>),
    ) -> Result<()> {
        let mut sections = self.sections(split, bucket);
        self.checked(sections.try_for_each(|section| section.stream(buffer, &mut each)))
    }

    /// Pushes every edge into `sink` under new keys. Those of unsplit runs keep their order, so a
    /// sorted file stays sorted.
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
            self.runs.iter().partition(|run| run.split == Split::UNSPLIT);

        split.par_iter().try_for_each(|run| {
            let (mut buffer, mut edges, mut pushed) = (Vec::new(), Vec::new(), Ok(()));
            let mut copy = |part: Part<'_>| {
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
