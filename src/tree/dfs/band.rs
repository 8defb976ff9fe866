//! A cache of what the search will most likely read next, which all threads fill.
//!
//! The search takes the lowest unseen neighbour, so on a well-mixed graph it works its way up
//! through the vertices, and at any time most of its steps fall within a band of them. For each
//! vertex of that band, one cache line at a known address holds the part of its list that starts at
//! its first unseen neighbour. A step then waits for memory once, and tests few neighbours.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::memory::{with_room, zeroed};
use crate::graph::{Adjacency, Bits, Csr, Node};

/// The neighbours in a slot.
const HELD: usize = 14;
/// The bits for the length of a list. One that is longer gets no slot.
const LENGTH_BITS: u32 = 24;
const TOO_LONG: u64 = u64::MAX;
/// How many times the band is filled in a search.
const PHASES: usize = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Slot {
    /// The rest of the list from the first of `held` on, as its start and its length. With that a
    /// step does not wait for the list's offsets.
    rest: u64,
    held: [u32; HELD],
}

/// The lowest unseen neighbour, after its place among the untried arcs.
type Next = (usize, Node);

pub struct Band {
    slots: Vec<Slot>,
    /// The vertices that have slots.
    first: usize,
    length: usize,
    /// For each vertex, how many of its neighbours are known to be seen.
    skips: Vec<u32>,
    /// How many vertices the tree had at the last filling, and will have at the next.
    phase: Range<usize>,
    hits: usize,
    /// The search has been jumping among long lists, as it does not on a mesh or within a
    /// community.
    pub is_scattered: bool,
}

impl Band {
    pub fn new(csr: Csr<'_>) -> Self {
        let start = csr.len() / 256;
        let (slots, skips) = Default::default();
        Self {
            slots,
            first: 0,
            length: 0,
            skips,
            phase: start..start,
            hits: 0,
            is_scattered: false,
        }
    }

    /// Moves the band and fills it, if that is due. `found` is the tree so far.
    #[inline(always)]
    pub fn keep_up(&mut self, csr: Csr<'_>, found: &[Node], seen: &Bits) {
        if found.len() >= self.phase.end {
            self.fill(csr, found, seen);
        }
    }

    #[inline(never)]
    fn fill(&mut self, csr: Csr<'_>, found: &[Node], seen: &Bits) {
        let (nodes, degree) = (csr.len(), csr.arcs() as usize / csr.len());
        let recent = &found[found.len().saturating_sub(255)..];
        let jump = median(recent.windows(2).map(|step| step[0].0.abs_diff(step[1].0)));
        // Short lists are no more than a cache line as they are.
        self.is_scattered = degree > HELD && 16 * jump * degree > nodes;
        let has_helped = self.length == 0 || 2 * std::mem::take(&mut self.hits) >= self.phase.len();
        self.phase = found.len()..found.len() + nodes.div_ceil(PHASES);
        if !self.is_scattered || !has_helped {
            self.length = 0;
            return;
        }
        self.length = nodes / 2;
        if self.slots.is_empty() {
            self.skips = zeroed(nodes);
            self.slots = with_room(self.length);
            self.slots.par_extend(rayon::iter::repeat_n(Slot::zeroed(), self.length));
        }
        let middle = median(recent.iter().map(|node| node.0));
        self.first = middle.saturating_sub(self.length / 4).min(nodes - self.length);

        const SHARE: usize = 1 << 12;
        let shares =
            self.slots.par_chunks_mut(SHARE).zip(self.skips[self.first..].par_chunks_mut(SHARE));
        shares.enumerate().for_each(|(share, (slots, skips))| {
            let first = (self.first + share * SHARE) as u32;
            tuned(
                #[inline(always)]
                || fill_share(csr, first, slots, skips, seen),
            )
        });
    }

    /// For a vertex that has just been found: the arcs that it has yet to try, and the next of them
    /// if its slot holds that.
    #[inline(always)]
    pub fn look_up(&mut self, node: Node, seen: &Bits) -> Option<(Range<usize>, Option<Next>)> {
        let slot = self.slots[..self.length].get(node.index().wrapping_sub(self.first));
        let Slot { rest, held } = slot.filter(|slot| slot.rest != TOO_LONG)?;
        // In a large graph `seen` is out of the cache too, so the likeliest next slots are asked
        // for before it has said which one it is.
        if self.length > 1 << 22 {
            let place = |next: u32| (next as usize).wrapping_sub(self.first).min(self.length);
            held[..6].iter().for_each(|&next| prefetch_once(&self.slots, place(next)));
        }
        let start = (rest >> LENGTH_BITS) as usize;
        let end = start + (rest % (1 << LENGTH_BITS)) as usize;
        let Some(position) = seen.first_absent(held) else {
            return Some((end.min(start + HELD)..end, None));
        };
        self.hits += 1;
        Some((start..end, Some((position, Node(held[position])))))
    }
}

fn median(values: impl Iterator<Item = u32>) -> usize {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).map_or(0, |&value| value as usize)
}

/// Fills the slots of the unseen vertices from `first` on.
#[inline(always)]
fn fill_share(csr: Csr<'_>, first: u32, slots: &mut [Slot], skips: &mut [u32], seen: &Bits) {
    let unseen: Vec<_> = (0..slots.len()).filter(|&at| !seen.contains(first + at as u32)).collect();
    let list =
        |at: usize| bytemuck::cast_slice::<Node, u32>(csr.neighbours(Node(first + at as u32)));
    for (index, &at) in unseen.iter().enumerate() {
        if let Some(&later) = unseen.get(index + 8) {
            prefetch(slots, later);
            (0..3).for_each(|line| prefetch(list(later), skips[later] as usize + 16 * line));
        }
        let rest = &list(at)[skips[at] as usize..];
        let skipped = seen.first_absent(rest).unwrap_or(rest.len());
        skips[at] += skipped as u32;
        let (slot, rest) = (&mut slots[at], &rest[skipped..]);
        if let Some(held) = rest.first_chunk() {
            slot.held = *held;
        } else {
            // The vertex itself is seen by the time that its slot is read.
            slot.held.fill(first + at as u32);
            slot.held[..rest.len()].copy_from_slice(rest);
        }
        let start = csr.span(Node(first + at as u32)).start + skips[at] as usize;
        let fits = rest.len() >> LENGTH_BITS == 0 && start.leading_zeros() > LENGTH_BITS;
        slot.rest = if fits { (start << LENGTH_BITS | rest.len()) as u64 } else { TOO_LONG };
    }
}
