//! The second pass of the external sort: each bucket of arcs to adjacency lists without repeats.
//!
//! A bucket is split once more, into groups whose arcs fit in 32 bits and in the cache, and each
//! group is radix-sorted. A bucket too large for a thread's share of the budget, as a hub makes it,
//! is read several times instead, for the next lowest arcs that fit.

use super::bits::Ranks;
use super::csr::{CsrWriter, Graph, Lists};
use super::spill::{Spilled, Split};
use super::{Node, Site, radix};
use crate::base::error::Result;
use crate::base::parallel::{Turn, in_order};
use crate::base::prefetch::prefetch;

/// An arc's 32-bit key, with room to grow and room left from earlier buckets; the radix sort's
/// spare; and its place in the lists.
const BYTES_AN_ARC: usize = 12 + 4 + 4;
/// Arcs in a typical group: with their spare, a quarter of a MiB.
const GROUP: usize = 1 << 15;

#[derive(Default)]
struct Buffers {
    bytes: Vec<u8>,
    groups: Vec<Vec<u32>>,
    spare: Vec<u32>,
    lists: Lists,
}

struct Sorter<'a> {
    spilled: &'a Spilled,
    split: Split,
    ranks: Ranks<'a>,
    /// The most arcs that a thread holds.
    capacity: usize,
}

pub fn sort(spilled: &Spilled, site: Site<'_>) -> Result<Graph> {
    let (split, ranks) = (spilled.split(), Ranks::new(&spilled.used));
    // Some of the allowance for each vertex joins the budget, so that any hub takes few readings.
    let share = site.memory.saturating_add(24 * ranks.members) / rayon::current_num_threads();
    let capacity = (share / BYTES_AN_ARC).clamp(1 << 8, 1 << 30);
    let writer = CsrWriter::new(site.home, ranks.members)?;
    let sorter = Sorter { spilled, split, ranks, capacity };
    let writer = in_order(split.buckets(), writer, |bucket, buffers: &mut Buffers, turn| {
        let arcs = spilled.arcs_in(split, bucket);
        if arcs > capacity {
            sorter.sort_in_slices(bucket, buffers, turn)?;
        } else if arcs > 0 {
            sorter.sort_at_once(bucket, arcs, buffers)?;
            turn.commit(|writer| writer.append(&buffers.lists))?;
        }
        site.progress.advance(arcs as u64);
        Ok(())
    })?;
    writer.finish()
}

/// Empties `buffer` and makes room, without doubling it or copying the old content.
fn make_room<T>(buffer: &mut Vec<T>, length: usize) {
    buffer.clear();
    if buffer.capacity() < length {
        *buffer = Vec::new();
        buffer.reserve_exact(length);
    }
}

impl Sorter<'_> {
    #[inline(never)]
    fn sort_at_once(&self, bucket: usize, count: usize, buffers: &mut Buffers) -> Result<()> {
        let Buffers { bytes, groups, spare, lists } = buffers;
        let Split { key_bits, low_bits } = self.split;
        let wanted_groups = count.div_ceil(GROUP).next_power_of_two().ilog2();
        let source_bits = low_bits.saturating_sub(wanted_groups).min(32 - key_bits);
        let (bits, group_count) = (source_bits + key_bits, 1usize << (low_bits - source_bits));

        // Each group keeps the room of the largest that it has held, which must not add up.
        if groups.iter().map(Vec::capacity).sum::<usize>() > self.capacity {
            groups.clear();
        }
        groups.resize_with(groups.len().max(group_count), Vec::new);
        let groups = &mut groups[..group_count];
        self.spilled.read(self.split, bucket, bytes, |piece| {
            // Copies that can stay in registers.
            let (groups, bits, mask, last) =
                (&mut *groups, bits, (1u64 << bits) - 1, group_count - 1);
            for arc in piece.iter() {
                let group = &mut groups[(arc >> bits) as usize & last];
                group.push((arc & mask) as u32);
                prefetch(group, group.len() + 32);
            }
        })?;

        lists.clear();
        make_room(&mut lists.targets, count);
        for (index, keys) in groups.iter_mut().enumerate() {
            radix::sort(keys, spare, bits);
            let high = ((bucket * group_count + index) as u64) << bits;
            self.add_lists(keys, |key| high | u64::from(key), lists);
            keys.clear();
        }
        Ok(())
    }

    fn sort_in_slices(
        &self,
        bucket: usize,
        buffers: &mut Buffers,
        turn: &Turn<'_, CsrWriter>,
    ) -> Result<()> {
        *buffers = Buffers::default();
        let (Buffers { bytes, lists, .. }, arcs) = (buffers, &mut Vec::new());
        // These arcs need neither keys nor a spare, so more of them fit.
        let capacity = self.capacity * BYTES_AN_ARC / 12;
        let mut slice = 0..u64::MAX;
        while !slice.is_empty() {
            make_room(arcs, capacity);
            self.spilled.read(self.split, bucket, bytes, |piece| {
                for arc in piece.iter() {
                    if arcs.len() == capacity {
                        slice.end = *arcs.select_nth_unstable(capacity * 3 / 4).1;
                        // The arcs at the cut stay, so that a slice of nothing but repeats
                        // advances.
                        arcs.retain(|&arc| arc < slice.end);
                        arcs.push(slice.end);
                        slice.end += 1;
                    }
                    if slice.contains(&arc) {
                        arcs.push(arc);
                    }
                }
            })?;
            arcs.sort_unstable();
            lists.clear();
            make_room(&mut lists.targets, arcs.len());
            self.add_lists(arcs, |arc| arc, lists);
            turn.commit(|writer| writer.append(lists))?;
            slice = slice.end..u64::MAX;
        }
        Ok(())
    }

    /// Adds sorted arcs to `lists`, without repeats and with their keys turned into nodes.
    #[inline(never)]
    fn add_lists<T: Copy + Ord>(
        &self,
        mut sorted: &[T],
        arc: impl Fn(T) -> u64,
        lists: &mut Lists,
    ) {
        let key_bits = self.split.key_bits;
        let source = |&key: &T| (arc(key) >> key_bits) as u32;
        let target = |&key: &T| (arc(key) & ((1 << key_bits) - 1)) as u32;
        while let Some(first) = sorted.first() {
            // Strides first: most lists are long enough to skip through.
            let is_own = |key: &T| source(key) == source(first);
            let skipped =
                8 * sorted.iter().step_by(8).skip(1).take_while(|key| is_own(key)).count();
            let own = sorted[skipped..].iter().take(8).filter(|key| is_own(key)).count();
            let (list, rest) = sorted.split_at(skipped + own);
            let before = lists.targets.len();
            let repeats = list.iter().zip(&list[1..]).fold(false, |any, (a, b)| any | (a == b));
            match self.ranks.consecutive_from {
                Some(lowest) if !repeats => {
                    lists.targets.extend(list.iter().map(|key| Node(target(key) - lowest)))
                }
                _ => lists
                    .targets
                    .extend(list.chunk_by(T::eq).map(|same| Node(self.ranks.of(target(&same[0]))))),
            }
            lists
                .sources
                .push((Node(self.ranks.of(source(first))), (lists.targets.len() - before) as u32));
            sorted = rest;
        }
    }
}
