//! The search on a CSR that memory can hold.
//!
//! Each step waits for memory twice, for a list's offset and then for the list. A table of about a
//! byte a vertex, which tells roughly where each list is, lets the two waits overlap. On a dense
//! graph, `band` answers most steps without reading the list at all.

use std::cell::OnceCell;
use std::ops::Range;

use super::band::{Band, LINE, Next};
use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::cpu::{prefetch, prefetch_once, tuned};
use crate::base::error::Result;
use crate::base::memory::with_room;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Component, Csr, Node};

/// How many times the band is filled in a search.
const PHASES: usize = 12;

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
    let mut search = Search {
        csr,
        walk: Walk::new(root, component, progress),
        guide: OnceCell::new(),
        stack: with_room(component.size),
        step: (csr.span(root), None),
        backtracked: 0,
    };
    let (mut band, mut phase) = (Band::default(), 0..csr.len() / 256);
    let mut most_backtracked = 4 * csr.len();
    while !search.walk.is_done() {
        let seen = (!band.is_empty()).then(|| search.walk.seen.clone());
        let fill = || seen.iter().for_each(|seen| band.fill(csr, seen));
        let mut go_on = || {
            tuned(
                #[inline(always)]
                || search.go_on(&band, phase.end, most_backtracked),
            )
        };
        // On one thread, the filling comes first.
        let hits = if band.is_empty() { go_on() } else { rayon::join(fill, go_on).1 };
        let Search { walk, backtracked, .. } = &search;
        if *backtracked > most_backtracked {
            let unseen_arcs = walk.unseen().iter().map(|node| csr.degree(Node(node))).sum();
            if *backtracked > 8 * unseen_arcs && remainder::fits(unseen_arcs, room) {
                break;
            }
            // A hub adds its whole list at each return, so equal steps could be very many.
            most_backtracked = backtracked + (backtracked / 4).max(4 * csr.len());
        }
        let has_failed = !band.is_empty() && 2 * hits < walk.found() - phase.start;
        band.follow(csr, &walk.tree.nodes, has_failed);
        phase = walk.found()..walk.found() + csr.len().div_ceil(PHASES);
    }
    let Search { walk, .. } = search;
    drop((band, search.stack));
    remainder::finish(&csr, walk)
}

struct Search<'a> {
    csr: Csr<'a>,
    walk: Walk<'a>,
    guide: OnceCell<Guide>,
    stack: Vec<Fork>,
    /// The arcs that the current vertex has yet to try, and the next of them if that is known.
    step: (Range<usize>, Option<Next>),
    /// The arcs that it has come back to.
    backtracked: usize,
}

impl Search<'_> {
    /// Goes on until the tree has `size` vertices, or `backtracked` has passed `most`. Returns how
    /// many steps the band has answered.
    #[inline(always)]
    fn go_on(&mut self, band: &Band, size: usize, most: usize) -> usize {
        let Self { csr, walk, guide, stack, backtracked, .. } = self;
        let (csr, targets, size) = (*csr, csr.targets(), size.min(walk.component.size));
        let usual_lines = (csr.arcs() as usize / csr.len() * 5 / 4 / LINE + 1).min(8);
        let ((mut untried, mut known), mut hits) = (self.step.clone(), 0);
        while walk.found() < size && *backtracked <= most {
            if known.is_none() {
                let list = &targets[untried.clone()];
                known = walk.seen.first_absent(bytemuck::cast_slice(list)).map(|at| (at, list[at]));
            }
            let Some((position, mut node)) = known.take() else {
                let fork = stack.pop().expect("the component is connected");
                (walk.current, untried) = (fork.vertex as usize, fork.untried());
                // Backing up mostly goes on, through lists that have long left the cache.
                let later = stack.get(stack.len().wrapping_sub(4)).unwrap_or(&fork);
                fetch(&targets[later.untried()], false);
                *backtracked += untried.len();
                continue;
            };
            let (start, mut last) = (untried.start + position + 1, walk.node());
            if start < untried.end {
                let (length, vertex) = ((untried.end - start) as u32, walk.current as u32);
                stack.push(Fork { start, length, vertex });
            }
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
                    let start = guide.get_or_init(|| Guide::new(csr)).start(node);
                    (0..usual_lines).for_each(|line| prefetch_once(targets, start + LINE * line));
                }
                (csr.span(node), None)
            });
            match known {
                Some(_) => hits += 1,
                None => fetch(&targets[untried.clone()], band.is_scattered),
            }
        }
        self.step = (untried, known);
        hits
    }
}

/// Asks for the first cache lines of a list all at once, rather than one miss after another.
#[inline(always)]
fn fetch(list: &[Node], is_scattered: bool) {
    for line in 0..list.len().min(12 * LINE).div_ceil(LINE) {
        if is_scattered { prefetch_once(list, LINE * line) } else { prefetch(list, LINE * line) }
    }
}
