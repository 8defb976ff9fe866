//! The search on a CSR that memory can hold.
//!
//! Each step waits for memory twice, for a list's offset and then for the list. A table of about a
//! byte a vertex, which tells roughly where each list is, lets the two waits overlap.

use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::cpu::{prefetch_once, tuned};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Component, Csr, Node};

/// The nodes in a cache line.
const LINE: usize = 16;

/// The cache line on which each list starts.
struct Guide {
    /// For each sixteenth vertex. They wrap in a huge graph, which only spoils the hint.
    bases: Vec<u32>,
    /// From that base, as far as a byte can say.
    lines: Vec<u8>,
}

impl Guide {
    fn new(csr: Csr<'_>) -> Self {
        let (line, blocks) = (|offset: u64| offset / LINE as u64, csr.offsets().chunks(16));
        let mut lines = Vec::with_capacity(csr.offsets().len());
        for block in blocks.clone() {
            lines
                .extend(block.iter().map(|&offset| (line(offset) - line(block[0])).min(255) as u8));
        }
        Self { bases: blocks.map(|block| line(block[0]) as u32).collect(), lines }
    }

    #[inline(always)]
    fn start(&self, node: Node) -> usize {
        LINE * (self.bases[node.index() / 16] as usize + usize::from(self.lines[node.index()]))
    }
}

/// Searches a component from `root`. It may use `room` bytes besides 14 a vertex.
pub fn dfs(
    csr: Csr<'_>,
    root: Node,
    component: &Component,
    room: usize,
    progress: &dyn Progress,
) -> Result<Discovery> {
    let mut walk = Walk::new(root, component, progress);
    tuned(
        #[inline(always)]
        || search(csr, &mut walk, room),
    );
    remainder::finish(&csr, walk)
}

/// Goes on until the search is done, or the remainder would be quicker.
#[inline(always)]
fn search(csr: Csr<'_>, walk: &mut Walk<'_>, room: usize) {
    let guide = Guide::new(csr);
    let usual_lines = (csr.arcs() as usize / csr.len() * 5 / 4 / LINE + 1).min(8);
    // For each vertex of the tree, how many neighbours it has yet to try.
    let mut untried: Vec<u32> = Vec::with_capacity(walk.component.size);
    let mut list = csr.neighbours(walk.node());
    untried.push(0);
    let (mut unseen_arcs, mut backtracked) = (2 * walk.component.edges as usize - list.len(), 0);
    while !walk.is_done() {
        if let Some(position) = walk.seen.first_absent(bytemuck::cast_slice(list)) {
            let node = list[position];
            let start = guide.start(node);
            (0..usual_lines).for_each(|line| prefetch_once(csr.targets(), start + LINE * line));
            untried[walk.current] = (list.len() - position - 1) as u32;
            untried.push(0);
            walk.descend(node);
            walk.report(walk.found());
            list = csr.neighbours(node);
            unseen_arcs -= list.len();
            for line in usual_lines..list.len().min(16 * LINE) / LINE {
                prefetch_once(list, LINE * line);
            }
        } else {
            walk.ascend();
            let whole = csr.neighbours(walk.node());
            list = &whole[whole.len() - untried[walk.current] as usize..];
            backtracked += list.len();
            if backtracked > 8 * unseen_arcs + csr.len() && remainder::fits(unseen_arcs, room) {
                return;
            }
        }
    }
}
