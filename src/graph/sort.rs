//! The second pass of the external sort: each bucket of arcs to adjacency lists without repeats.
//!
//! A bucket is split once more, into groups whose arcs fit in 32 bits and in the cache, and each group
//! is radix-sorted. A bucket too large for a thread's share of the budget, as a hub makes it, is read
//! several times instead, for the next lowest arcs that fit.

use super::bits::Ranks;
use super::csr::{CsrWriter, Graph, Lists};
use super::spill::{Spilled, Split};
use super::{Node, Site, radix};
use crate::base::error::Result;
use crate::base::parallel::{Turn, in_order};

/// An arc as read, its 32-bit key, the radix sort's spare, and its place in the lists.
const BYTES_AN_ARC: usize = 8 + 4 + 4 + 4;
/// Arcs in a typical group: with their spare, a quarter of a MiB.
const GROUP: usize = 1 << 15;

#[derive(Default)]
struct Buffers {
    bytes: Vec<u8>,
    arcs: Vec<u64>,
    keys: Vec<u32>,
    spare: Vec<u32>,
    cursors: Vec<u32>,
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
    fn sort_at_once(&self, bucket: usize, count: usize, buffers: &mut Buffers) -> Result<()> {
        let Buffers { bytes, arcs, keys, spare, cursors, lists } = buffers;
        let Split { key_bits, low_bits } = self.split;
        let wanted_groups = count.div_ceil(GROUP).next_power_of_two().ilog2();
        let source_bits = low_bits.saturating_sub(wanted_groups).min(32 - key_bits);
        let (bits, groups) = (source_bits + key_bits, 1usize << (low_bits - source_bits));
        let group_of = |arc: u64| (arc >> bits) as usize & (groups - 1);

        make_room(arcs, count);
        cursors.clear();
        cursors.resize(groups, 0);
        self.spilled.read(self.split, bucket, bytes, |piece| {
            arcs.extend(piece.iter().inspect(|&arc| cursors[group_of(arc)] += 1));
        })?;
        radix::starts_from_counts(cursors);
        if keys.len() < count {
            make_room(keys, count);
            keys.resize(count, 0);
        }
        for &arc in &*arcs {
            let cursor = &mut cursors[group_of(arc)];
            keys[*cursor as usize] = (arc & ((1 << bits) - 1)) as u32;
            *cursor += 1;
        }

        lists.clear();
        make_room(&mut lists.targets, count);
        let mut start = 0;
        for (group, &end) in cursors.iter().enumerate() {
            let sorted = radix::sort(&mut keys[start..end as usize], spare, bits);
            let high = ((bucket * groups + group) as u64) << bits;
            self.add_lists(sorted, |key| high | u64::from(key), lists);
            start = end as usize;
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
        let Buffers { bytes, arcs, lists, .. } = buffers;
        // These arcs need neither keys nor a spare, so more of them fit.
        let capacity = self.capacity * BYTES_AN_ARC / 12;
        let mut slice = 0..u64::MAX;
        while !slice.is_empty() {
            make_room(arcs, capacity);
            self.spilled.read(self.split, bucket, bytes, |piece| {
                for arc in piece.iter() {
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
            let length = sorted.iter().position(|key| source(key) != source(first));
            let (list, rest) = sorted.split_at(length.unwrap_or(sorted.len()));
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
