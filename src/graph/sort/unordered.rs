//! The buckets of a file in any order, to adjacency lists.
//!
//! A bucket is split once more, into groups whose arcs fit in 32 bits and in the cache, and each
//! group is radix-sorted. A bucket too large for a thread's share of the budget, as a hub makes it,
//! is read several times instead, for the next lowest arcs that fit.

use super::bucket::{BYTES_AN_ARC, Bucket, make_room};
use super::piece::{Split, leading};
use super::radix;
use crate::base::cpu::{prefetch, tuned};
use crate::base::error::Result;
use crate::graph::Node;
use crate::graph::file::Lists;

/// Arcs in a typical group: with their spare, a quarter of a MiB.
const GROUP: usize = 1 << 15;

#[derive(Default)]
pub struct Unordered {
    buffer: Vec<u32>,
    groups: Vec<Vec<u32>>,
    spare: Vec<u32>,
}

impl Unordered {
    #[inline(always)]
    pub fn sort(&mut self, bucket: Bucket<'_>, lists: &mut Lists) -> Result<()> {
        let Self { buffer, groups, spare } = self;
        let Split { key_bits, low_bits } = bucket.split;
        let wanted_groups = bucket.arcs.div_ceil(GROUP).next_power_of_two().ilog2();
        let source_bits = low_bits.saturating_sub(wanted_groups).min(32 - key_bits);
        let (bits, group_count) = (source_bits + key_bits, 1usize << (low_bits - source_bits));

        // Each group keeps the room of the largest that it has held, which must not add up.
        if groups.iter().map(Vec::capacity).sum::<usize>() > bucket.capacity {
            groups.clear();
        }
        groups.resize_with(groups.len().max(group_count), Vec::new);
        let groups = &mut groups[..group_count];
        bucket.spilled.stream(bucket.split, bucket.index, buffer, |part| {
            tuned(
                #[inline(always)]
                || {
                    // Copies that can stay in registers.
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
        make_room(&mut lists.targets, bucket.arcs);
        for (index, keys) in groups.iter_mut().enumerate() {
            radix::sort(keys, spare, bits);
            let high = ((bucket.index * group_count + index) as u64) << bits;
            add_lists(bucket, keys, |key| high | u64::from(key), lists);
            keys.clear();
        }
        Ok(())
    }
}

/// Passes on the lists of a bucket of any size, a slice at a time.
pub fn sort_in_slices(
    bucket: Bucket<'_>,
    mut each: impl FnMut(&Lists) -> Result<()>,
) -> Result<()> {
    let (mut buffer, mut arcs, mut lists) = (Vec::new(), Vec::new(), Lists::default());
    // These arcs need neither keys nor a spare, so more of them fit.
    let capacity = bucket.capacity * BYTES_AN_ARC / 12;
    let mut slice = 0..u64::MAX;
    while !slice.is_empty() {
        make_room(&mut arcs, capacity);
        bucket.spilled.stream(bucket.split, bucket.index, &mut buffer, |part| {
            part.for_each(bucket.split.key_bits, |arc| {
                if arcs.len() == capacity {
                    slice.end = *arcs.select_nth_unstable(capacity * 3 / 4).1;
                    // The arcs at the cut stay, so that a slice of nothing but repeats advances.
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
        make_room(&mut lists.targets, arcs.len());
        add_lists(bucket, &mut arcs, |arc| arc, &mut lists);
        each(&lists)?;
        slice = slice.end..u64::MAX;
    }
    Ok(())
}

/// Adds sorted arcs to `lists`, without repeats and with their keys turned into nodes.
#[inline(always)]
fn add_lists<T: Copy + Ord>(
    Bucket { split: Split { key_bits, .. }, ranks, .. }: Bucket<'_>,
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
