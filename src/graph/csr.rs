//! A borrowed view of a graph in compressed sparse row (CSR) form: all the adjacency lists end to
//! end, and the offset at which each starts.

use std::ops::Range;

use super::Node;

/// A view of all of a graph's adjacency lists, or of a consecutive range of them.
#[derive(Clone, Copy, Default)]
pub struct Csr<'a> {
    offsets: &'a [u64],
    /// The position of `targets[0]` among all the graph's arcs. It is 0 unless the view is partial.
    first: usize,
    targets: &'a [Node],
}

impl<'a> Csr<'a> {
    /// A view with the offsets of the whole graph, but only the lists in `targets`. `first` is the
    /// position of `targets[0]` among all the graph's arcs.
    pub fn part(offsets: &'a [u64], first: usize, targets: &'a [Node]) -> Self {
        Self { offsets, first, targets }
    }

    pub fn len(self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edges(self) -> u64 {
        self.offsets[self.len()] / 2
    }

    /// Half the number of arcs in this view, for reporting progress in edges. It is rounded so that
    /// the views of a whole pass add up to exactly the number of edges.
    pub fn edges_held(self) -> u64 {
        ((self.first + self.targets.len()) / 2 - self.first / 2) as u64
    }

    pub fn offsets(self) -> &'a [u64] {
        self.offsets
    }

    pub fn targets(self) -> &'a [Node] {
        self.targets
    }

    /// The range of `targets` that holds the neighbours of `node`.
    #[inline]
    pub fn span(self, node: Node) -> Range<usize> {
        let at = |index: usize| self.offsets[index] as usize - self.first;
        at(node.index())..at(node.index() + 1)
    }

    /// The neighbours of `node`, in ascending order.
    #[inline]
    pub fn neighbours(self, node: Node) -> &'a [Node] {
        &self.targets[self.span(node)]
    }
}
