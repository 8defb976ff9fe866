//! The ordered pairs at one distance, counted and numbered, so that a uniform number is a uniform
//! pair.
//!
//! A pair is *straight* if one end is the other's ancestor: there is one for each vertex that is
//! deep enough. Otherwise it bends at a top vertex, and its later end in the preorder lies under a
//! child `c` that is not the tallest. With the vertices listed by depth, those at one depth under
//! `c` are consecutive, and so are their partners under the earlier children. The two ranges make a
//! *block* of pairs. Each depth under `c` matches a vertex of the long path from `c`, so there are
//! fewer blocks than vertices: O(n) time and memory a distance.

use crate::tree::{Shape, Vertex};

/// What the tables of all distances share.
pub struct Levels<'a> {
    shape: Shape<'a>,
    /// The vertices by depth, and within a depth in preorder.
    by_depth: Vec<Vertex>,
    /// Each vertex's place in `by_depth`.
    ranks: Vec<u32>,
    /// Each child that is not the tallest, in postorder.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    child: u32,
    height: u32,
    parent: u32,
    parent_height: u32,
}

impl<'a> Levels<'a> {
    pub fn new(shape: Shape<'a>) -> Self {
        let mut by_depth = Vec::with_capacity(shape.len() as usize);
        let mut ranks = vec![0; shape.len() as usize];
        // The root's long path has the first vertex of every depth.
        for mut vertex in (0..=shape.height()).map(Vertex) {
            while vertex != Vertex::NONE {
                ranks[vertex.index()] = by_depth.len() as u32;
                by_depth.push(vertex);
                vertex = shape.reach(vertex).cousin;
            }
        }
        let (mut branches, mut open) = (Vec::new(), Vec::<Branch>::new());
        for child in shape.vertices().filter(|&vertex| shape.link(vertex).top == vertex).skip(1) {
            branches.extend(std::iter::from_fn(|| {
                open.pop_if(|top| !shape.is_under(child, Vertex(top.child)))
            }));
            let parent = shape.link(child).parent;
            let (height, parent_height) = (shape.reach(child).height, shape.reach(parent).height);
            open.push(Branch { child: child.0, height, parent: parent.0, parent_height });
        }
        branches.extend(open.into_iter().rev());
        Self { shape, by_depth, ranks, branches }
    }

    /// Calls `each` on every branch, with `counts[v + j]` holding how many vertices lie `j` below
    /// `v`: all of them for the branch's child, and for its parent those under the earlier
    /// children. Counts deeper than `reach` are not kept up.
    #[inline]
    fn merge_branches(
        &self,
        counts: &mut Vec<u32>,
        reach: u32,
        mut each: impl FnMut(Branch, &[u32]),
    ) {
        counts.clear();
        counts.resize(self.ranks.len(), 1);
        for &branch in &self.branches {
            each(branch, counts);
            let (upper, lower) = counts.split_at_mut(branch.child as usize);
            let added = &lower[..=branch.height.min(reach) as usize];
            upper[branch.parent as usize + 1..]
                .iter_mut()
                .zip(added)
                .for_each(|(sum, count)| *sum += count);
        }
    }

    /// The place in `by_depth` from which vertices are the lower end of a straight pair.
    fn first_straight(&self, distance: u32) -> usize {
        if distance <= self.shape.height() {
            self.ranks[distance as usize] as usize
        } else {
            self.ranks.len()
        }
    }

    /// The number of ordered pairs at each of the ascending `distances`, in one pass.
    pub fn count(&self, distances: &[u32]) -> Vec<u64> {
        let mut bent = vec![0u64; distances.len()];
        self.merge_branches(
            &mut Vec::new(),
            distances.last().copied().unwrap_or(0),
            |branch, counts| {
                let in_reach = distances
                    .iter()
                    .take_while(|&&distance| distance <= branch.height + 1 + branch.parent_height);
                for (sum, &distance) in bent.iter_mut().zip(in_reach) {
                    *sum += branch
                        .blocks(distance)
                        .map(|(own, other)| u64::from(counts[own]) * u64::from(counts[other]))
                        .sum::<u64>();
                }
            },
        );
        let ordered = |(&distance, bent): (&u32, u64)| {
            (bent + (self.ranks.len() - self.first_straight(distance)) as u64)
                << u32::from(distance > 0)
        };
        distances.iter().zip(bent).map(ordered).collect()
    }
}

impl Branch {
    /// The branch's blocks, each as the long-path vertices at the depths of its two ranges.
    #[inline]
    fn blocks(self, distance: u32) -> impl Iterator<Item = (usize, usize)> {
        // One end is `j` below the child, and the other `distance - 1 - j` below the parent, at
        // least 1.
        let across = distance.saturating_sub(1);
        let depths = across.saturating_sub(self.parent_height)..across.min(self.height + 1);
        depths.map(move |j| ((self.child + j) as usize, (self.parent + across - j) as usize))
    }
}

#[derive(Clone, Copy)]
struct Block {
    /// The first of each range, as places in `by_depth`.
    own: u32,
    other: u32,
    /// The length of the second range.
    width: u32,
}

/// The pairs at one distance. Its buffers serve one distance after another.
#[derive(Default)]
pub struct PairTable {
    distance: u32,
    straight: u64,
    blocks: Vec<Block>,
    /// The number of bent pairs before each block, and in all.
    starts: Vec<u64>,
    /// The block that holds pair `i << shift`, which makes finding any pair's block O(1) on
    /// average.
    guide: Vec<u32>,
    shift: u32,
}

impl PairTable {
    pub fn fill(&mut self, levels: &Levels<'_>, distance: u32, counts: &mut Vec<u32>) {
        self.distance = distance;
        self.straight = (levels.ranks.len() - levels.first_straight(distance)) as u64;
        let Self { blocks, starts, guide, .. } = self;
        let most = levels.ranks.len() - levels.shape.height() as usize;
        blocks.clear();
        blocks.reserve_exact(most);
        starts.clear();
        starts.reserve_exact(most);
        let mut total = 0;
        levels.merge_branches(counts, distance, |branch, counts| {
            for (own, other) in branch.blocks(distance) {
                blocks.push(Block {
                    own: levels.ranks[own],
                    other: levels.ranks[other],
                    width: counts[other],
                });
                starts.push(total);
                total += u64::from(counts[own]) * u64::from(counts[other]);
            }
        });
        starts.push(total);

        self.shift = (total / blocks.len().max(1) as u64).max(1).ilog2();
        guide.clear();
        for (block, &end) in starts[1..].iter().enumerate() {
            guide.resize(end.div_ceil(1 << self.shift) as usize, block as u32);
        }
    }

    pub fn distance(&self) -> u32 {
        self.distance
    }

    /// The number of ordered pairs.
    pub fn len(&self) -> u64 {
        (self.straight + self.starts.last().unwrap_or(&0)) << u32::from(self.distance > 0)
    }

    /// The pair with this number, as prediction and target.
    #[inline]
    pub fn get(&self, levels: &Levels<'_>, number: u64) -> [Vertex; 2] {
        let unordered = number >> u32::from(self.distance > 0);
        let [a, b] = match unordered.checked_sub(self.straight) {
            None => {
                let lower = levels.by_depth[levels.by_depth.len() - 1 - unordered as usize];
                [levels.shape.ancestor(lower, self.distance), lower]
            }
            Some(bent) => {
                let mut index = self.guide[(bent >> self.shift) as usize] as usize;
                // One step is as likely as none, so it is taken without a branch.
                index += usize::from(self.starts[index + 1] <= bent);
                while self.starts[index + 1] <= bent {
                    index += 1;
                }
                let (block, within) = (self.blocks[index], bent - self.starts[index]);
                let (row, column) =
                    (within / u64::from(block.width), within % u64::from(block.width));
                [
                    levels.by_depth[block.other as usize + column as usize],
                    levels.by_depth[block.own as usize + row as usize],
                ]
            }
        };
        std::hint::select_unpredictable(number.is_multiple_of(2), [a, b], [b, a])
    }
}
