//! Builds the spanning tree of a breadth-first search that queues neighbours in ascending order. It
//! works a level at a time on all threads, in O(n + m) time plus a sort of each level.
//!
//! A vertex's parent is its neighbour with the least position in the queue. A minimum does not
//! depend on the order of evaluation, so the lists of a level may be read in any order and on any
//! thread, and from disk in the order of the file.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::dfs::Discovery;
use crate::base::error::Result;
use crate::base::memory::with_room;
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Bits, Component, Node};

/// The bytes a vertex that the search needs, not counting the tree that it returns.
pub const BFS_BYTES_A_VERTEX: usize = 16;

/// The number of vertices of a level that a thread takes at once.
const SHARE: usize = 256;

pub fn bfs(
    graph: &impl Adjacency,
    root: Node,
    component: &Component,
    progress: &dyn Progress,
) -> Result<Discovery> {
    let mut tree =
        Discovery { nodes: with_room(component.size), parents: with_room(component.size) };
    // For each newly reached vertex, the least queue position of any neighbour found so far. At the
    // end of the level, that neighbour is its parent.
    let claims: Vec<_> = (0..graph.len()).map(|_| AtomicU32::new(u32::MAX)).collect();
    let (mut seen, mut next, mut level) = (Bits::new(graph.len()), vec![root], Vec::new());
    let mut reported = 0;
    claims[root.index()].store(0, Relaxed);
    while !next.is_empty() {
        let parent = |node: &Node| claims[node.index()].load(Relaxed);
        next.par_sort_unstable_by_key(|node| (parent(node), *node));
        level.clear();
        for node in next.drain(..) {
            level.push((node, tree.nodes.len() as u32));
            seen.insert(node.0);
            tree.parents.push(parent(&node));
            tree.nodes.push(node);
        }
        level.par_sort_unstable();
        let reached = Mutex::new(&mut next);
        let visit = |lists: &mut dyn Iterator<Item = (u32, &[Node])>| {
            let mut claimed = Vec::new();
            for (place, list) in lists {
                let claim = |node: &&Node| {
                    let claim = &claims[node.index()];
                    !seen.contains(node.0)
                        && claim.load(Relaxed) > place
                        && claim.fetch_min(place, Relaxed) == u32::MAX
                };
                claimed.extend(list.iter().filter(claim));
            }
            lock(&reached).append(&mut claimed);
        };
        level.par_chunks(SHARE).for_each(|share| {
            let whole = share.iter().filter(|(node, _)| graph.is_whole(*node));
            visit(&mut whole.map(|&(node, place)| (place, graph.head(node))));
        });
        let place = |node: Node| level[level.partition_point(|entry| entry.0 < node)].1;
        graph.read_rest(level.iter().map(|entry| entry.0), &|nodes, csr| {
            visit(&mut nodes.iter().map(|&node| (place(node), csr.neighbours(node))));
        })?;
        if tree.nodes.len() > reported + (1 << 14) || next.is_empty() {
            progress.advance(
                (tree.nodes.len() - std::mem::replace(&mut reported, tree.nodes.len())) as u64,
            );
        }
    }
    Ok(tree)
}
