//! The number that identifies a vertex of the graph, as opposed to a vertex of the tree.

use bytemuck::{Pod, Zeroable};

use crate::disk::flat;

/// A vertex of the graph, numbered from 0 in the order of the ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Node(pub u32);
flat!(Node);

impl Node {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
