//! The first pass of the external sort, which writes batches of edges to scratch files as runs.
//!
//! Each thread packs its batch as a *piece*, partitioned into buckets by source. The pieces wait in
//! the order of the input file until there are enough for a *run*, and the thread that completes
//! the run writes it, bucket by bucket. So the arcs of a bucket stay in the order of the input, and
//! a run's size does not depend on the number of threads. Unless the memory budget is very small,
//! the pieces in memory take at most about three fifths of it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use super::piece::{BucketSplit, PackedPiece, sorted_column};
use super::run::{GroupFiles, SpillRun};
use super::spilled::{EdgeCounts, Spilled};
use super::used_keys::UsedKeys;
use crate::base::cpu::tuned;
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::input::{Key, Sink, Ticket};

/// The most edges that are packed as one piece. A larger batch becomes several pieces.
const LARGEST_PIECE: usize = 1 << 16;

#[derive(Default)]
struct Queue {
    /// The pieces that are not yet in a run, in the order of the input. The key is the batch's
    /// ticket (its position in the input) and the piece's index within the batch.
    waiting: BTreeMap<(Ticket, usize), PackedPiece>,
    waiting_bytes: usize,
    /// The bytes of memory in the pieces that are being written to disk now.
    writing_bytes: usize,
    written_bytes: usize,
    /// The tickets of the batches that have been started, but whose edges have not all been pushed.
    open: Vec<Ticket>,
    tickets: u64,
    spare: Vec<PackedPiece>,
    /// The runs that have been written. Each is under the key that its first piece had in
    /// `waiting`, so they are in the order of the input.
    runs: BTreeMap<(Ticket, usize), SpillRun>,
    counts: EdgeCounts,
}

pub struct Spill<'a> {
    folder: &'a Path,
    /// The most bytes in a run. Pieces for up to three runs of this size may be in memory at once.
    largest_run: usize,
    files: GroupFiles,
    queue: Mutex<Queue>,
    run_written: Condvar,
    will_renumber: bool,
    /// The bitwise OR of all the keys so far, which tells how many bits a key needs.
    all_keys: AtomicU32,
    used: UsedKeys,
}

impl<'a> Spill<'a> {
    /// Set `will_renumber` if the keys will be renumbered even when no id is interned. The edges
    /// are then stored without partitioning.
    pub fn new(folder: &'a Path, memory: usize, will_renumber: bool) -> Self {
        Self {
            folder,
            // The size has a lower limit because each run keeps a table of its buckets in memory,
            // so very short runs would save no memory.
            largest_run: (memory / 5).clamp(4 * memory.clamp(1 << 13, 1 << 20), 1 << 30),
            files: GroupFiles::default(),
            queue: Mutex::default(),
            run_written: Condvar::new(),
            will_renumber,
            all_keys: AtomicU32::new(0),
            used: UsedKeys::new(memory / 8),
        }
    }

    #[inline(always)]
    fn pack(&self, edges: &[[Key; 2]]) -> (PackedPiece, EdgeCounts) {
        let (all, has_loops) =
            edges.iter().fold((0, false), |(all, any), [u, v]| (all | u | v, any | (u == v)));
        let sorted_by = sorted_column(edges);
        self.used.mark(edges, all, sorted_by);
        let key_bits = (self.all_keys.fetch_or(all, Relaxed) | all | 1).ilog2() + 1;
        let split =
            if self.will_renumber { BucketSplit::UNSPLIT } else { BucketSplit::new(key_bits) };
        let without_loops: Option<Vec<_>> =
            has_loops.then(|| edges.iter().copied().filter(|[u, v]| u != v).collect());
        let kept = without_loops.as_deref().unwrap_or(edges);
        let mut piece = lock(&self.queue).spare.pop().unwrap_or_default();
        piece.pack(kept, split, sorted_by);
        let counts = EdgeCounts {
            entries: edges.len() as u64,
            self_loops: (edges.len() - kept.len()) as u64,
            sorted: sorted_by.map_or(0, |_| edges.len() as u64),
        };
        (piece, counts)
    }

    /// Writes runs for as long as enough pieces are waiting. `wanted` gives the number of bytes
    /// that the next run should have.
    fn write_runs(&self, wanted: impl Fn(&Queue) -> usize) -> Result<()> {
        let mut queue = lock(&self.queue);
        while let Some((first, pieces)) = {
            let bytes = wanted(&queue);
            queue.take_run(bytes)
        } {
            drop(queue);
            let written = self.files.write(&pieces, self.folder);
            queue = lock(&self.queue);
            let bytes: usize = pieces.iter().map(PackedPiece::bytes).sum();
            queue.writing_bytes -= bytes;
            queue.written_bytes += bytes;
            queue.spare.extend(pieces);
            self.run_written.notify_all();
            queue.runs.insert(first, written?);
        }
        // Back-pressure: if the disk is slower than the parser, wait here until a run has been
        // written, so that pieces do not pile up in memory.
        let is_full = |queue: &mut Queue| {
            queue.writing_bytes > 0
                && queue.waiting_bytes + queue.writing_bytes > 3 * self.largest_run
        };
        drop(self.run_written.wait_while(queue, is_full));
        Ok(())
    }

    pub fn finish(self) -> Result<Spilled> {
        lock(&self.queue).open.clear();
        self.write_runs(|queue| queue.waiting_bytes.min(self.largest_run))?;
        let queue = self.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        let used = self.used.take();
        let (runs, folder) = (queue.runs.into_values().collect(), self.folder.to_owned());
        Ok(Spilled { runs, files: self.files, folder, used, counts: queue.counts })
    }
}

impl Queue {
    /// Removes about `bytes` bytes of the earliest waiting pieces for a run, and returns them with
    /// the first one's key. Returns `None` if too few are ready. The run ends early at a piece that
    /// is split into buckets differently.
    fn take_run(&mut self, bytes: usize) -> Option<((Ticket, usize), Vec<PackedPiece>)> {
        let (&first, &PackedPiece { split, .. }) = self.waiting.first_key_value()?;
        // To keep the order of the input, do not count pieces that come after a batch that is still
        // being parsed. But order only saves time, so once twice `bytes` are waiting, stop waiting
        // for the slow thread.
        let gap = self.open.first().copied().filter(|_| self.waiting_bytes < 2 * bytes);
        let ready = || self.waiting.iter().filter(|(place, _)| gap.is_none_or(|gap| place.0 < gap));
        if self.waiting_bytes < bytes
            || ready().map(|(_, piece)| piece.bytes()).sum::<usize>() < bytes
        {
            return None;
        }
        let (mut pieces, mut taken) = (Vec::new(), 0);
        while taken < bytes
            && let Some(entry) = self.waiting.first_entry().filter(|next| next.get().split == split)
        {
            taken += entry.get().bytes();
            pieces.push(entry.remove());
        }
        self.waiting_bytes -= taken;
        self.writing_bytes += taken;
        Some((first, pieces))
    }
}

impl Sink for Spill<'_> {
    fn ticket(&self) -> Ticket {
        let mut queue = lock(&self.queue);
        let ticket = Ticket(queue.tickets);
        queue.tickets += 1;
        queue.open.push(ticket);
        ticket
    }

    fn push_at(&self, ticket: Ticket, edges: &[[Key; 2]]) -> Result<()> {
        for (index, edges) in edges.chunks(LARGEST_PIECE).enumerate() {
            let (piece, counts) = tuned(
                #[inline(always)]
                || self.pack(edges),
            );
            let mut queue = lock(&self.queue);
            queue.counts += counts;
            queue.waiting_bytes += piece.bytes();
            queue.waiting.insert((ticket, index), piece);
        }
        lock(&self.queue).open.retain(|&open| open != ticket);
        // Runs start at 16 MiB, since short runs stay in the cache. They grow with the amount
        // written, so that a large input does not make too many.
        self.write_runs(|queue| (queue.written_bytes / 16).max(16 << 20).min(self.largest_run))
    }

    fn clear(&self) {
        *lock(&self.queue) = Queue::default();
        self.files.clear();
        self.all_keys.store(0, Relaxed);
        self.used.take();
    }
}
