//! Components and farthest vertices, by Beamer's direction-optimising breadth-first search.
//!
//! While the frontier is small, it looks at its neighbours. Once it touches much of the graph, each
//! unseen vertex looks for one seen neighbour instead, in parallel. O(n + m) time, and a bit a
//! vertex besides two frontiers.

use rayon::prelude::*;

use super::bits::{Bits, ones};
use super::{Csr, Node};

pub struct Components {
    pub count: u64,
    /// The size of the largest, which on a tie is the one with the lowest node.
    pub largest: usize,
    /// Its vertex farthest from its lowest node.
    pub far: Node,
}

struct Bfs<'a> {
    csr: Csr<'a>,
    seen: Bits,
    unseen_arcs: usize,
    frontier: Vec<Node>,
    next: Vec<Node>,
}

impl<'a> Bfs<'a> {
    fn new(csr: Csr<'a>) -> Self {
        let unseen_arcs = 2 * csr.edges() as usize;
        Self {
            csr,
            seen: Bits::new(csr.len()),
            unseen_arcs,
            frontier: Vec::new(),
            next: Vec::new(),
        }
    }

    /// Visits the component of `source`. Returns its size and the farthest vertex, ties going to
    /// the lowest degree and then the lowest node.
    fn visit(&mut self, source: Node) -> (usize, Node) {
        let csr = self.csr;
        self.seen.insert(source.0);
        self.next.push(source);
        let mut size = 0;
        loop {
            std::mem::swap(&mut self.frontier, &mut self.next);
            self.next.clear();
            size += self.frontier.len();
            let arcs: usize = self.frontier.iter().map(|&node| csr.neighbours(node).len()).sum();
            self.unseen_arcs -= arcs;
            if arcs > 1 << 10 && arcs > (self.unseen_arcs + csr.len()) / 14 {
                self.step_inward();
            } else {
                self.step_outward();
            }
            if self.next.is_empty() {
                let farthest =
                    self.frontier.iter().min_by_key(|&&node| (csr.neighbours(node).len(), node));
                return (size, farthest.copied().unwrap_or(source));
            }
        }
    }

    fn step_outward(&mut self) {
        for &node in &self.frontier {
            for &neighbour in self.csr.neighbours(node) {
                if !self.seen.contains(neighbour.0) {
                    self.seen.insert(neighbour.0);
                    self.next.push(neighbour);
                }
            }
        }
    }

    /// A seen neighbour of an unseen vertex can only be in the frontier.
    fn step_inward(&mut self) {
        let (csr, seen) = (self.csr, &self.seen);
        let is_reached = |node: &u32| {
            (*node as usize) < csr.len()
                && csr.neighbours(Node(*node)).iter().any(|other| seen.contains(other.0))
        };
        let reach = |(index, word): (usize, &u64)| {
            ones(index, !word).filter(is_reached).fold(0, |word, node| word | 1 << (node % 64))
        };
        let reached = Bits { words: seen.words.par_iter().enumerate().map(reach).collect() };
        self.next.extend(reached.iter().map(Node));
        self.seen.words.iter_mut().zip(reached.words).for_each(|(seen, reached)| *seen |= reached);
    }
}

pub fn components(csr: Csr<'_>) -> Components {
    let mut bfs = Bfs::new(csr);
    let (mut count, mut largest, mut far) = (0, 0, Node(0));
    for node in (0..csr.len() as u32).map(Node) {
        if !bfs.seen.contains(node.0) {
            let (size, farthest) = bfs.visit(node);
            count += 1;
            if size > largest {
                (largest, far) = (size, farthest);
            }
        }
    }
    Components { count, largest, far }
}

/// The vertex farthest from `source`, ties going to the lowest degree and then the lowest node; and
/// the component that they are in.
pub fn farthest(csr: Csr<'_>, source: Node) -> (Node, Bits) {
    let mut bfs = Bfs::new(csr);
    (bfs.visit(source).1, bfs.seen)
}
