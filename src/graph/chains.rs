//! A short cut through the middle of a deep breadth-first search.
//!
//! Most vertices of a road network have two neighbours, and their ids run along the road. A plain
//! search comes back to each such *chain* at every level, when it has left the cache. This one marks
//! a chain at once, and notes the level at which it will arrive at the other end. That gives every
//! other vertex its true level, but not those within a chain, one of which may be the farthest. So
//! the search keeps an earlier state, and hands that back for the last levels to be done plainly.

use super::{Bits, Csr, Node};
use crate::base::cpu::prefetch;

/// The most levels that an arrival lies ahead.
const AHEAD: usize = 32;
/// A step along a chain to an id further off than this would wait for memory.
const NEAR: u32 = 64;

/// A search between two levels.
#[derive(Clone)]
pub struct Front {
    pub seen: Bits,
    /// The last level. Its vertices are seen, but not yet counted.
    pub level: Vec<Node>,
    pub vertices: usize,
    pub arcs: u64,
}

#[derive(Clone)]
struct Search {
    front: Front,
    depth: usize,
    /// By their depth, which wraps around. They may have been seen by then.
    arrivals: [Vec<Node>; AHEAD],
}

/// Takes a search on to some level of its component, at best one near the end. It stops early at a
/// level of more than `widest` vertices. `report` hears the arcs that are done.
pub fn skip_ahead(csr: Csr<'_>, front: Front, widest: usize, report: &mut dyn FnMut(u64)) -> Front {
    let mut search = Search { front, depth: 0, arrivals: Default::default() };
    let (mut earlier, mut later) = (search.clone(), search.clone());
    while search.front.level.len() <= widest {
        search.step(csr, AHEAD);
        if search.front.level.is_empty() {
            if search.is_settled() {
                break;
            }
        } else if search.depth >= later.depth + AHEAD
            && search.front.vertices >= later.front.vertices + csr.len() / 128
        {
            earlier = std::mem::replace(&mut later, search.clone());
            report(earlier.front.arcs);
        }
    }
    while !earlier.is_settled() {
        earlier.step(csr, 1);
    }
    earlier.front
}

impl Search {
    fn is_settled(&self) -> bool {
        self.arrivals.iter().all(Vec::is_empty)
    }

    /// Goes on to the next level, and follows chains for up to `longest` edges.
    fn step(&mut self, csr: Csr<'_>, longest: usize) {
        let Front { seen, level, vertices, arcs } = &mut self.front;
        let (mut within, mut degrees) = (0, 0);
        for (index, &node) in level.iter().enumerate() {
            if let Some(coming) = level[index..].first_chunk::<12>() {
                let (far, near) = (coming[11].index(), csr.neighbours(coming[5]));
                prefetch(&seen.words, far / 64);
                for line in [-1, 0, 1] {
                    prefetch(csr.offsets(), far.wrapping_add_signed(8 * line));
                    prefetch(near, 0usize.wrapping_add_signed(16 * line));
                }
            }
            degrees += csr.span(node).len();
            'chains: for &first in csr.neighbours(node) {
                let (mut last, mut next) = (node, first);
                for edges in 1.. {
                    if seen.contains(next.0) {
                        continue 'chains;
                    }
                    if edges < longest
                        && last.0.abs_diff(next.0) <= NEAR
                        && let &[a, b] = csr.neighbours(next)
                    {
                        seen.insert(next.0);
                        (last, next, within) = (next, Node(a.0 ^ b.0 ^ last.0), within + 1);
                    } else {
                        self.arrivals[(self.depth + edges) % AHEAD].push(next);
                        continue 'chains;
                    }
                }
            }
        }
        *vertices += level.len() + within;
        *arcs += (degrees + 2 * within) as u64;
        self.depth += 1;
        level.clear();
        std::mem::swap(level, &mut self.arrivals[self.depth % AHEAD]);
        level.retain(|node| seen.add(node.0));
    }
}
