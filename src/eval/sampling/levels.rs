//! Counting the pairs of a tree by their distance.
//!
//! A pair is *straight* if one end is the other's ancestor. Each vertex whose depth is at least the
//! distance is the lower end of one straight pair.
//!
//! Any other pair is *bent*: its path turns at the lowest common ancestor of its ends. The preorder
//! takes the tallest child first, so the pair's later end lies under a child `c` that is not the
//! tallest. Such a child and its subtree are a *branch*. With all vertices listed by depth, those at
//! one depth under `c` are consecutive, and so are their partners under the earlier children. The
//! two ranges make a *block* of pairs. Each depth under `c` matches one vertex of the long path from
//! `c`, which is the path down to its deepest leaf. So a distance has fewer blocks than the tree has
//! vertices.

use crate::base::memory::{filled, zeroed};
use crate::base::sums::counts_to_starts;
use crate::tree::{Shape, Vertex};

/// A distance that exceeds a branch's height by more than this is counted in a loop of its own.
const FAR: u32 = 64;

/// The tree's vertices by depth, and its branches. These serve every distance.
pub struct Levels<'a> {
    pub shape: Shape<'a>,
    /// The vertices by depth, and within a depth in preorder.
    pub by_depth: Vec<Vertex>,
    /// Each vertex's place in `by_depth`.
    pub ranks: Vec<u32>,
    /// Each child that is not the tallest, in postorder.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
pub struct Branch {
    child: u32,
    height: u32,
    parent: u32,
    parent_height: u32,
}

impl<'a> Levels<'a> {
    pub fn new(shape: Shape<'a>) -> Self {
        let ((by_depth, ranks), branches) = rayon::join(|| by_depth(shape), || branches(shape));
        Self { shape, by_depth, ranks, branches }
    }

    pub fn branch_count(&self) -> usize {
        self.branches.len()
    }

    /// Calls `each` on every branch and its index, with `counts[v + j]` holding how many vertices
    /// lie `j` below `v`: all of them for the branch's child, and for its parent those under the
    /// earlier children. Counts deeper than `reach` are not kept up.
    #[inline]
    pub fn merge_branches(
        &self,
        counts: &mut Vec<u32>,
        reach: u32,
        mut each: impl FnMut(usize, Branch, &[u32]),
    ) {
        match counts.is_empty() {
            true => *counts = filled(1, self.ranks.len()),
            false => counts.fill(1),
        }
        for (index, &branch) in self.branches.iter().enumerate() {
            each(index, branch, counts);
            let (upper, lower) = counts.split_at_mut(branch.child as usize);
            let added = &lower[..=branch.height.min(reach) as usize];
            upper[branch.parent as usize + 1..]
                .iter_mut()
                .zip(added)
                .for_each(|(sum, count)| *sum += count);
        }
    }

    /// The number of unordered straight pairs. Their lower ends are the last in `by_depth`.
    pub fn straight(&self, distance: u32) -> u64 {
        let is_reached = distance <= self.shape.height();
        if is_reached { (self.shape.len() - self.ranks[distance as usize]).into() } else { 0 }
    }

    /// The number of unordered bent pairs at each of the ascending `distances`, in one pass. The
    /// result is rows of running sums, each with a sum for every distance: one row before every
    /// `stride` branches, and a last row with the totals.
    pub fn bent(&self, distances: &[u32], stride: usize, counts: &mut Vec<u32>) -> Vec<u64> {
        let (mut rows, mut sums, mut due) = (Vec::new(), vec![0; distances.len()], 0);
        let reach = distances.last().copied().unwrap_or(0);
        self.merge_branches(counts, reach, |index, branch, counts| {
            if index == due {
                rows.extend_from_slice(&sums);
                due += stride;
            }
            branch.add_pairs(counts, distances, &mut sums);
        });
        rows.extend(sums);
        rows
    }

    /// The number of ordered pairs at each of the ascending `distances`.
    pub fn count(&self, distances: &[u32]) -> Vec<u64> {
        let rows = self.bent(distances, usize::MAX, &mut Vec::new());
        let ordered = |(&distance, bent): (&u32, &u64)| {
            (bent + self.straight(distance)) << u32::from(distance > 0)
        };
        distances.iter().zip(&rows[rows.len() - distances.len()..]).map(ordered).collect()
    }
}

fn by_depth(shape: Shape<'_>) -> (Vec<Vertex>, Vec<u32>) {
    let size = shape.len() as usize;
    let (mut by_depth, mut ranks) = (zeroed(size), zeroed(size));
    let mut cursors: Vec<u32> = zeroed(shape.height() as usize + 1);
    shape.vertices().for_each(|vertex| cursors[shape.depth(vertex) as usize] += 1);
    counts_to_starts(&mut cursors);
    for vertex in shape.vertices() {
        let cursor = &mut cursors[shape.depth(vertex) as usize];
        (by_depth[*cursor as usize], ranks[vertex.index()]) = (vertex, *cursor);
        *cursor += 1;
    }
    (by_depth, ranks)
}

fn branches(shape: Shape<'_>) -> Vec<Branch> {
    let (mut branches, mut open) = (Vec::new(), Vec::<Branch>::new());
    // One long path starts where the last has ended.
    let mut child = Vertex::ROOT.down(shape.height() + 1);
    while child.0 < shape.len() {
        let parent = shape.link(child).parent;
        branches.extend(std::iter::from_fn(|| open.pop_if(|last| last.child > parent.0)));
        let (height, parent_height) = (shape.reach(child).height, shape.reach(parent).height);
        open.push(Branch { child: child.0, height, parent: parent.0, parent_height });
        child = child.down(height + 1);
    }
    branches.extend(open.into_iter().rev());
    branches
}

impl Branch {
    /// The branch's blocks, each as the long-path vertices at the depths of its two ranges.
    #[inline]
    pub fn blocks(self, distance: u32) -> impl Iterator<Item = (usize, usize)> {
        // One end is `j` below the child, and the other `distance - 1 - j` below the parent, at
        // least 1.
        let across = distance.saturating_sub(1);
        let depths = across.saturating_sub(self.parent_height)..across.min(self.height + 1);
        depths.map(move |j| ((self.child + j) as usize, (self.parent + across - j) as usize))
    }

    /// Adds the sizes of the branch's blocks at each distance to `sums`. Most branches are short, so the distances make
    /// the inner loop.
    #[inline]
    fn add_pairs(self, counts: &[u32], distances: &[u32], sums: &mut [u64]) {
        let in_branch = &counts[self.child as usize..][..=self.height as usize];
        let (mut near, mut far) =
            (0, distances.partition_point(|&distance| distance <= self.parent_height));
        // Far distances are often powers of two, and their counts then push one another out of the
        // cache. So a far distance that has a block at every depth of the branch is done by itself.
        let is_whole = |last: &u32| self.height > 0 && *last > self.height + FAR;
        let mut done = far..far;
        while distances[..done.start].last().is_some_and(is_whole) {
            done.start -= 1;
            let others = counts[..(self.parent + distances[done.start]) as usize].iter().rev();
            let products = in_branch.iter().zip(others).map(|(&a, &b)| u64::from(a) * u64::from(b));
            sums[done.start] += products.sum::<u64>();
        }
        for (&count, j) in in_branch.iter().zip(0..) {
            while distances.get(near).is_some_and(|&distance| distance < j + 2) {
                near += 1;
            }
            far += usize::from(distances.get(far) == Some(&(self.parent_height + 1 + j)));
            for part in [near..done.start.max(near), done.end.max(near)..far] {
                for (sum, &distance) in sums[part.clone()].iter_mut().zip(&distances[part]) {
                    let other = counts[(self.parent + distance - 1 - j) as usize];
                    *sum += u64::from(count) * u64::from(other);
                }
            }
        }
    }
}
