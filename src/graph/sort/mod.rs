//! The external sort, which turns edges into a CSR in two passes that both run on every thread.
//!
//! In the first pass, `spill` partitions the arcs by their source into *buckets*, and writes them
//! to disk in *runs* while the file is read. In the second pass, each bucket is sorted, rid of
//! repeats, and appended to the CSR. `ordered` does that with one counting sort if the file is
//! sorted, and `unordered` with a radix sort if it is not. A bucket that is too large for the
//! memory budget is read several times.

mod bucket;
mod ordered;
mod piece;
mod radix;
mod run;
mod spill;
mod spilled;
mod unordered;
mod used_keys;

pub use spill::Spill;
pub use spilled::Spilled;

use super::BuildContext;
use super::bits::Ranks;
use super::file::{CsrWriter, Graph, Lists};
use crate::base::cpu::tuned;
use crate::base::error::Result;
use crate::base::parallel::in_order_on;
use crate::base::progress::check_cancelled;
use bucket::{BYTES_AN_ARC, Bucket};
use ordered::OrderedSorter;
use run::GROUP;
use unordered::{UnorderedSorter, sort_in_slices};

/// Buckets are requested from the disk before they are sorted, in batches of about this many arcs.
const READ_AHEAD: u64 = 12 << 20;

/// With fewer arcs than this, passing the turn between threads takes longer than the sorting does.
const LEAST_ARCS_TO_SHARE: u64 = 1 << 14;

pub fn sort(spilled: &Spilled, context: BuildContext<'_>) -> Result<Graph> {
    let (split, ranks) = (spilled.split(), &Ranks::new(&spilled.used));
    let sizes: Vec<usize> = (0..split.buckets())
        .map(|index| spilled.sections(split, index).map(|section| section.arcs()).sum())
        .collect();
    // Of the 64 bytes a vertex allowed beyond the budget, 24 are added to the sort's memory, so
    // that even a hub's bucket is read only a few times. Sparse ids reduce that memory, since every
    // number below the largest id takes three bits (24 bytes for each word of `used`).
    let memory =
        context.memory.saturating_sub(24 * spilled.used.words.len()).max(context.memory / 2);
    let (threads, capacity) =
        divide_memory(memory.saturating_add(24 * ranks.members) / BYTES_AN_ARC, &sizes);
    let threads = if spilled.arcs() < LEAST_ARCS_TO_SHARE { 1 } else { threads };
    let is_sorted = spilled.counts.sorted >= spilled.counts.entries / 8 * 7;
    let stretch = (READ_AHEAD * sizes.len() as u64 / spilled.arcs().max(1)).clamp(1, 512) as usize;
    let read_ahead = |first: usize| {
        spilled.runs.iter().for_each(|run| run.will_need(split, first..first + stretch));
    };
    read_ahead(0);

    let writer = CsrWriter::new(context.home, ranks.members)?;
    let writer = in_order_on(threads, sizes.len(), writer, |index, buffers, turn| {
        let (ordered, unordered, lists): &mut (OrderedSorter, UnorderedSorter, Lists) = buffers;
        if index.is_multiple_of(stretch) {
            read_ahead(index + stretch);
        }
        // Buckets finish in order, so at most the last `threads` are still in progress. Once a
        // whole group of buckets is finished, free its scratch file.
        let done = (index + 1).saturating_sub(threads);
        if done > 0 && done.is_multiple_of(GROUP) {
            spilled.files.release(done / GROUP - 1);
        }
        let bucket = Bucket { spilled, split, ranks, index, arcs: sizes[index], capacity };
        let commit = |lists: &Lists| turn.commit(|writer: &mut CsrWriter| writer.append(lists));
        if bucket.arcs > capacity {
            *buffers = Default::default();
            sort_in_slices(bucket, commit)?;
        } else if bucket.arcs > 0 {
            tuned(
                #[inline(always)]
                || {
                    if is_sorted {
                        ordered.sort(bucket, lists)
                    } else {
                        unordered.sort(bucket, lists)
                    }
                },
            )?;
            commit(lists)?;
        }
        context.progress.advance(bucket.arcs as u64);
        check_cancelled(context.progress)
    })?;
    writer.finish()
}

/// Divides memory for `arcs` arcs among threads, given the `sizes` of the buckets. Returns the
/// number of threads, and the arcs that each may hold.
///
/// A bucket that does not fit is sorted in slices, which is several times slower. So up to three
/// quarters of the threads are left idle, if that lets a bucket at the 90th percentile of size fit.
fn divide_memory(arcs: usize, sizes: &[usize]) -> (usize, usize) {
    let mut sizes: Vec<_> = sizes.iter().copied().filter(|&size| size > 0).collect();
    sizes.sort_unstable();
    let usual = sizes.get(sizes.len() * 9 / 10).map_or(1, |size| size + size / 8);
    let all = rayon::current_num_threads();
    let threads = Some((arcs / usual).min(all)).filter(|fit| 4 * fit >= all).unwrap_or(all);
    (threads, (arcs / threads).clamp(1 << 8, 1 << 30))
}
