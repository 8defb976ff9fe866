//! What a traversal needs of a graph, whether its lists are in memory or on disk.

use super::{Csr, Node};
use crate::base::error::Result;

pub trait Adjacency: Sync {
    fn len(&self) -> usize;

    fn arcs(&self) -> u64;

    fn degree(&self, node: Node) -> usize;

    /// The first neighbours of `node`: those that can be had without reading the disk.
    fn head(&self, node: Node) -> &[Node];

    /// Passes on some of the ascending `nodes` at a time, with a view that has their whole lists.
    /// It may do so from several threads, in any order.
    fn read(&self, nodes: &[Node], each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()>;

    /// As `read`, for those of `nodes` whose heads are not their whole lists, in any order.
    fn read_rest(
        &self,
        nodes: impl Iterator<Item = Node>,
        each: &(dyn Fn(&[Node], Csr<'_>) + Sync),
    ) -> Result<()> {
        let mut unread: Vec<_> = nodes.filter(|&node| !self.is_whole(node)).collect();
        unread.sort_unstable();
        if unread.is_empty() { Ok(()) } else { self.read(&unread, each) }
    }

    /// All the lists, if they are in memory.
    fn whole(&self) -> Option<Csr<'_>> {
        None
    }

    /// Whether the head of `node` is its whole list.
    #[inline]
    fn is_whole(&self, node: Node) -> bool {
        self.head(node).len() == self.degree(node)
    }
}

impl Adjacency for Csr<'_> {
    fn len(&self) -> usize {
        Csr::len(*self)
    }

    fn arcs(&self) -> u64 {
        2 * self.edges()
    }

    #[inline]
    fn degree(&self, node: Node) -> usize {
        self.span(node).len()
    }

    #[inline]
    fn head(&self, node: Node) -> &[Node] {
        self.neighbours(node)
    }

    fn read(&self, nodes: &[Node], each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()> {
        each(nodes, *self);
        Ok(())
    }

    fn whole(&self) -> Option<Csr<'_>> {
        Some(*self)
    }

    #[inline]
    fn is_whole(&self, _: Node) -> bool {
        true
    }
}
