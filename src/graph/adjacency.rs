//! The interface through which traversals read a graph, whether its adjacency lists are in memory
//! or on disk.

use super::{Csr, Node};
use crate::base::error::Result;

pub trait Adjacency: Sync {
    fn len(&self) -> usize;

    fn arcs(&self) -> u64;

    fn degree(&self, node: Node) -> usize;

    /// The *head* of the list of `node`: its first neighbours, as many as are available without
    /// reading the disk.
    fn head(&self, node: Node) -> &[Node];

    /// Reads the whole adjacency lists of `nodes`, which must be in ascending order. Calls `each`
    /// on batches of the nodes, with a CSR view that holds their lists. The calls may come from
    /// several threads, in any order.
    fn read(&self, nodes: &[Node], each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()>;

    /// As `read`, but skips the nodes whose whole lists are in memory, and accepts `nodes` in any
    /// order.
    fn read_rest(
        &self,
        nodes: impl Iterator<Item = Node>,
        each: &(dyn Fn(&[Node], Csr<'_>) + Sync),
    ) -> Result<()> {
        let mut unread: Vec<_> = nodes.filter(|&node| !self.is_whole(node)).collect();
        unread.sort_unstable();
        if unread.is_empty() { Ok(()) } else { self.read(&unread, each) }
    }

    /// Whether the whole list of `node` is in memory, so that `head` returns all of it.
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

    #[inline]
    fn is_whole(&self, _: Node) -> bool {
        true
    }
}
