//! Roots a component that is already a tree, in O(n) time.
//!
//! Every kind of search would find the same tree, with each vertex's children in ascending order. A
//! breadth-first search is the quickest, since its queue tells which lists to prefetch.

use std::iter::successors;

use super::dfs::Discovery;
use crate::base::cpu::prefetch;
use crate::base::memory::{with_room, zeroed};
use crate::base::progress::Progress;
use crate::graph::{Csr, Node};

/// Roots the component of `root` there. Returns `None` unless the component is a tree of exactly
/// `size` vertices.
pub fn acyclic(
    csr: Csr<'_>,
    root: Node,
    size: usize,
    progress: &dyn Progress,
) -> Option<Discovery> {
    let (mut nodes, mut parents) = (with_room(size), with_room(size));
    nodes.push(root);
    parents.push(0);
    for first in (0..size).step_by(1 << 14) {
        let share = first..size.min(first + (1 << 14));
        progress.advance(share.len() as u64);
        for index in share {
            if let Some(coming) = nodes[index..].first_chunk::<24>() {
                prefetch(csr.offsets(), coming[23].index());
                prefetch(csr.neighbours(coming[11]), 0);
            }
            let list = csr.neighbours(*nodes.get(index)?);
            // There is no set of seen vertices, so on a cycle the queue would grow for ever. Give
            // up once it would exceed `size`.
            if nodes.len() + list.len() > size + usize::from(index > 0) {
                return None;
            }
            let parent = nodes[parents[index] as usize];
            for &child in list.iter().filter(|&&next| next != parent) {
                nodes.push(child);
                parents.push(index as u32);
            }
        }
    }
    Some(Discovery { nodes, parents })
}

impl Discovery {
    /// An end of a longest path of the tree: the vertex farthest from the vertex that is farthest
    /// from the root. Ties go to the lowest node.
    pub fn peripheral(&self) -> Node {
        let (mut distances, mut far): (Vec<u32>, _) = (zeroed(self.nodes.len()), 0);
        for _ in 0..2 {
            distances.fill(u32::MAX);
            let up = |&index: &usize| (index > 0).then(|| self.parents[index] as usize);
            successors(Some(far), up).zip(0..).for_each(|(index, steps)| distances[index] = steps);
            let mut best = 0;
            for (index, (&parent, node)) in self.parents.iter().zip(&self.nodes).enumerate() {
                distances[index] = distances[index].min(distances[parent as usize] + 1);
                let rank = u64::from(distances[index]) << 32 | u64::from(!node.0);
                if rank >= best {
                    (best, far) = (rank, index);
                }
            }
        }
        self.nodes[far]
    }
}
