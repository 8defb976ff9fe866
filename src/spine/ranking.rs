//! Vertex rankings, which are the same thing as searches of a tree.
//!
//! In a *ranking*, any two vertices of one rank have a vertex of a higher rank between them. So any
//! connected part of the tree has one highest vertex, and a search can always ask the highest
//! candidate. A rank is *visible* from a vertex if it occurs in that vertex's subtree with no higher
//! rank on the way down to it.
//!
//! The best ranking is found from the leaves up in O(n) time: each vertex takes the lowest rank that
//! it can. `docs/algorithms.md` has the proof.

use std::ops::Range;

use crate::base::memory::zeroed;
use crate::tree::{Links, Vertex};

/// A set of ranks, with one bit for each.
pub type RankSet = u128;

/// The ranks that are visible through the children of one vertex.
#[derive(Clone, Copy, Default)]
pub struct SeenBelow {
    once: RankSet,
    twice: RankSet,
}

impl SeenBelow {
    /// Adds the ranks that are visible from one more child.
    #[inline]
    pub fn add(&mut self, visible: RankSet) {
        self.twice |= self.once & visible;
        self.once |= visible;
    }

    /// The ranks that are visible from the vertex, of which the lowest is the vertex's own. That rank
    /// is the lowest that is at least `least`, is not seen, and is above every rank that is seen twice.
    #[inline]
    pub fn visible(self, least: u8) -> RankSet {
        let lowest = u32::from(least).max(RankSet::BITS - self.twice.leading_zeros());
        // Adding 1 carries up to the first rank that is free, and clears the ranks that it hides.
        (self.once | ((1 << lowest) - 1)) + 1
    }
}

/// The number of entries of one level of [`Ranks`] that an entry of the next level stands for.
const BLOCK: usize = 64;

/// A rank for each vertex, with an index that finds the highest in a range in O(log n) time.
#[derive(Default)]
pub struct Ranks {
    /// The first level has the ranks. Each further level has the maxima of the blocks of the one before.
    levels: Vec<Vec<u8>>,
}

impl Ranks {
    /// Lets `write` set the rank of every vertex, and then renews the index.
    pub fn fill<T>(&mut self, vertices: u32, write: impl FnOnce(&mut [u8]) -> T) -> T {
        self.levels.resize_with(1, Vec::new);
        self.levels[0].resize(vertices as usize, 0);
        let written = write(&mut self.levels[0]);
        while let Some(level) = self.levels.last().filter(|level| level.len() > BLOCK) {
            self.levels.push(level.chunks(BLOCK).map(maximum).collect());
        }
        written
    }

    pub fn all(&self) -> &[u8] {
        &self.levels[0]
    }

    /// The highest rank in a range of vertices, and a vertex that has it.
    pub fn highest(&self, range: Range<Vertex>) -> Option<(u8, Vertex)> {
        let (rank, index) = self.highest_on(0, range.start.index()..range.end.index())?;
        Some((rank, Vertex(index as u32)))
    }

    fn highest_on(&self, level: usize, range: Range<usize>) -> Option<(u8, usize)> {
        let scan = |part: Range<usize>| {
            let ranks = &self.levels[level][part.clone()];
            let rank = maximum(ranks);
            Some((rank, part.start + memchr::memchr(rank, ranks)?))
        };
        let blocks = range.start.div_ceil(BLOCK)..range.end / BLOCK;
        if blocks.len() < 2 {
            return scan(range);
        }
        let best = self.highest_on(level + 1, blocks.clone())?.1 * BLOCK;
        let parts =
            [range.start..blocks.start * BLOCK, best..best + BLOCK, blocks.end * BLOCK..range.end];
        parts.into_iter().filter_map(scan).max()
    }
}

fn maximum(ranks: &[u8]) -> u8 {
    ranks.iter().fold(0, |highest, &rank| highest.max(rank))
}

/// The ranking with the fewest ranks, where any vertex may take any rank. Their number is the
/// *tree-depth*, which is at most `⌊log2 n⌋ + 1`.
pub struct FreeRanking {
    pub ranks: Ranks,
    /// For each vertex, the ranks that are visible from it.
    visible: Vec<u32>,
}

impl FreeRanking {
    pub fn new(links: Links<'_>) -> Self {
        // Until a vertex has its rank, its entries hold what is seen through the children so far.
        let [mut visible, mut twice] = [(); 2].map(|()| zeroed::<u32>(links.len() as usize));
        let mut ranks = Ranks::default();
        ranks.fill(links.len(), |ranks| {
            for vertex in links.vertices().rev() {
                let index = vertex.index();
                let seen = SeenBelow { once: visible[index].into(), twice: twice[index].into() };
                visible[index] = seen.visible(0) as u32;
                ranks[index] = visible[index].trailing_zeros() as u8;
                if let Some(parent) = links.parent(vertex) {
                    twice[parent.index()] |= visible[parent.index()] & visible[index];
                    visible[parent.index()] |= visible[index];
                }
            }
        });
        Self { ranks, visible }
    }

    pub fn visible_from(&self, vertex: Vertex) -> RankSet {
        self.visible[vertex.index()].into()
    }
}
