//! The vertices of a tree, and the table of links from which parents, children, ancestors and the
//! direction oracle's answers are computed.
//!
//! Vertices are numbered in a preorder that takes the tallest child first, so a *long path* (a
//! chain of tallest children) has consecutive numbers. Most operations take O(1) time, and those
//! that climb take one step for each long path that they cross.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::base::cpu::prefetch;
use crate::disk::flat;

/// A vertex of the tree. The root is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Vertex(pub u32);

impl Vertex {
    pub const ROOT: Self = Self(0);
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The vertex `steps` further down this vertex's long path (its chain of tallest children), on
    /// which the numbers are consecutive.
    #[inline]
    pub fn down(self, steps: u32) -> Self {
        Self(self.0 + steps)
    }
}

/// All that the direction oracle reads about a vertex. It takes 16 bytes, a quarter of a cache
/// line.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Link {
    /// The vertex's parent, or `NONE` at the root.
    pub parent: Vertex,
    /// The first number after this vertex's subtree, which is the range `vertex..end`.
    pub end: Vertex,
    /// The first number after the tallest child's subtree. If it is less than `end`, it is the
    /// second child.
    pub second: Vertex,
    /// The vertex nearest the root on this vertex's long path (its chain of tallest children).
    pub top: Vertex,
}
flat!(Vertex, Link);

#[derive(Clone, Copy)]
pub struct Links<'a>(pub(super) &'a [Link]);

impl Links<'_> {
    #[inline]
    pub fn len(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + use<> {
        (0..self.len()).map(Vertex)
    }

    #[inline]
    pub fn link(&self, vertex: Vertex) -> &Link {
        &self.0[vertex.index()]
    }

    #[inline]
    pub fn prefetch_link(&self, vertex: Vertex) {
        prefetch(self.0, vertex.index());
    }

    /// Prefetches the links of `vertex` and of the eight vertices numbered on either side of it.
    #[inline]
    pub fn prefetch(&self, vertex: Vertex) {
        for offset in [-8, -4, 0, 4, 8] {
            prefetch(self.0, vertex.index().wrapping_add_signed(offset));
        }
    }

    #[inline]
    pub fn parent(&self, vertex: Vertex) -> Option<Vertex> {
        (vertex != Vertex::ROOT).then(|| self.link(vertex).parent)
    }

    /// The number of vertices in the subtree of `vertex`.
    #[inline]
    pub fn size(&self, vertex: Vertex) -> u32 {
        self.link(vertex).end.0 - vertex.0
    }

    /// Whether `vertex` is in the subtree of `top`.
    #[inline]
    pub fn is_under(&self, vertex: Vertex, top: Vertex) -> bool {
        vertex.0.wrapping_sub(top.0) < self.size(top)
    }

    /// The children of `vertex`, starting with the one whose subtree is tallest.
    #[inline]
    pub fn children(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        self.siblings(vertex.down(1), self.link(vertex).end)
    }

    /// The child of `vertex`, if it has exactly one.
    #[inline]
    pub fn only_child(&self, vertex: Vertex) -> Option<Vertex> {
        let link = self.link(vertex);
        (link.second == link.end && vertex.down(1) < link.end).then(|| vertex.down(1))
    }

    /// `first` and its later siblings. `end` is the first number after their parent's subtree.
    #[inline]
    pub fn siblings(&self, first: Vertex, end: Vertex) -> impl Iterator<Item = Vertex> {
        let inside = move |child: &Vertex| *child < end;
        std::iter::successors(Some(first).filter(inside), move |&child| {
            Some(self.link(child).end).filter(inside)
        })
    }

    pub fn neighbours(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        self.parent(vertex).into_iter().chain(self.children(vertex))
    }

    /// Calls `each` on every vertex, after all the vertices below it. The subtrees that hang from the
    /// root's long path are shared among the threads, and that path comes last.
    #[inline]
    pub fn for_each_upward(&self, each: impl Fn(Vertex) + Sync) {
        const VERTICES_A_JOB: usize = 1 << 16;
        let trunk = self.0.partition_point(|link| link.top == Vertex::ROOT) as u32;
        let start_of_subtree = |mut vertex: Vertex| loop {
            let top = self.link(vertex).top;
            vertex = self.link(top).parent;
            if vertex.0 < trunk {
                break top.0;
            }
        };
        let cuts = (trunk..self.len()).step_by(VERTICES_A_JOB).map(Vertex).map(start_of_subtree);
        let cuts = Vec::from_iter(cuts.chain([self.len()]));
        let upward = |range: Range<u32>| range.rev().for_each(|vertex| each(Vertex(vertex)));
        cuts.par_windows(2).for_each(|ends| upward(ends[0]..ends[1]));
        upward(0..trunk);
    }

    /// The direction oracle: the neighbour of `from` on the path to `target`, or `from` if it is
    /// the target.
    #[inline]
    pub fn toward(&self, from: Vertex, target: Vertex) -> Vertex {
        let link = self.link(from);
        let offset = target.0.wrapping_sub(from.0);
        if target.0.wrapping_sub(link.second.0) < link.end.0 - link.second.0 {
            return self.child_toward(from, target);
        }
        // The branch predictor cannot guess whether the answer is up or down, so select without a
        // branch.
        let down = from.down(u32::from(offset != 0));
        std::hint::select_unpredictable(offset < link.end.0 - from.0, down, link.parent)
    }

    /// The child of `vertex` whose subtree holds `below`, which must not be under the tallest
    /// child. A hub has too many children to scan, so this climbs from `below`, one long path at a
    /// time.
    #[inline]
    fn child_toward(&self, vertex: Vertex, mut below: Vertex) -> Vertex {
        let second = self.link(vertex).second;
        if below < self.link(second).end {
            return second;
        }
        loop {
            let top = self.link(below).top;
            below = self.link(top).parent;
            if below == vertex {
                return top;
            }
        }
    }

    /// Whether `vertex` would be in the same part as `to` if the edge between `from` and `to` were
    /// cut.
    #[inline]
    pub fn is_beyond(&self, vertex: Vertex, from: Vertex, to: Vertex) -> bool {
        self.is_under(vertex, from.max(to)) == (to > from)
    }

    /// The ancestor `steps` above `vertex`, which must be at least that deep.
    #[inline]
    pub fn ancestor(&self, mut vertex: Vertex, mut steps: u32) -> Vertex {
        loop {
            let top = self.link(vertex).top;
            if steps <= vertex.0 - top.0 {
                return Vertex(vertex.0 - steps);
            }
            steps -= vertex.0 - top.0 + 1;
            vertex = self.link(top).parent;
        }
    }
}
