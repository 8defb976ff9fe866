//! Depth-first search with an explicit stack: O(n + m) time and at most 28 bytes a vertex.

use crate::base::prefetch::prefetch;
use crate::base::progress::Progress;
use crate::graph::{Bits, Csr, Node};

/// A tree in the order of its discovery, so parents come first.
pub struct Discovery {
    pub nodes: Vec<Node>,
    /// As indices into `nodes`. The root is its own parent.
    pub parents: Vec<u32>,
}

/// Searches from `root`, trying neighbours in ascending order. Its component has `size` vertices.
#[inline(never)]
pub fn dfs(csr: Csr<'_>, root: Node, size: usize, progress: &dyn Progress) -> Discovery {
    const REPORT_EVERY: usize = 1 << 16;
    let mut tree = Discovery { nodes: Vec::with_capacity(size), parents: Vec::with_capacity(size) };
    let mut seen = Bits::new(csr.len());
    // The neighbours that each ancestor of `current` has yet to try.
    let mut stack: Vec<&[Node]> = Vec::with_capacity(size);
    let (mut current, mut untried) = (0, std::slice::from_ref(&root));
    while tree.nodes.len() < size {
        if let Some(position) = first_unseen(untried, &seen) {
            let node = untried[position];
            stack.push(&untried[position + 1..]);
            untried = csr.neighbours(node);
            fetch(untried);
            seen.insert(node.0);
            tree.parents.push(std::mem::replace(&mut current, tree.nodes.len() as u32));
            tree.nodes.push(node);
            if tree.nodes.len().is_multiple_of(REPORT_EVERY) {
                progress.advance(REPORT_EVERY as u64);
            }
        } else {
            let Some(rest) = stack.pop() else { break };
            // Backtracking mostly goes on, through lists that have long left the cache.
            fetch(stack.get(stack.len().wrapping_sub(4)).unwrap_or(&rest));
            (current, untried) = (tree.parents[current as usize], rest);
        }
    }
    progress.advance((size % REPORT_EVERY) as u64);
    tree
}

/// Most neighbours have been seen, so they are tested four at a time.
#[inline]
fn first_unseen(list: &[Node], seen: &Bits) -> Option<usize> {
    let all_seen =
        |four: &&[Node; 4]| four.iter().fold(true, |all, node| all & seen.contains(node.0));
    let skipped = 4 * list.as_chunks().0.iter().take_while(all_seen).count();
    list[skipped..]
        .iter()
        .position(|node| !seen.contains(node.0))
        .map(|position| skipped + position)
}

/// Asks for the first cache lines of a list all at once, rather than one miss after another.
fn fetch(list: &[Node]) {
    (0..list.len().min(128) + 15).step_by(16).for_each(|index| prefetch(list, index));
}
