//! Rooting a component that is a tree already.
//!
//! Every search finds that tree, with each vertex's children in ascending order. A queue is the
//! quickest, since it knows which lists it will read next.

use super::dfs::Discovery;
use crate::base::cpu::prefetch;
use crate::base::memory::with_room;
use crate::base::progress::Progress;
use crate::graph::{Csr, Node};

pub fn acyclic(csr: Csr<'_>, root: Node, size: usize, progress: &dyn Progress) -> Discovery {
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
            let parent = nodes[parents[index] as usize];
            for &child in csr.neighbours(nodes[index]).iter().filter(|&&next| next != parent) {
                nodes.push(child);
                parents.push(index as u32);
            }
        }
    }
    Discovery { nodes, parents }
}
