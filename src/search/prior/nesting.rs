//! Steps in the weights at the two ends of subtrees that lie within one another, put in order
//! without a sort.
//!
//! Each subtree takes two steps besides those of the subtrees within it. So one pass from the
//! inside gives their sizes, and one from the outside their places.

use super::weights::Step;
use crate::tree::Vertex;

/// What holds the subtrees that lie in no other: those after the centre, which come in order, and
/// the few before it, which do not.
pub const AFTER: u32 = 0;
const BEFORE: u32 = 1;
/// The change of a group.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct Nested {
    pub top: Vertex,
    pub end: Vertex,
    /// The index of the subtree that holds it. Those that one holds come in order.
    pub holder: u32,
    /// Which of the changes its ends make.
    change: u32,
    /// Its steps, and then the place for the next of them.
    size: u32,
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

    /// It changes no weight until it is raised.
    #[inline]
    pub fn push(&mut self, top: Vertex, end: Vertex, holder: u32) {
        self.subtrees.push(Nested { top, end, holder, change: 0, size: 2, next: 0 });
    }

    /// Adds a subtree that takes no steps, and only keeps those within it together.
    #[inline]
    pub fn group(&mut self, top: Vertex, end: Vertex) {
        self.subtrees.push(Nested { top, end, holder: AFTER, change: NONE, size: 0, next: 0 });
    }

    /// Raises the weight of each vertex in some of the subtrees.
    pub fn raise(&mut self, which: std::ops::Range<usize>, by: u64) {
        self.subtrees[which].iter_mut().for_each(|own| own.change = self.changes.len() as u32);
        self.changes.push([by, by.wrapping_neg()]);
    }

    /// Adds the two ends of a range that need be no subtree, and neither of which is inside one.
    /// Returns the index of the first.
    pub fn mark(&mut self, ends: [Vertex; 2]) -> usize {
        ends.into_iter().for_each(|end| self.push(end, end, AFTER));
        self.subtrees.len() - 2
    }

    /// Raises the weight of each vertex in a range that was marked.
    pub fn raise_at(&mut self, mark: usize, by: u64) {
        for (index, change) in [(mark, by), (mark + 1, by.wrapping_neg())] {
            self.subtrees[index].change = self.changes.len() as u32;
            self.changes.push([change, 0]);
        }
    }

    /// Appends all the steps, in order.
    pub fn finish(&mut self, centre: Vertex, steps: &mut Vec<Step>) {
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
        steps.resize(steps.len() + count, Step::new(Vertex::ROOT, 0));
        self.before.sort_unstable();
        for &(.., index) in &self.before {
            (subtrees[index].holder, subtrees[index].next) = (BEFORE, next);
            next += subtrees[index].size;
        }
        subtrees[AFTER as usize].next = next;
        for index in 2..subtrees.len() {
            let own = subtrees[index];
            let holder = &mut subtrees[own.holder as usize];
            let place = if own.holder == BEFORE { own.next } else { holder.next };
            holder.next += own.size;
            subtrees[index].next = place + u32::from(own.change != NONE);
            let Some(&[rise, fall]) = self.changes.get(own.change as usize) else { continue };
            steps[place as usize] = Step::new(own.top, rise);
            steps[(place + own.size - 1) as usize] = Step::new(own.end, fall);
        }
    }
}
