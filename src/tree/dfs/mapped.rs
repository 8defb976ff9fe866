//! The search on a CSR that memory can hold.
//!
//! Each step waits for memory twice, for a list's offset and then for the list. A table of about a
//! byte a vertex, which tells roughly where each list is, lets the two waits overlap. On a dense
//! graph, `band` answers most steps without reading the list at all.

use super::band::Band;
use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::cpu::{prefetch_once, tuned};
use crate::base::error::Result;
use crate::base::memory::zeroed;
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

/// Searches a component from `root`. It may use `room` bytes besides 50 a vertex.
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
    let (guide, mut band) = (Guide::new(csr), Band::new(csr));
    let usual_lines = (csr.arcs() as usize / csr.len() * 5 / 4 / LINE + 1).min(8);
    // For each vertex of the tree, how many of its neighbours it has tried.
    let mut tried: Vec<u32> = zeroed(walk.component.size);
    let mut unseen_arcs = 2 * walk.component.edges as usize - csr.degree(walk.node());
    let (mut next, mut backtracked) = (Err(0), 0);
    while !walk.is_done() {
        let found: Result<_, ()> = next.or_else(
            #[inline(always)]
            |skip: usize| {
                let list = csr.neighbours(walk.node()).get(skip..).unwrap_or_default();
                for line in 0..list.len().min(16 * LINE).div_ceil(LINE) {
                    prefetch_once(list, LINE * line);
                }
                let position = walk.seen.first_absent(bytemuck::cast_slice(list)).ok_or(())?;
                Ok((skip + position, list[position]))
            },
        );
        if let Ok((position, node)) = found {
            tried[walk.current] = position as u32 + 1;
            band.keep_up(csr, &walk.tree.nodes, &walk.seen);
            walk.descend(node);
            walk.report(walk.found());
            unseen_arcs -= csr.degree(node);
            next = band.look_up(node, &walk.seen);
            if next == Err(0) {
                let start = guide.start(node);
                (0..usual_lines).for_each(|line| prefetch_once(csr.targets(), start + LINE * line));
            }
        } else {
            walk.ascend();
            next = Err(tried[walk.current] as usize);
            backtracked += csr.degree(walk.node()) - tried[walk.current] as usize;
            if backtracked > 8 * unseen_arcs + csr.len() && remainder::fits(unseen_arcs, room) {
                return;
            }
        }
    }
}
