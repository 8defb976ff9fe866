//! The first pass of the external sort: batches of edges to runs on disk.
//!
//! Each thread packs its batch as a piece. The pieces wait in the order of the file until there are
//! enough for a run, and the thread that completes the run writes it, bucket by bucket. So the arcs
//! of a bucket stay in the order of the file, and a run's size does not depend on the threads.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use super::piece::{Piece, Split, sorted_column};
use super::run::{GroupFiles, Run};
use super::spilled::{Counts, Spilled};
use super::used_keys::UsedKeys;
use crate::base::cpu::tuned;
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::input::{Key, Sink, Ticket};

/// The most edges in a piece.
const LARGEST_PIECE: usize = 1 << 16;

#[derive(Default)]
struct Queue {
    /// By their ticket, and their place in its batch.
    waiting: BTreeMap<(Ticket, usize), Piece>,
    waiting_bytes: usize,
    /// Of the pieces that are being written.
    writing_bytes: usize,
    written_bytes: usize,
    /// Tickets that have been given out, and whose edges have not all come.
    open: Vec<Ticket>,
    tickets: u64,
    spare: Vec<Piece>,
    /// By their first piece.
    runs: BTreeMap<(Ticket, usize), Run>,
    counts: Counts,
}

pub struct Spill<'a> {
    folder: &'a Path,
    /// The most bytes in a run. Three such may be in memory.
    largest_run: usize,
    files: GroupFiles,
    queue: Mutex<Queue>,
    run_written: Condvar,
    will_renumber: bool,
    /// The bits of all the keys so far.
    all_keys: AtomicU32,
    used: UsedKeys,
}

impl<'a> Spill<'a> {
    /// `will_renumber` tells that the keys will change even if none is interned.
    pub fn new(folder: &'a Path, memory: usize, will_renumber: bool) -> Self {
        Self {
            folder,
            // Each run keeps a table in memory, so very short ones would save nothing.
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
    fn pack(&self, edges: &[[Key; 2]]) -> (Piece, Counts) {
        let (all, has_loops) =
            edges.iter().fold((0, false), |(all, any), [u, v]| (all | u | v, any | (u == v)));
        let sorted_by = sorted_column(edges);
        self.used.mark(edges, all, sorted_by);
        let key_bits = (self.all_keys.fetch_or(all, Relaxed) | all | 1).ilog2() + 1;
        let split = if self.will_renumber { Split::UNSPLIT } else { Split::new(key_bits) };
        let without_loops: Option<Vec<_>> =
            has_loops.then(|| edges.iter().copied().filter(|[u, v]| u != v).collect());
        let kept = without_loops.as_deref().unwrap_or(edges);
        let mut piece = lock(&self.queue).spare.pop().unwrap_or_default();
        piece.pack(kept, split, sorted_by);
        let counts = Counts {
            entries: edges.len() as u64,
            self_loops: (edges.len() - kept.len()) as u64,
            sorted: sorted_by.map_or(0, |_| edges.len() as u64),
        };
        (piece, counts)
    }

    /// Writes runs for as long as `wanted` gives the least size of one that is waiting.
    fn write_runs(&self, wanted: impl Fn(&Queue) -> usize) -> Result<()> {
        let mut queue = lock(&self.queue);
        while let Some((first, pieces)) = {
            let bytes = wanted(&queue);
            queue.take_run(bytes)
        } {
            drop(queue);
            let written = self.files.write(&pieces, self.folder);
            queue = lock(&self.queue);
            let bytes: usize = pieces.iter().map(Piece::bytes).sum();
            queue.writing_bytes -= bytes;
            queue.written_bytes += bytes;
            queue.spare.extend(pieces);
            self.run_written.notify_all();
            queue.runs.insert(first, written?);
        }
        // A disk that is slower than the parser must hold it back.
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
    /// The first waiting pieces, if `bytes` are waiting. They all have one split.
    fn take_run(&mut self, bytes: usize) -> Option<((Ticket, usize), Vec<Piece>)> {
        let (&first, &Piece { split, .. }) = self.waiting.first_key_value()?;
        // A run should not pass over a batch that is still being parsed. But order only saves time,
        // so a thread that stalls is not waited for.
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
        // Short runs stay in the cache; runs grow with the input so that they stay few.
        self.write_runs(|queue| (queue.written_bytes / 16).max(16 << 20).min(self.largest_run))
    }

    fn clear(&self) {
        *lock(&self.queue) = Queue::default();
        self.files.clear();
        self.all_keys.store(0, Relaxed);
        self.used.take();
    }
}
