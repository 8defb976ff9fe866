//! Lists the weight changes at the two ends of nested subtrees in vertex order, in nearly linear
//! time.
//!
//! A subtree is a range of the preorder. Its weight rises at the start of the range and falls at
//! the end, and the changes of the subtrees inside it come between those two. So one pass from the
//! inside out counts the changes within each subtree, and one pass from the outside in gives each
//! change its position. Only the few outermost subtrees before the *centre*, the vertex that the
//! weight is spread around, need sorting.

use super::weights::WeightChange;
use crate::tree::Vertex;

/// The indices of two dummy entries, which hold the outermost subtrees. `AFTER` holds those after
/// the centre, which are added in vertex order. `finish` moves the few others, which are added in
/// no order, to `BEFORE`.
pub const AFTER: u32 = 0;
const BEFORE: u32 = 1;
/// The `change` of an entry that only groups other subtrees, and changes no weight.
const NONE: u32 = u32::MAX;

/// A subtree, as the range `top..end` of the preorder.
#[derive(Clone, Copy, Default)]
pub struct Nested {
    pub top: Vertex,
    pub end: Vertex,
    /// The index of the subtree that directly contains this one. Subtrees with the same holder are
    /// added in vertex order.
    pub holder: u32,
    /// An index into `Nesting::changes`, which has the weight changes at `top` and at `end`.
    change: u32,
    /// The number of weight changes of this subtree and of all those inside it.
    size: u32,
    /// The position in the output of the next change inside this subtree.
    next: u32,
}

#[derive(Default)]
pub struct Nesting {
    pub subtrees: Vec<Nested>,
    changes: Vec<[u64; 2]>,
    before: Vec<(Vertex, Vertex, usize)>,
}

impl Nesting {
    pub fn clear(&mut self) {
        self.subtrees.clear();
        self.subtrees.extend([Nested::default(); 2]);
        self.changes.clear();
    }

    /// Adds a subtree, whose change of weight is set later by `raise`.
    #[inline]
    pub fn push(&mut self, top: Vertex, end: Vertex, holder: u32) {
        self.subtrees.push(Nested { top, end, holder, change: 0, size: 2, next: 0 });
    }

    /// Adds a subtree that changes no weight itself, and only keeps the subtrees inside it
    /// together.
    #[inline]
    pub fn group(&mut self, top: Vertex, end: Vertex) {
        self.subtrees.push(Nested { top, end, holder: AFTER, change: NONE, size: 0, next: 0 });
    }

    /// Raises the weight of each vertex in the subtrees with these indices.
    pub fn raise(&mut self, which: std::ops::Range<usize>, by: u64) {
        self.subtrees[which]
            .iter_mut()
            .for_each(|subtree| subtree.change = self.changes.len() as u32);
        self.changes.push([by, by.wrapping_neg()]);
    }

    /// Adds a range that need not be a subtree, as one empty entry for each of its ends. Neither
    /// end may lie inside a subtree. Returns the index of the first entry, for `raise_at`.
    pub fn mark(&mut self, ends: [Vertex; 2]) -> usize {
        ends.into_iter().for_each(|end| self.push(end, end, AFTER));
        self.subtrees.len() - 2
    }

    /// Raises the weight of each vertex in a range that `mark` has added.
    pub fn raise_at(&mut self, mark: usize, by: u64) {
        for (index, change) in [(mark, by), (mark + 1, by.wrapping_neg())] {
            self.subtrees[index].change = self.changes.len() as u32;
            self.changes.push([change, 0]);
        }
    }

    /// Appends all the weight changes to `steps`, in vertex order.
    pub fn finish(&mut self, centre: Vertex, steps: &mut Vec<WeightChange>) {
        let (subtrees, mut next) = (&mut self.subtrees[..], steps.len() as u32);
        self.before.clear();
        for index in (2..subtrees.len()).rev() {
            let Nested { top, end, holder, size, .. } = subtrees[index];
            subtrees[holder as usize].size += size;
            if top <= centre && holder == AFTER {
                self.before.push((top, end, index));
            }
        }
        let count = subtrees[AFTER as usize].size as usize;
        steps.resize(steps.len() + count, WeightChange::new(Vertex::ROOT, 0));
        self.before.sort_unstable();
        for &(.., index) in &self.before {
            (subtrees[index].holder, subtrees[index].next) = (BEFORE, next);
            next += subtrees[index].size;
        }
        subtrees[AFTER as usize].next = next;
        for index in 2..subtrees.len() {
            let subtree = subtrees[index];
            let holder = &mut subtrees[subtree.holder as usize];
            let place = if subtree.holder == BEFORE { subtree.next } else { holder.next };
            holder.next += subtree.size;
            subtrees[index].next = place + u32::from(subtree.change != NONE);
            let Some(&[rise, fall]) = self.changes.get(subtree.change as usize) else { continue };
            steps[place as usize] = WeightChange::new(subtree.top, rise);
            steps[(place + subtree.size - 1) as usize] = WeightChange::new(subtree.end, fall);
        }
    }
}
