//! Turns a bucket of arcs into adjacency lists, when the input file was sorted.
//!
//! In such a file the arcs of each source come in the order of their targets, so one stable
//! counting sort by source is enough, in linear time. Every list is still checked, and sorted if
//! necessary, so the result is right for any order of the file.
//!
//! It gains most on a sparse graph. On `generate road -n 8000000 --sorted`, the sort is 1.5 times as
//! fast as without it. With 60 neighbours a vertex it gains nothing.

use super::bucket::{Bucket, clear_and_reserve};
use super::piece::take_list;
use crate::base::cpu::prefetch;
use crate::base::error::Result;
use crate::base::sums::counts_to_starts;
use crate::graph::Node;
use crate::graph::file::Lists;

#[derive(Default)]
pub struct OrderedSorter {
    /// The raw data of the bucket as read from disk: its section of each run, one after another.
    words: Vec<u32>,
    /// For each source in the bucket: first its number of arcs, and then the position in the output
    /// for its next arc.
    cursors: Vec<u32>,
}

impl OrderedSorter {
    #[inline(always)]
    pub fn sort(&mut self, bucket: Bucket<'_>, lists: &mut Lists) -> Result<()> {
        let Bucket { spilled, split, index, .. } = bucket;
        let sections: Vec<_> = spilled.sections(split, index).collect();
        let length = sections.iter().map(|section| section.words()).sum();
        if self.words.len() < length {
            clear_and_reserve(&mut self.words, length + length / 8);
            self.words.resize(length + length / 8, 0);
        }
        self.cursors.clear();
        self.cursors.resize(1 << split.low_bits, 0);
        let last = (1usize << split.low_bits) - 1;
        let cursors = &mut self.cursors[..=last];

        let (mut loaded, mut rest) = (Vec::new(), &mut self.words[..]);
        for section in sections {
            let words;
            (words, rest) = rest.split_at_mut(section.words());
            spilled.checked(section.load(words))?;
            let (records, mut listed) = section.loaded(words);
            loaded.push((records, listed));
            records.for_each(|source, _| cursors[source as usize & last] += 1);
            while let Some((source, targets)) = take_list(&mut listed) {
                cursors[source as usize & last] += targets.len() as u32;
            }
        }
        counts_to_starts(cursors);

        // Every element will be overwritten, so the buffer is not cleared, and `resize` zeroes only
        // what it adds.
        if lists.targets.capacity() < bucket.arcs {
            clear_and_reserve(&mut lists.targets, bucket.arcs + bucket.arcs / 8);
        }
        lists.targets.resize(bucket.arcs, Node(0));
        let keys: &mut [u32] = bytemuck::cast_slice_mut(&mut lists.targets);
        // If the file lists one triangle of the matrix, a source's stored lists hold only targets
        // below the source or only targets above it, and its records hold the other side. So
        // placing the lower lists, then the records, then the upper lists keeps the targets sorted.
        let place_lists = |cursors: &mut [u32], keys: &mut [u32], below: bool| {
            for &(_, mut listed) in &loaded {
                while let Some((source, targets)) = take_list(&mut listed) {
                    if (targets[0] < source) == below {
                        let cursor = &mut cursors[source as usize & last];
                        keys[*cursor as usize..][..targets.len()].copy_from_slice(targets);
                        *cursor += targets.len() as u32;
                    }
                }
            }
        };
        place_lists(cursors, keys, true);
        for (records, _) in &loaded {
            // Each write is delayed by 32 arcs in a ring buffer, which gives the prefetch of its
            // destination time to complete.
            let (mut waiting, mut turn) = ([(usize::MAX, 0); 32], 0);
            let put = |keys: &mut [u32], (at, key): (usize, u32)| {
                keys.get_mut(at).map(|place| *place = key)
            };
            records.for_each(|source, target| {
                let cursor = &mut cursors[source as usize & last];
                prefetch(keys, *cursor as usize);
                put(keys, std::mem::replace(&mut waiting[turn % 32], (*cursor as usize, target)));
                *cursor += 1;
                turn += 1;
            });
            waiting.into_iter().for_each(|key| _ = put(keys, key));
        }
        place_lists(cursors, keys, false);
        finish(bucket, cursors, lists);
        Ok(())
    }
}

/// Sorts each source's targets, removes repeats, and converts keys to nodes. `ends` has the
/// position at which each source's targets end.
#[inline(always)]
fn finish(bucket: Bucket<'_>, ends: &[u32], lists: &mut Lists) {
    let keys: &mut [u32] = bytemuck::cast_slice_mut(&mut lists.targets);
    let (mut start, mut kept) = (0, 0);
    lists.sources.clear();
    for (&end, source) in ends.iter().zip((bucket.index as u32) << bucket.split.low_bits..) {
        if end as usize > start {
            let length = sort_and_dedup(&mut keys[start..end as usize]);
            if kept < start {
                keys.copy_within(start..start + length, kept);
            }
            bucket.ranks.replace(&mut keys[kept..kept + length]);
            lists.sources.push((Node(bucket.ranks.of(source)), length as u32));
            (start, kept) = (end as usize, kept + length);
        }
    }
    lists.targets.truncate(kept);
}

/// Moves the distinct keys to the start of `list` in ascending order, and returns their number.
#[inline(always)]
fn sort_and_dedup(list: &mut [u32]) -> usize {
    // Keys are below 2^31, so `b - (a + 1)` has its top bit set exactly if `b <= a`.
    let ascends = |list: &[u32]| {
        list.iter().zip(&list[1..]).fold(0, |any, (a, b)| any | b.wrapping_sub(a + 1)) >> 31 == 0
    };
    // If the file lists both directions of each edge, the list is two equal halves.
    let (first, second) = list.split_at(list.len() / 2);
    if first.first() == second.first() && first == second && ascends(first) {
        return first.len();
    }
    if ascends(list) {
        return list.len();
    }
    // The standard stable sort finds the runs that are already in order, and merges them.
    list.sort();
    let (mut kept, mut last) = (1, list[0]);
    for index in 1..list.len() {
        let key = list[index];
        list[kept] = key;
        kept += usize::from(std::mem::replace(&mut last, key) != key);
    }
    kept
}
