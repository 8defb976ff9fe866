//! Turns a bucket of arcs into adjacency lists, when the input file was in no particular order.
//!
//! The bucket is partitioned by source once more, into groups small enough that an arc fits in 32
//! bits and a group fits in the cache. Each group is then radix-sorted, in about linear time. A hub
//! can make a bucket too large for one thread's share of the memory budget. Such a bucket is read
//! several times instead, each time for the lowest remaining arcs that fit.

use super::bucket::{BYTES_AN_ARC, Bucket, clear_and_reserve};
use super::piece::{BucketSplit, leading};
use super::radix;
use crate::base::cpu::{prefetch, tuned};
use crate::base::error::Result;
use crate::graph::Node;
use crate::graph::file::Lists;

/// The number of arcs to aim for in a group. With the radix sort's second buffer, they take 256
/// KiB.
const GROUP: usize = 1 << 15;

#[derive(Default)]
pub struct UnorderedSorter {
    buffer: Vec<u32>,
    groups: Vec<Vec<u32>>,
    spare: Vec<u32>,
}

impl UnorderedSorter {
    #[inline(always)]
    pub fn sort(&mut self, bucket: Bucket<'_>, lists: &mut Lists) -> Result<()> {
        let Self { buffer, groups, spare } = self;
        let BucketSplit { key_bits, low_bits } = bucket.split;
        let wanted_groups = bucket.arcs.div_ceil(GROUP).next_power_of_two().ilog2();
        let source_bits = low_bits.saturating_sub(wanted_groups).min(32 - key_bits);
        let (bits, group_count) = (source_bits + key_bits, 1usize << (low_bits - source_bits));

        // Each group's `Vec` keeps its largest capacity from earlier buckets. Free them all if
        // together they exceed this thread's share of memory.
        if groups.iter().map(Vec::capacity).sum::<usize>() > bucket.capacity {
            groups.clear();
        }
        groups.resize_with(groups.len().max(group_count), Vec::new);
        let groups = &mut groups[..group_count];
        bucket.spilled.stream(bucket.split, bucket.index, buffer, |part| {
            tuned(
                #[inline(always)]
                || {
                    // Copy the captured values into locals, so that the inner loop can keep them in
                    // registers.
                    let (groups, bits, mask, last) =
                        (&mut *groups, bits, (1u64 << bits) - 1, group_count - 1);
                    part.for_each(
                        key_bits,
                        #[inline(always)]
                        move |arc| {
                            let group = &mut groups[(arc >> bits) as usize & last];
                            group.push((arc & mask) as u32);
                            prefetch(group, group.len() + 32);
                        },
                    );
                },
            )
        })?;

        lists.clear();
        clear_and_reserve(&mut lists.targets, bucket.arcs);
        for (index, keys) in groups.iter_mut().enumerate() {
            radix::sort(keys, spare, bits);
            let high = ((bucket.index * group_count + index) as u64) << bits;
            add_lists(bucket, keys, |key| high | u64::from(key), lists);
            keys.clear();
        }
        Ok(())
    }
}

/// Sorts a bucket that is too large for memory. Each pass over the bucket keeps the lowest
/// remaining arcs that fit (a *slice*), and calls `each` with their adjacency lists.
pub fn sort_in_slices(
    bucket: Bucket<'_>,
    mut each: impl FnMut(&Lists) -> Result<()>,
) -> Result<()> {
    let (mut buffer, mut arcs, mut lists) = (Vec::new(), Vec::new(), Lists::default());
    // Here an arc takes only 12 bytes, 8 for itself and 4 in the output, so more arcs fit than in
    // the radix sort.
    let capacity = bucket.capacity * BYTES_AN_ARC / 12;
    let mut slice = 0..u64::MAX;
    while !slice.is_empty() {
        clear_and_reserve(&mut arcs, capacity);
        bucket.spilled.stream(bucket.split, bucket.index, &mut buffer, |part| {
            part.for_each(bucket.split.key_bits, |arc| {
                if arcs.len() == capacity {
                    slice.end = *arcs.select_nth_unstable(capacity * 3 / 4).1;
                    // The buffer is full, so drop its top quarter and end the slice there. One copy
                    // of the arc at the cut is kept, so that the slice advances even if all its
                    // arcs are equal.
                    arcs.retain(|&arc| arc < slice.end);
                    arcs.push(slice.end);
                    slice.end += 1;
                }
                if slice.contains(&arc) {
                    arcs.push(arc);
                }
            });
        })?;
        arcs.sort_unstable();
        lists.clear();
        clear_and_reserve(&mut lists.targets, arcs.len());
        add_lists(bucket, &mut arcs, |arc| arc, &mut lists);
        each(&lists)?;
        slice = slice.end..u64::MAX;
    }
    Ok(())
}

/// Adds sorted arcs to `lists`, without repeats and with their keys turned into nodes.
#[inline(always)]
fn add_lists<T: Copy + Ord>(
    Bucket { split: BucketSplit { key_bits, .. }, ranks, .. }: Bucket<'_>,
    sorted: &mut Vec<T>,
    arc: impl Fn(T) -> u64,
    lists: &mut Lists,
) {
    let source = |&key: &T| (arc(key) >> key_bits) as u32;
    let mask = ((1u64 << key_bits) - 1) as u32;
    sorted.dedup();
    let before = lists.targets.len();
    lists.targets.extend(sorted.iter().map(|&key| Node(arc(key) as u32 & mask)));
    ranks.replace(bytemuck::cast_slice_mut(&mut lists.targets[before..]));
    let mut rest = &sorted[..];
    while let Some(first) = rest.first() {
        let length = leading(rest, |key| source(key) == source(first));
        lists.sources.push((Node(ranks.of(source(first))), length as u32));
        rest = &rest[length..];
    }
}
