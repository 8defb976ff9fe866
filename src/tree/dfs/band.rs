//! A cache of what the search will most likely read next, which other threads fill beside it.
//!
//! The search takes the lowest unseen neighbour, so on a well-mixed graph it works its way up
//! through the vertices, and at any time most of its steps fall within a band of them. For each
//! vertex of that band, one cache line at a known address holds the part of its list that starts at
//! its first unseen neighbour. A step then waits for memory once, and tests few neighbours.
//!
//! A vertex that has been seen stays so. An old slot is therefore as right as a new one, and the
//! tree does not depend on how far a filling has come.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};

use rayon::prelude::*;

use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::memory::with_room;
use crate::graph::{Adjacency, Bits, Csr, Node};

/// The nodes in a cache line.
pub const LINE: usize = 16;
/// The neighbours in a slot.
const HELD: usize = 13;
/// The bits for the length of a list. One that is longer gets no slot.
const LENGTH_BITS: u32 = 24;
/// The `rest` of a slot that holds nothing, or is being written.
const EMPTY: u64 = 0;

#[derive(Default)]
#[repr(C, align(64))]
struct Slot {
    /// The list from the first of `held` on, as its start and its length. That settles all else in
    /// the slot, so a reader that finds it the same before and after has read a whole one.
    rest: AtomicU64,
    node: AtomicU32,
    held: [AtomicU32; HELD],
}

impl Slot {
    #[inline(always)]
    fn write(&self, node: u32, start: usize, rest: &[u32]) {
        self.rest.store(EMPTY, Relaxed);
        fence(Release);
        self.node.store(node, Relaxed);
        // The vertex itself is seen by the time that its slot is read.
        let held = rest.first_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn::<_, HELD, _>(|at| rest.get(at).copied().unwrap_or(node))
        });
        self.held.iter().zip(held).for_each(|(own, next)| own.store(next, Relaxed));
        if rest.len() >> LENGTH_BITS == 0 && start.leading_zeros() >= LENGTH_BITS {
            self.rest.store((start << LENGTH_BITS | rest.len()) as u64, Release);
        }
    }

    #[inline(always)]
    fn read(&self, node: Node) -> Option<(Range<usize>, [u32; HELD])> {
        let (rest, owner) = (self.rest.load(Acquire), self.node.load(Relaxed));
        let held = std::array::from_fn(|at| self.held[at].load(Relaxed));
        fence(Acquire);
        let (start, length) = ((rest >> LENGTH_BITS) as usize, rest as usize % (1 << LENGTH_BITS));
        (rest != EMPTY && owner == node.0 && self.rest.load(Relaxed) == rest)
            .then_some((start..start + length, held))
    }
}

/// The lowest unseen neighbour, after its place among the untried arcs.
pub type Next = (usize, Node);

#[derive(Default)]
pub struct Band {
    /// A vertex shares its slot with the one that is half of the graph away.
    slots: Vec<Slot>,
    /// The vertices that have slots.
    nodes: Range<usize>,
    /// For each vertex, how many of its neighbours are known to be seen.
    skips: Vec<AtomicU32>,
    /// The search has been jumping among long lists, as it does not on a mesh or within a
    /// community.
    pub is_scattered: bool,
}

impl Band {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Moves to where the search is, if that may help. `found` is the tree so far.
    pub fn follow(&mut self, csr: Csr<'_>, found: &[Node], has_failed: bool) {
        let (nodes, degree) = (csr.len(), csr.arcs() as usize / csr.len());
        let recent = &found[found.len().saturating_sub(255)..];
        let jump = median(recent.windows(2).map(|step| step[0].0.abs_diff(step[1].0)));
        // Short lists are no more than a cache line as they are.
        self.is_scattered = degree >= LINE && 16 * jump * degree > nodes;
        if !self.is_scattered || has_failed {
            self.nodes = 0..0;
            return;
        }
        let length = nodes.div_ceil(2);
        if self.slots.is_empty() {
            (self.slots, self.skips) = (with_room(length), with_room(nodes));
            self.slots.par_extend((0..length).into_par_iter().map(|_| Slot::default()));
            self.skips.resize_with(nodes, AtomicU32::default);
        }
        let middle = median(recent.iter().map(|node| node.0));
        let first = middle.saturating_sub(length / 4).min(nodes - length);
        self.nodes = first..first + length;
    }

    #[inline(always)]
    fn place(&self, node: usize) -> usize {
        node.min(node.wrapping_sub(self.slots.len()))
    }

    /// Brings the slots of the unseen vertices up to date.
    pub fn fill(&self, csr: Csr<'_>, seen: &Bits) {
        const SHARE: usize = 1 << 12;
        self.nodes.clone().into_par_iter().step_by(SHARE).for_each(|first| {
            tuned(
                #[inline(always)]
                || self.fill_share(csr, first..self.nodes.end.min(first + SHARE), seen),
            )
        });
    }

    #[inline(always)]
    fn fill_share(&self, csr: Csr<'_>, nodes: Range<usize>, seen: &Bits) {
        let unseen: Vec<_> = nodes.filter(|&node| !seen.contains(node as u32)).collect();
        let targets: &[u32] = bytemuck::cast_slice(csr.targets());
        let untried = |node: usize| {
            let Range { start, end } = csr.span(Node(node as u32));
            start + self.skips[node].load(Relaxed) as usize..end
        };
        for (index, &node) in unseen.iter().enumerate() {
            if let Some(&later) = unseen.get(index + 8) {
                prefetch(&self.slots, self.place(later));
                (0..3).for_each(|line| prefetch(targets, untried(later).start + 16 * line));
            }
            let (arcs, skip) = (untried(node), &self.skips[node]);
            let skipped = seen.first_absent(&targets[arcs.clone()]).unwrap_or(arcs.len());
            skip.store(skip.load(Relaxed) + skipped as u32, Relaxed);
            let start = arcs.start + skipped;
            self.slots[self.place(node)].write(node as u32, start, &targets[start..arcs.end]);
        }
    }

    /// For a vertex that has just been found: the arcs that it has yet to try, and the next of them
    /// if its slot holds that.
    #[inline(always)]
    pub fn look_up(&self, node: Node, seen: &Bits) -> Option<(Range<usize>, Option<Next>)> {
        let place = self.nodes.contains(&node.index()).then(|| self.place(node.index()))?;
        let (arcs, held) = self.slots[place].read(node)?;
        // In a large graph `seen` is out of the cache too, so the likeliest next slots are asked
        // for before it has said which one it is.
        if self.slots.len() > 1 << 22 {
            held[..6]
                .iter()
                .for_each(|&next| prefetch_once(&self.slots, self.place(next as usize)));
        }
        let Some(position) = seen.first_absent(&held) else {
            return Some((arcs.end.min(arcs.start + HELD)..arcs.end, None));
        };
        prefetch_once(&self.slots, self.place(held[position] as usize));
        Some((arcs, Some((position, Node(held[position])))))
    }
}

fn median(values: impl Iterator<Item = u32>) -> usize {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).map_or(0, |&value| value as usize)
}
