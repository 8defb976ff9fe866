//! The search on a CSR that memory can hold.
//!
//! Each step waits for memory twice, for a list's offset and then for the list. A table of about a
//! byte a vertex, which tells roughly where each list is, lets the two waits overlap. On a dense
//! graph, `band` answers most steps without reading the list at all.

use std::cell::LazyCell;
use std::ops::Range;

use super::band::Band;
use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::error::Result;
use crate::base::memory::with_room;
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

/// An ancestor of the current vertex, by its index in the tree, with the arcs that it has yet to try.
struct Fork {
    start: usize,
    length: u32,
    vertex: u32,
}

impl Fork {
    #[inline(always)]
    fn untried(&self) -> Range<usize> {
        self.start..self.start + self.length as usize
    }
}

/// Searches a component from `root`. It may use `room` bytes besides 62 a vertex.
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
    let (guide, mut band) = (LazyCell::new(|| Guide::new(csr)), Band::new(csr));
    let usual_lines = (csr.arcs() as usize / csr.len() * 5 / 4 / LINE + 1).min(8);
    let mut stack: Vec<Fork> = with_room(walk.component.size);
    let (mut untried, mut known) = (csr.span(walk.node()), None);
    let (mut backtracked, mut next_count) = (0, 4 * csr.len());
    let targets = csr.targets();
    while !walk.is_done() {
        if known.is_none() {
            let list = &targets[untried.clone()];
            known = walk.seen.first_absent(bytemuck::cast_slice(list)).map(|at| (at, list[at]));
        }
        if let Some((position, mut node)) = known.take() {
            let (start, mut last) = (untried.start + position + 1, walk.node());
            if start < untried.end {
                let (length, vertex) = ((untried.end - start) as u32, walk.current as u32);
                stack.push(Fork { start, length, vertex });
            }
            band.keep_up(csr, &walk.tree.nodes, &walk.seen);
            walk.descend(node);
            // A chain leaves no choice, and nothing to come back to.
            while !band.is_scattered
                && let &[a, b] = csr.neighbours(node)
                && let next = Node(a.0 ^ b.0 ^ last.0)
                && !walk.seen.contains(next.0)
            {
                walk.descend(next);
                (last, node) = (node, next);
            }
            walk.report(walk.found());
            (untried, known) = band.look_up(node, &walk.seen).unwrap_or_else(|| {
                if band.is_scattered {
                    let start = guide.start(node);
                    (0..usual_lines).for_each(|line| prefetch_once(targets, start + LINE * line));
                }
                (csr.span(node), None)
            });
            if known.is_none() {
                fetch(&targets[untried.clone()], band.is_scattered);
            }
        } else {
            let fork = stack.pop().expect("the component is connected");
            (walk.current, untried) = (fork.vertex as usize, fork.untried());
            // Backing up mostly goes on, through lists that have long left the cache.
            let later = stack.get(stack.len().wrapping_sub(4)).unwrap_or(&fork);
            fetch(&targets[later.untried()], false);
            backtracked += untried.len();
            // The arcs of the unseen vertices take a pass to count.
            if backtracked > next_count {
                let unseen_arcs = walk.unseen().iter().map(|node| csr.degree(Node(node))).sum();
                if backtracked > 8 * unseen_arcs && remainder::fits(unseen_arcs, room) {
                    return;
                }
                // A hub adds its whole list at each return, so equal steps could be very many.
                next_count = backtracked + (backtracked / 4).max(4 * csr.len());
            }
        }
    }
}

/// Asks for the first cache lines of a list all at once, rather than one miss after another.
#[inline(always)]
fn fetch(list: &[Node], is_scattered: bool) {
    for line in 0..list.len().min(12 * LINE).div_ceil(LINE) {
        if is_scattered { prefetch_once(list, LINE * line) } else { prefetch(list, LINE * line) }
    }
}
