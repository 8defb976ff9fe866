//! Vertices, and the links between them that are enough to walk a tree.

use bytemuck::{Pod, Zeroable};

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

    /// The vertex `steps` further down the long path.
    #[inline]
    pub fn down(self, steps: u32) -> Self {
        Self(self.0 + steps)
    }
}

/// All that the oracle reads about a vertex, in a quarter of a cache line.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Link {
    /// `NONE` at the root.
    pub parent: Vertex,
    /// The first vertex after the subtree.
    pub end: Vertex,
    /// The first vertex after the tallest child's subtree: the second child, if it is before `end`.
    pub second: Vertex,
    /// The top of the long path.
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

    /// Asks for the links at and around `vertex`.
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

    /// The tallest first.
    #[inline]
    pub fn children(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        self.siblings(vertex.down(1), self.link(vertex).end)
    }

    /// `first` and its later siblings, whose parent's subtree ends at `end`.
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

    /// The direction oracle: the neighbour of `from` on the path to `target`, or `from` if it is
    /// the target.
    #[inline]
    pub fn toward(&self, from: Vertex, target: Vertex) -> Vertex {
        let link = self.link(from);
        let offset = target.0.wrapping_sub(from.0);
        if target.0.wrapping_sub(link.second.0) < link.end.0 - link.second.0 {
            return self.child_toward(from, target);
        }
        // Up or down is a coin toss to the branch predictor.
        let down = from.down(u32::from(offset != 0));
        std::hint::select_unpredictable(offset < link.end.0 - from.0, down, link.parent)
    }

    /// The child of `vertex`, not its tallest, that is over `below`. A hub's children are many, so
    /// this climbs from below.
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

    /// Whether `vertex` is on the side of `to` of the edge between `from` and `to`.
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
