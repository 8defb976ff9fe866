//! The depth-first search for a CSR that fits in memory. It runs on one thread, in O(n + m) time.
//!
//! Each step waits for memory twice, for a list's offset and then for the list. A table of about a
//! byte a vertex tells roughly where each list is, so that the list can be prefetched and the two
//! waits overlap. On a dense graph, `band` answers most steps without reading the list at all. On a
//! sparse graph, such as a road network, a tight loop follows each chain of degree-2 vertices.

use std::cell::OnceCell;
use std::ops::Range;

use super::band::{Band, LINE, NextNeighbour};
use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::error::Result;
use crate::base::memory::with_room;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Component, Csr, Node};

/// The search is divided into about this many phases, and the band (its cache of neighbours) is
/// refilled once in each.
const PHASES: usize = 12;

/// A compact table of the cache line on which each adjacency list starts, used only for
/// prefetching.
struct ListLocator {
    /// The cache line on which the list of every sixteenth node starts. The numbers wrap around in
    /// a huge graph, which only makes the prefetch useless.
    bases: Vec<u32>,
    /// For each node, how many cache lines after its block's base its list starts, capped at 255.
    lines: Vec<u8>,
}

impl ListLocator {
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

/// An entry of the search's stack: an ancestor of the current vertex that has arcs left to try.
/// `vertex` is its index in the order of discovery, and `start` and `length` give its untried arcs.
struct StackEntry {
    start: usize,
    length: u32,
    vertex: u32,
}

impl StackEntry {
    #[inline(always)]
    fn untried(&self) -> Range<usize> {
        self.start..self.start + self.length as usize
    }
}

/// Builds the depth-first tree of `component` from `root`. It may use `room` bytes in addition to
/// 62 bytes a vertex.
pub fn dfs(
    csr: Csr<'_>,
    root: Node,
    component: &Component,
    room: usize,
    progress: &dyn Progress,
) -> Result<Discovery> {
    let mut search = MappedDfs {
        csr,
        walk: Walk::new(root, component, progress),
        locator: OnceCell::new(),
        stack: with_room(component.size),
        step: (csr.span(root), None),
        backtracked: 0,
    };
    let (mut band, mut phase) = (Band::default(), 0..csr.len() / 256);
    let mut most_backtracked = 4 * csr.len();
    while !search.walk.is_done() {
        let seen = (!band.is_empty()).then(|| search.walk.seen.clone());
        let fill = || seen.iter().for_each(|seen| band.fill(csr, seen));
        let mut advance = || {
            tuned(
                #[inline(always)]
                || search.advance(&band, phase.end, most_backtracked),
            )
        };
        // With only one thread, `join` runs `fill` first, so the search still finds the band
        // filled.
        let hits = if band.is_empty() { advance() } else { rayon::join(fill, advance).1 };
        let MappedDfs { walk, backtracked, .. } = &search;
        if *backtracked > most_backtracked {
            let unseen_arcs = walk.unseen().iter().map(|node| csr.degree(Node(node))).sum();
            if *backtracked > 8 * unseen_arcs && remainder::fits(unseen_arcs, room) {
                break;
            }
            // Raise the limit geometrically. Every return to a hub adds all its untried arcs to
            // `backtracked`, so with a fixed increment this check could run very many times.
            most_backtracked = backtracked + (backtracked / 4).max(4 * csr.len());
        }
        let has_failed = !band.is_empty() && 2 * hits < walk.found() - phase.start;
        band.follow(csr, &walk.tree.nodes, has_failed);
        phase = walk.found()..walk.found() + csr.len().div_ceil(PHASES);
    }
    let MappedDfs { walk, .. } = search;
    drop((band, search.stack));
    remainder::finish(&csr, walk)
}

struct MappedDfs<'a> {
    csr: Csr<'a>,
    walk: Walk<'a>,
    locator: OnceCell<ListLocator>,
    stack: Vec<StackEntry>,
    /// The range of arcs that the current vertex has yet to try, and its lowest unseen neighbour if
    /// that is already known.
    step: (Range<usize>, Option<NextNeighbour>),
    /// The total number of untried arcs at the vertices that the search has backtracked to. It
    /// measures the cost of backtracking so far.
    backtracked: usize,
}

impl MappedDfs<'_> {
    /// Continues the search until the tree has `size` vertices, or `backtracked` exceeds `most`.
    /// Returns the number of steps whose next vertex came from the band.
    #[inline(always)]
    fn advance(&mut self, band: &Band, size: usize, most: usize) -> usize {
        let Self { csr, walk, locator, stack, backtracked, .. } = self;
        let (csr, targets, size) = (*csr, csr.targets(), size.min(walk.component.size));
        let usual_lines = (csr.arcs() as usize / csr.len() * 5 / 4 / LINE + 1).min(8);
        let ((mut untried, mut known), mut hits) = (self.step.clone(), 0);
        while walk.found() < size && *backtracked <= most {
            if known.is_none() {
                let list = &targets[untried.clone()];
                known = walk.seen.first_absent(bytemuck::cast_slice(list)).map(|at| (at, list[at]));
            }
            let Some((position, mut node)) = known.take() else {
                let entry = stack.pop().expect("the component is connected");
                (walk.current, untried) = (entry.vertex as usize, entry.untried());
                // Backtracking usually continues for several steps, through lists that left the
                // cache long ago. So prefetch the list of an entry further down the stack.
                let later = stack.get(stack.len().wrapping_sub(4)).unwrap_or(&entry);
                prefetch_list(&targets[later.untried()], false);
                *backtracked += untried.len();
                continue;
            };
            let (start, mut last) = (untried.start + position + 1, walk.node());
            if start < untried.end {
                let (length, vertex) = ((untried.end - start) as u32, walk.current as u32);
                stack.push(StackEntry { start, length, vertex });
            }
            walk.descend(node);
            // Follow a chain of degree-2 vertices directly. Each has only one way on, so nothing
            // needs to be pushed on the stack.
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
                    let start = locator.get_or_init(|| ListLocator::new(csr)).start(node);
                    (0..usual_lines).for_each(|line| prefetch_once(targets, start + LINE * line));
                }
                (csr.span(node), None)
            });
            match known {
                Some(_) => hits += 1,
                None => prefetch_list(&targets[untried.clone()], band.is_scattered),
            }
        }
        self.step = (untried, known);
        hits
    }
}

/// Prefetches up to 12 cache lines at the start of a list, so that their misses overlap.
#[inline(always)]
fn prefetch_list(list: &[Node], is_scattered: bool) {
    for line in 0..list.len().min(12 * LINE).div_ceil(LINE) {
        if is_scattered { prefetch_once(list, LINE * line) } else { prefetch(list, LINE * line) }
    }
}
