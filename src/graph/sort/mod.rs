//! The external sort, from edges to a CSR in two passes that both run on every thread.
//!
//! `spill` partitions the arcs by their source into runs on disk while the file is read. Each
//! bucket is then turned into adjacency lists without repeats: by `ordered` if the file is sorted,
//! and by `unordered` if it is not.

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

use super::Site;
use super::bits::Ranks;
use super::file::{CsrWriter, Graph, Lists};
use crate::base::cpu::tuned;
use crate::base::error::Result;
use crate::base::parallel::in_order_on;
use crate::base::progress::check_cancelled;
use bucket::{BYTES_AN_ARC, Bucket};
use ordered::Ordered;
use run::GROUP;
use unordered::{Unordered, sort_in_slices};

/// About this many arcs are asked of the disk at once, ahead of their turn.
const READ_AHEAD: u64 = 12 << 20;

pub fn sort(spilled: &Spilled, site: Site<'_>) -> Result<Graph> {
    let (split, ranks) = (spilled.split(), &Ranks::new(&spilled.used));
    let sizes: Vec<usize> = (0..split.buckets())
        .map(|index| spilled.sections(split, index).map(|section| section.arcs()).sum())
        .collect();
    // Some of the allowance for each vertex joins the budget, so that any hub takes few readings.
    // Sparse numbers leave less of it, since each number below the largest takes three bits.
    let memory = site.memory.saturating_sub(24 * spilled.used.words.len()).max(site.memory / 2);
    let (threads, capacity) =
        share(memory.saturating_add(24 * ranks.members) / BYTES_AN_ARC, &sizes);
    let is_sorted = spilled.counts.sorted >= spilled.counts.entries / 8 * 7;
    let stretch = (READ_AHEAD * sizes.len() as u64 / spilled.arcs().max(1)).clamp(1, 512) as usize;
    let read_ahead = |first: usize| {
        spilled.runs.iter().for_each(|run| run.will_need(split, first..first + stretch));
    };
    read_ahead(0);

    let writer = CsrWriter::new(site.home, ranks.members)?;
    let writer = in_order_on(threads, sizes.len(), writer, |index, buffers, turn| {
        let (ordered, unordered, lists): &mut (Ordered, Unordered, Lists) = buffers;
        if index.is_multiple_of(stretch) {
            read_ahead(index + stretch);
        }
        // Jobs end in order, so all are done but the last few.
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
        site.progress.advance(bucket.arcs as u64);
        check_cancelled(site.progress)
    })?;
    writer.finish()
}

/// Divides room for `arcs` arcs into a number of threads and a capacity for each. Sorting in slices
/// is several times slower, so threads are left idle if the usual bucket would not fit otherwise.
fn share(arcs: usize, sizes: &[usize]) -> (usize, usize) {
    let mut sizes: Vec<_> = sizes.iter().copied().filter(|&size| size > 0).collect();
    sizes.sort_unstable();
    let usual = sizes.get(sizes.len() * 9 / 10).map_or(1, |size| size + size / 8);
    let all = rayon::current_num_threads();
    let threads = Some((arcs / usual).min(all)).filter(|fit| 4 * fit >= all).unwrap_or(all);
    (threads, (arcs / threads).clamp(1 << 8, 1 << 30))
}
