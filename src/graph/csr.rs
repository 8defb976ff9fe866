//! A view of adjacency lists that lie end to end.

use std::ops::Range;

use super::Node;

/// A graph's compressed sparse rows, or some of them.
#[derive(Clone, Copy, Default)]
pub struct Csr<'a> {
    offsets: &'a [u64],
    /// The offset of the first of `targets`.
    first: usize,
    targets: &'a [Node],
}

impl<'a> Csr<'a> {
    /// A view that has only the lists within `targets`, which start at the offset `first`.
    pub fn part(offsets: &'a [u64], first: usize, targets: &'a [Node]) -> Self {
        Self { offsets, first, targets }
    }

    pub fn len(self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edges(self) -> u64 {
        self.offsets[self.len()] / 2
    }

    /// The share of the edges that this view stands for. Those of all parts add up exactly.
    pub fn edges_held(self) -> u64 {
        ((self.first + self.targets.len()) / 2 - self.first / 2) as u64
    }

    pub fn offsets(self) -> &'a [u64] {
        self.offsets
    }

    pub fn targets(self) -> &'a [Node] {
        self.targets
    }

    /// Where the list of `node` is in the targets.
    #[inline]
    pub fn span(self, node: Node) -> Range<usize> {
        let at = |index: usize| self.offsets[index] as usize - self.first;
        at(node.index())..at(node.index() + 1)
    }

    /// In ascending order.
    #[inline]
    pub fn neighbours(self, node: Node) -> &'a [Node] {
        &self.targets[self.span(node)]
    }
}
