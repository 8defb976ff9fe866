//! A graph with each *chain* of degree-2 vertices contracted to one edge.
//!
//! Most vertices of a road network lie on such chains. The other vertices are the *junctions*, which
//! include dead ends. A traversal is serial, but contracting runs on all threads, and leaves the
//! traversals a graph that is several times smaller.

use std::ops::Range;

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::bits::{Bits, Ranks, ones};
use super::{Adjacency, Csr, Node};
use crate::base::memory::zeroed;
use crate::base::parallel::split_by_lengths;

/// The words of a set of nodes that one job takes.
const WORDS_A_JOB: usize = 1 << 10;

/// The most vertices of chains that searches start from, each of which becomes a junction.
const MOST_STARTS: usize = 4;

#[derive(Clone, Copy, Zeroable)]
pub struct Junction {
    pub node: Node,
    /// The lowest node among the junction and its chains.
    pub lowest: Node,
    /// The index of its first chain. Its chains end where those of the next junction start.
    pub first_chain: u32,
}

/// The way from a junction through one of its neighbours to the next junction.
#[derive(Clone, Copy, Zeroable)]
pub struct Chain {
    /// That neighbour. The chains of a junction are in the order of these.
    pub first: Node,
    /// The vertex just before the next junction.
    pub last: Node,
    /// The index of the next junction.
    pub to: u32,
    pub edges: u32,
}

pub struct Contracted<'a> {
    pub csr: Csr<'a>,
    /// Those of the graph are in the order of their nodes. Then come those that `junction_at` has made,
    /// and then a sentinel.
    junctions: Vec<Junction>,
    graphs_junctions: usize,
    chains: Vec<Chain>,
    /// The most edges of any chain.
    pub longest: u32,
}

/// The vertices of the way from `from` through its neighbour `first`, up to the first one whose degree is
/// not 2. On a cycle with no such vertex, they never end.
#[inline]
pub fn along(csr: Csr<'_>, mut from: Node, first: Node) -> impl Iterator<Item = Node> {
    let mut next = Some(first);
    std::iter::from_fn(move || {
        let node = next?;
        next =
            if let &[a, b] = csr.neighbours(node) { Some(Node(a.0 ^ b.0 ^ from.0)) } else { None };
        from = node;
        Some(node)
    })
}

impl<'a> Contracted<'a> {
    /// Returns `None` unless the graph has at most half as many chains as vertices. So it takes at most
    /// 14 bytes a vertex.
    pub fn new(csr: Csr<'a>) -> Option<Self> {
        // Each vertex on a chain has two arcs, and every other arc starts a chain.
        if 2 * csr.arcs() > 5 * csr.len() as u64 {
            return None;
        }
        let mut is_junction = Bits::new(csr.len());
        let jobs = is_junction.words.par_chunks_mut(WORDS_A_JOB).enumerate();
        let sizes: Vec<_> = jobs.map(|(job, words)| mark_junctions(csr, job, words)).collect();
        let (junction_count, chain_count) =
            sizes.iter().fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1));
        if 2 * chain_count > csr.len() {
            return None;
        }
        let mut junctions: Vec<Junction> = zeroed(junction_count + 1 + MOST_STARTS);
        let mut chains: Vec<Chain> = zeroed(chain_count + 2 * MOST_STARTS);
        junctions.truncate(junction_count + 1);
        chains.truncate(chain_count);
        junctions[junction_count].first_chain = chain_count as u32;

        let ranks = Ranks::new(&is_junction);
        let of_junctions = split_by_lengths(&mut junctions, sizes.iter().map(|size| size.0));
        let of_chains = split_by_lengths(&mut chains, sizes.iter().map(|size| size.1));
        let jobs =
            is_junction.words.par_chunks(WORDS_A_JOB).enumerate().zip(of_junctions).zip(of_chains);
        let longest = jobs.map(|(((job, words), (_, junctions)), (chains_before, chains))| {
            let nodes =
                words.iter().zip(job * WORDS_A_JOB..).flat_map(|(&word, index)| ones(index, word));
            let (mut filled, mut longest) = (0, 0);
            for (node, junction) in nodes.map(Node).zip(junctions) {
                let (mut lowest, first_chain) = (node, (chains_before + filled) as u32);
                for &first in csr.neighbours(node) {
                    let (mut last, mut end, mut edges) = (node, node, 0);
                    for next in along(csr, node, first) {
                        (last, end, edges, lowest) = (end, next, edges + 1, lowest.min(next));
                    }
                    chains[filled] = Chain { first, last, to: ranks.of(end.0), edges };
                    (filled, longest) = (filled + 1, longest.max(edges));
                }
                *junction = Junction { node, lowest, first_chain };
            }
            longest
        });
        let longest = longest.max().unwrap_or(0);
        Some(Self { csr, junctions, graphs_junctions: junction_count, chains, longest })
    }

    pub fn junctions(&self) -> &[Junction] {
        &self.junctions[..self.junctions.len() - 1]
    }

    pub fn chains(&self) -> &[Chain] {
        &self.chains
    }

    /// The indexes of a junction's chains.
    #[inline]
    pub fn span(&self, junction: u32) -> Range<usize> {
        let at = |index: u32| self.junctions[index as usize].first_chain as usize;
        at(junction)..at(junction + 1)
    }

    fn find(&self, node: Node) -> Option<u32> {
        let (of_graph, made) = self.junctions().split_at(self.graphs_junctions);
        let index = match self.csr.degree(node) {
            2 => of_graph.len() + made.iter().position(|junction| junction.node == node)?,
            _ => of_graph.partition_point(|junction| junction.node < node),
        };
        Some(index as u32)
    }

    /// The index of the junction at `node`, so that a search can start there. If the node is on a chain,
    /// the chain is cut in two.
    pub fn junction_at(&mut self, node: Node) -> u32 {
        if let Some(index) = self.find(node) {
            return index;
        }
        let (index, first_chain) = (self.junctions().len() as u32, self.chains.len() as u32);
        self.junctions.insert(index as usize, Junction { node, lowest: node, first_chain });
        self.junctions[index as usize + 1].first_chain += 2;
        for &first in self.csr.neighbours(node) {
            let mut chain = Chain { first, last: node, to: index, edges: 0 };
            for next in along(self.csr, node, first) {
                chain.edges += 1;
                match self.find(next) {
                    Some(to) => {
                        chain.to = to;
                        break;
                    }
                    None => chain.last = next,
                }
            }
            self.chains.push(chain);
            self.longest = self.longest.max(chain.edges);
            if chain.to != index {
                let span = self.span(chain.to);
                for back in self.chains[span].iter_mut().filter(|back| back.first == chain.last) {
                    *back = Chain { first: chain.last, last: first, to: index, edges: chain.edges };
                }
            }
        }
        index
    }
}

/// Fills one job's words of the set of junctions. Returns the numbers of its junctions and its chains.
fn mark_junctions(csr: Csr<'_>, job: usize, words: &mut [u64]) -> (usize, usize) {
    let (mut junctions, mut chains) = (0, 0);
    for (word, index) in words.iter_mut().zip(job * WORDS_A_JOB..) {
        let offsets = &csr.offsets()[64 * index..=csr.len().min(64 * index + 64)];
        for (bit, two) in offsets.windows(2).enumerate() {
            *word |= u64::from(two[1] - two[0] != 2) << bit;
        }
        let (nodes, found) = (offsets.len() - 1, word.count_ones() as usize);
        junctions += found;
        chains += (offsets[nodes] - offsets[0]) as usize - 2 * (nodes - found);
    }
    (junctions, chains)
}
