//! Speeds up the middle levels of a deep breadth-first search, by crossing chains of degree-2
//! vertices at once.
//!
//! Most vertices of a road network have two neighbours, and their ids run along the road. A plain
//! BFS advances one vertex along each such *chain* at every level, by which time the chain has left
//! the cache. This search marks a whole chain as seen at once, and schedules an *arrival* at its
//! other end for the right later level.
//!
//! Every vertex outside the chains gets its true level, but the vertices inside them do not, and
//! one of those may be the farthest. So the search keeps checkpoints, each an O(n)-bit copy, and
//! returns a state from before the end. The caller does the last levels with a plain BFS.

use super::{Bits, Csr, Node};
use crate::base::cpu::prefetch;

/// The most edges of a chain that are crossed at once, and so the most levels ahead that an arrival
/// can be scheduled.
const AHEAD: usize = 32;
/// A chain is followed only while consecutive nodes differ by at most this much. A longer jump
/// would probably miss the cache.
const NEAR: u32 = 64;

/// The state of a breadth-first search between two levels.
#[derive(Clone)]
pub struct BfsState {
    pub seen: Bits,
    /// The vertices of the latest level. They are in `seen`, but are not yet counted in `vertices`
    /// and `arcs`.
    pub level: Vec<Node>,
    pub vertices: usize,
    pub arcs: u64,
}

#[derive(Clone)]
struct ChainBfs {
    state: BfsState,
    depth: usize,
    /// A ring buffer: `arrivals[depth % AHEAD]` has the vertices that the search will reach at
    /// `depth`. Some may have been seen by another route before then.
    arrivals: [Vec<Node>; AHEAD],
}

/// Advances a breadth-first search to a later level of its component, ideally one near the end. It
/// stops early at a level of more than `widest` vertices. `report` is called from time to time with
/// the number of arcs scanned so far.
pub fn skip_ahead(
    csr: Csr<'_>,
    state: BfsState,
    widest: usize,
    report: &mut dyn FnMut(u64),
) -> BfsState {
    let mut search = ChainBfs { state, depth: 0, arrivals: Default::default() };
    let (mut earlier, mut later) = (search.clone(), search.clone());
    while search.state.level.len() <= widest {
        search.step(csr, AHEAD);
        if search.state.level.is_empty() {
            if search.is_settled() {
                break;
            }
        } else if search.depth >= later.depth + AHEAD
            && search.state.vertices >= later.state.vertices + csr.len() / 128
        {
            earlier = std::mem::replace(&mut later, search.clone());
            report(earlier.state.arcs);
        }
    }
    while !earlier.is_settled() {
        earlier.step(csr, 1);
    }
    earlier.state
}

impl ChainBfs {
    fn is_settled(&self) -> bool {
        self.arrivals.iter().all(Vec::is_empty)
    }

    /// Advances by one level, following each chain for up to `longest` edges.
    fn step(&mut self, csr: Csr<'_>, longest: usize) {
        let BfsState { seen, level, vertices, arcs } = &mut self.state;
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
