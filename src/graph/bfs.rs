//! Finds components and farthest vertices, by Beamer's direction-optimising breadth-first search.
//!
//! While the frontier is small, the search scans the frontier's neighbours (an *outward*, or
//! top-down, step). Once the frontier touches much of the graph, each unseen vertex looks for one
//! seen neighbour instead, in parallel (an *inward*, or bottom-up, step). The cost is O(n + m)
//! time, and one bit a vertex besides two frontiers.
//!
//! If only the start of each adjacency list is in memory, a level does what it can with those
//! starts. It then reads the lists that it still needs as one batch, in the order of the file. So a
//! graph with many levels, such as a mesh, takes many small batches of reads instead of a few
//! passes.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::bits::{Bits, ones};
use super::list_file::GAP;
use super::{Adjacency, Node};
use crate::base::cpu::{prefetch, tuned};
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::base::progress::Progress;

pub struct Components {
    pub count: u64,
    /// The vertex of the largest component that is farthest from that component's lowest node. If
    /// components tie for largest, the one with the lowest node is used.
    pub far: Node,
}

struct Bfs<'a, A> {
    graph: &'a A,
    progress: &'a dyn Progress,
    seen: Bits,
    unseen_arcs: u64,
    /// The value of `unseen_arcs` when progress was last reported.
    reported: u64,
    frontier: Vec<Node>,
    next: Vec<Node>,
}

impl<'a, A: Adjacency> Bfs<'a, A> {
    fn new(graph: &'a A, progress: &'a dyn Progress) -> Self {
        let (seen, arcs) = (Bits::new(graph.len()), graph.arcs());
        let (frontier, next) = (Vec::new(), Vec::new());
        Self { graph, progress, seen, unseen_arcs: arcs, reported: arcs, frontier, next }
    }

    /// Visits the component of `source`. Returns the component's size and the vertex farthest from
    /// `source`. Ties go to the lowest degree, and then to the lowest node.
    fn visit(&mut self, source: Node) -> Result<(usize, Node)> {
        let graph = self.graph;
        self.seen.insert(source.0);
        self.next.push(source);
        let mut size = 0;
        loop {
            std::mem::swap(&mut self.frontier, &mut self.next);
            self.next.clear();
            size += self.frontier.len();
            let arcs: u64 = self.frontier.iter().map(|&node| graph.degree(node) as u64).sum();
            self.unseen_arcs -= arcs;
            if arcs > 1 << 10 && arcs > (self.unseen_arcs + graph.len() as u64) / 14 {
                self.step_inward()?;
            } else if arcs > (graph.len() as u64 / 8).max(1 << 12) {
                self.step_outward()?;
            } else {
                self.step_narrow()?;
            }
            if self.reported - self.unseen_arcs > 1 << 16 {
                self.report();
            }
            if self.next.is_empty() {
                let farthest = self.frontier.iter().min_by_key(|&&node| (graph.degree(node), node));
                return Ok((size, farthest.copied().unwrap_or(source)));
            }
        }
    }

    fn report(&mut self) {
        self.progress.advance(self.reported / 2 - self.unseen_arcs / 2);
        self.reported = self.unseen_arcs;
    }

    /// A top-down step for a small frontier, on one thread. Unlike `step_outward`, it makes no pass
    /// over the whole `seen` set, so its cost depends only on the frontier.
    fn step_narrow(&mut self) -> Result<()> {
        for (index, &node) in self.frontier.iter().enumerate() {
            if let Some(&later) = self.frontier.get(index + 12) {
                prefetch(self.graph.head(later), 0);
            }
            if self.graph.is_whole(node) {
                reach(self.graph.head(node), &mut self.seen, &mut self.next);
            }
        }
        let shared = Mutex::new((&mut self.seen, &mut self.next));
        self.graph.read_rest(self.frontier.iter().copied(), &|nodes, csr| {
            let (seen, next) = &mut *lock(&shared);
            nodes.iter().for_each(|&node| reach(csr.neighbours(node), seen, next));
        })
    }

    /// A top-down step for a large frontier, on all threads.
    fn step_outward(&mut self) -> Result<()> {
        let graph = self.graph;
        let seen: Vec<_> = self.seen.words.iter().copied().map(AtomicU64::new).collect();
        let mark = |list: &[Node]| {
            for node in list {
                let (word, bit) = (&seen[node.index() / 64], 1 << (node.0 % 64));
                if word.load(Relaxed) & bit == 0 {
                    word.fetch_or(bit, Relaxed);
                }
            }
        };
        graph.read_rest(self.frontier.iter().copied(), &|nodes, csr| {
            nodes.iter().for_each(|&node| mark(csr.neighbours(node)))
        })?;
        self.frontier.par_chunks(8).for_each(|nodes| {
            nodes.iter().for_each(|&node| prefetch(graph.head(node), 0));
            nodes.iter().for_each(|&node| mark(graph.head(node)));
        });
        let reached =
            seen.into_iter().zip(&self.seen.words).map(|(now, then)| now.into_inner() ^ then);
        self.add(&Bits { words: reached.collect() });
        Ok(())
    }

    fn add(&mut self, reached: &Bits) {
        self.next.extend(reached.iter().map(Node));
        self.seen.words.iter_mut().zip(&reached.words).for_each(|(seen, reached)| *seen |= reached);
    }

    /// A bottom-up step: every unseen vertex that has a seen neighbour joins the next level.
    /// Testing `seen` is enough, because a seen neighbour of an unseen vertex must be in the
    /// frontier.
    fn step_inward(&mut self) -> Result<()> {
        let (graph, seen) = (self.graph, &self.seen);
        let touches = |list: &[Node]| seen.contains_any(bytemuck::cast_slice(list));
        let sort_out = |(index, word): (usize, &u64)| {
            let unseen = || ones(index, !word).map(Node).filter(|node| node.index() < graph.len());
            unseen().for_each(|node| prefetch(graph.head(node), 0));
            tuned(
                #[inline(always)]
                || {
                    let (mut reached, mut in_doubt) = (0, 0);
                    for node in unseen() {
                        let is_reached = touches(graph.head(node));
                        reached |= u64::from(is_reached) << (node.0 % 64);
                        in_doubt |=
                            u64::from(!is_reached && !graph.is_whole(node)) << (node.0 % 64);
                    }
                    (reached, in_doubt)
                },
            )
        };
        let (reached, in_doubt) = seen.words.par_iter().enumerate().map(sort_out).unzip();
        let reached = Mutex::new(Bits { words: reached });
        let in_doubt: Vec<_> = Bits { words: in_doubt }.iter().map(Node).collect();
        if !in_doubt.is_empty() && self.cost_to_read(&self.frontier) < self.cost_to_read(&in_doubt)
        {
            return self.step_outward();
        }
        graph.read(&in_doubt, &|nodes, csr| {
            let found: Vec<_> =
                nodes.iter().filter(|&&node| touches(csr.neighbours(node))).collect();
            let mut reached = lock(&reached);
            found.into_iter().for_each(|node| reached.insert(node.0));
        })?;
        self.add(&lock(&reached));
        Ok(())
    }

    /// Estimates the cost of reading from disk those lists of `nodes` that are not wholly in
    /// memory. The unit is one arc read in sequence, and the estimate is capped at a pass over the
    /// whole file.
    fn cost_to_read(&self, nodes: &[Node]) -> u64 {
        let unread = nodes.iter().filter(|&&node| !self.graph.is_whole(node));
        unread
            .map(|&node| (self.graph.degree(node) + GAP) as u64)
            .sum::<u64>()
            .min(self.graph.arcs())
    }
}

#[inline]
fn reach(list: &[Node], seen: &mut Bits, next: &mut Vec<Node>) {
    for &neighbour in list {
        if !seen.contains(neighbour.0) {
            seen.insert(neighbour.0);
            next.push(neighbour);
        }
    }
}

/// Counts the components, and finds a far vertex of the largest. Progress is reported in edges.
pub fn components(graph: &impl Adjacency, progress: &dyn Progress) -> Result<Components> {
    let mut bfs = Bfs::new(graph, progress);
    let (mut count, mut largest, mut far) = (0, 0, Node(0));
    for node in (0..graph.len() as u32).map(Node) {
        if !bfs.seen.contains(node.0) {
            let (size, farthest) = bfs.visit(node)?;
            count += 1;
            if size > largest {
                (largest, far) = (size, farthest);
            }
        }
    }
    bfs.report();
    Ok(Components { count, far })
}

/// A connected component.
pub struct Component {
    pub members: Bits,
    pub size: usize,
    pub edges: u64,
}

/// Returns the vertex farthest from `source`, and the component of `source`. Ties go to the lowest
/// degree, and then to the lowest node. Progress is reported in edges.
pub fn farthest(
    graph: &impl Adjacency,
    source: Node,
    progress: &dyn Progress,
) -> Result<(Node, Component)> {
    let mut bfs = Bfs::new(graph, progress);
    let (size, farthest) = bfs.visit(source)?;
    bfs.report();
    let edges = (graph.arcs() - bfs.unseen_arcs) / 2;
    Ok((farthest, Component { members: bfs.seen, size, edges }))
}
