//! A cache of what the search will most likely read next, which all threads fill.
//!
//! The search takes the lowest unseen neighbour, so on a well-mixed graph it works its way up
//! through the vertices, and at any time most of its steps fall within a band of them. For each
//! vertex of that band, one cache line at a known address holds the part of its list that starts at
//! its first unseen neighbour. A step then waits for memory once, and tests few neighbours.

use rayon::prelude::*;

use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::memory::zeroed;
use crate::graph::{Adjacency, Bits, Csr, Node};

/// The neighbours in a slot. Before them is the place of the first in its list.
const HELD: usize = 15;
type Slot = [u32; 1 + HELD];
/// How many times the band is filled in a search.
const PHASES: usize = 8;

pub struct Band {
    /// The slots, after enough padding to align them to cache lines.
    words: Vec<u32>,
    padding: usize,
    /// The vertices that have slots.
    first: usize,
    length: usize,
    /// For each vertex, how many of its neighbours are known to be seen.
    skips: Vec<u32>,
    /// How many vertices the tree had at the last filling, and will have at the next.
    phase: std::ops::Range<usize>,
    hits: usize,
    /// The search has been jumping among long lists, as it does not on a mesh or within a
    /// community.
    pub is_scattered: bool,
}

impl Band {
    pub fn new(csr: Csr<'_>) -> Self {
        let start = csr.len() / 256;
        let (words, skips) = Default::default();
        Self {
            words,
            padding: 0,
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
        if self.words.is_empty() {
            self.skips = zeroed(nodes);
            self.words = zeroed((self.length + 1) * (1 + HELD));
            self.padding = (self.words.as_ptr() as usize).wrapping_neg() % size_of::<Slot>() / 4;
        }
        let middle = median(recent.iter().map(|node| node.0));
        self.first = middle.saturating_sub(self.length / 4).min(nodes - self.length);

        const SHARE: usize = 1 << 12;
        let slots = &mut self.words[self.padding..].as_chunks_mut().0[..self.length];
        let shares =
            slots.par_chunks_mut(SHARE).zip(self.skips[self.first..].par_chunks_mut(SHARE));
        shares.enumerate().for_each(|(share, (slots, skips))| {
            let first = (self.first + share * SHARE) as u32;
            tuned(
                #[inline(always)]
                || fill_share(csr, first, slots, skips, seen),
            )
        });
    }

    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        let index = node.index().wrapping_sub(self.first).min(self.length);
        prefetch_once(&self.words, self.padding + index * (1 + HELD));
    }

    /// The lowest unseen neighbour of a vertex that has just been found, with its place in the
    /// list; or else how many of its neighbours are known to be seen.
    #[inline(always)]
    pub fn look_up(&mut self, node: Node, seen: &Bits) -> Result<(usize, Node), usize> {
        let Some(index) = node.index().checked_sub(self.first).filter(|&index| index < self.length)
        else {
            return Err(0);
        };
        let slot = &self.words[self.padding + index * (1 + HELD)..][..1 + HELD];
        let (skip, held) = (slot[0] as usize, &slot[1..]);
        // In a large graph `seen` is out of the cache too, so the likeliest next slots are asked
        // for before it has said which one it is.
        if self.length > 1 << 22 {
            held[..6].iter().for_each(|&next| self.prefetch(Node(next)));
        }
        let position = seen.first_absent(held).ok_or(skip + HELD)?;
        self.hits += 1;
        Ok((skip + position, Node(held[position])))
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
        if let Some(held) = rest.first_chunk::<HELD>() {
            slot[1..].copy_from_slice(held);
        } else {
            // The vertex itself is seen by the time that its slot is read.
            slot.fill(first + at as u32);
            slot[1..=rest.len()].copy_from_slice(rest);
        }
        slot[0] = skips[at];
    }
}
