//! A cache of the neighbours that the depth-first search will most likely try next. The search runs
//! on one thread and mostly waits for memory, so on a dense graph the other threads fill this cache
//! meanwhile.
//!
//! The search takes the lowest unseen neighbour, so on a graph whose edges join ids at random it
//! works its way up through the ids. At any time, most of its steps fall within one range of nodes,
//! the *band*. Each node of the band has a *slot*: one cache line, at a computable address, with
//! the part of its list that starts at its first unseen neighbour. A step then waits for memory
//! once, and tests few neighbours. The cache takes 36 bytes a vertex.
//!
//! A vertex that has been seen stays seen, so a stale slot gives the same answer as a fresh one.
//! The tree therefore does not depend on how far the filling threads have got.
//!
//! It gains most when the graph is far larger than the processor's cache. On the graphs of
//! `generate social` with 3 and 10 million vertices and 120 million edges, the search is 1.2 times as
//! fast as without it on two cores. With 1 million vertices it gains nothing.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};

use rayon::prelude::*;

use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::memory::with_room;
use crate::graph::{Adjacency, Bits, Csr, Node};

/// The number of nodes in a 64-byte cache line.
pub const LINE: usize = 16;
/// The number of neighbours that a slot holds.
const HELD: usize = 13;
/// The number of low bits of a slot's `rest` that hold a length. A list whose length does not fit
/// is not cached.
const LENGTH_BITS: u32 = 24;
/// The value of `rest` in a slot that holds nothing, or that is being written.
const EMPTY: u64 = 0;

#[derive(Default)]
#[repr(C, align(64))]
struct CacheSlot {
    /// The range of the CSR's arcs from `held[0]` to the end of the list, packed as
    /// `start << LENGTH_BITS | length`. It determines the other fields, so it also acts as a
    /// sequence lock: a reader that sees the same value before and after has read a consistent
    /// slot.
    rest: AtomicU64,
    node: AtomicU32,
    held: [AtomicU32; HELD],
}

impl CacheSlot {
    #[inline(always)]
    fn write(&self, node: u32, start: usize, rest: &[u32]) {
        self.rest.store(EMPTY, Relaxed);
        fence(Release);
        self.node.store(node, Relaxed);
        // Pad a short list with the vertex itself. The vertex is always seen by the time that its
        // slot is read, so the padding is never taken for an unseen neighbour.
        let held = rest.first_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn::<_, HELD, _>(|at| rest.get(at).copied().unwrap_or(node))
        });
        self.held.iter().zip(held).for_each(|(entry, next)| entry.store(next, Relaxed));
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

/// A vertex's lowest unseen neighbour: its index among the vertex's untried arcs, and its node.
pub type NextNeighbour = (usize, Node);

#[derive(Default)]
pub struct Band {
    /// One slot for every two nodes: node `v` shares its slot with node `v + slots.len()`. Only one
    /// of the two is in the band at a time.
    slots: Vec<CacheSlot>,
    /// The band: the range of nodes that are cached now.
    nodes: Range<usize>,
    /// For each node, how many neighbours at the start of its list are known to be seen.
    skips: Vec<AtomicU32>,
    /// Whether the lists are long and the search's recent steps jumped between distant nodes. That
    /// is false on a mesh or within a community, where the cache would not help.
    pub is_scattered: bool,
}

impl Band {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Moves the band to the nodes that the search has visited lately, or empties it if caching is
    /// unlikely to help. `found` has the nodes in the order of their discovery. `has_failed` says
    /// that the band had too few hits in the last phase.
    pub fn follow(&mut self, csr: Csr<'_>, found: &[Node], has_failed: bool) {
        let (nodes, degree) = (csr.len(), csr.arcs() as usize / csr.len());
        let recent = &found[found.len().saturating_sub(255)..];
        let jump = median(recent.windows(2).map(|step| step[0].0.abs_diff(step[1].0)));
        // A list that is shorter than a cache line gains nothing from a slot.
        self.is_scattered = degree >= LINE && 16 * jump * degree > nodes;
        if !self.is_scattered || has_failed {
            self.nodes = 0..0;
            return;
        }
        let length = nodes.div_ceil(2);
        if self.slots.is_empty() {
            (self.slots, self.skips) = (with_room(length), with_room(nodes));
            self.slots.par_extend((0..length).into_par_iter().map(|_| CacheSlot::default()));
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

    /// Rewrites the cache slot of every unseen node in the band, in parallel, so that it starts at
    /// the node's first unseen neighbour.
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

    /// Looks up a node that the search has just reached. Returns the range of arcs that it has yet
    /// to try, and its lowest unseen neighbour if the slot holds that. Returns `None` if the node
    /// is not cached.
    #[inline(always)]
    pub fn look_up(
        &self,
        node: Node,
        seen: &Bits,
    ) -> Option<(Range<usize>, Option<NextNeighbour>)> {
        let place = self.nodes.contains(&node.index()).then(|| self.place(node.index()))?;
        let (arcs, held) = self.slots[place].read(node)?;
        // In a large graph, testing `seen` misses the processor's cache too. So prefetch the slots
        // of the first six candidates before the test says which one is next.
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
