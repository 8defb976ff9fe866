//! A spanning tree of one component of a graph: its distances, and the direction oracle.
//!
//! Vertices are numbered in a preorder that visits the tallest child first. So a subtree is a range
//! of numbers, and so is a *long path*, which follows tallest children down to a leaf. A walk to
//! the root crosses O(√n) long paths at worst and a handful in practice.

mod acyclic;
mod bfs;
mod dag;
mod dfs;
mod layout;
mod paths;
mod tight_edges;

use bytemuck::{Pod, Zeroable};

pub use acyclic::acyclic;
pub use bfs::{BFS_BYTES_A_VERTEX, bfs};
pub use dag::{Dag, are_acyclic, first_reached};
pub use dfs::{Discovery, dfs, dfs_in_windows};
pub use paths::{Ground, Paths};

use crate::base::cpu::prefetch;
use crate::disk::flat;
use crate::graph::Node;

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

/// What it takes to list the vertices at a given distance without visiting the nearer ones.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Reach {
    /// The distance to the deepest descendant.
    pub height: u32,
    /// The distance to the deepest descendant off the long path, or 0.
    pub side: u32,
    /// The nearest ancestor on the long path with a greater `side`, or else its top.
    pub taller: Vertex,
    /// The next vertex of the same depth, or `NONE`.
    pub cousin: Vertex,
}
flat!(Vertex, Link, Reach);

/// The tree as it is stored.
#[derive(rkyv::Archive, rkyv::Serialize)]
pub struct ShapeTables {
    links: Vec<Link>,
    reaches: Vec<Reach>,
    depths: Vec<u32>,
    /// Each vertex's node.
    nodes: Vec<Node>,
    /// Each node's vertex, or `NONE` outside that component.
    vertices: Vec<Vertex>,
}

impl ArchivedShapeTables {
    #[inline]
    pub fn shape(&self) -> Shape<'_> {
        Shape { links: &self.links, reaches: &self.reaches, depths: &self.depths }
    }

    pub fn node(&self, vertex: Vertex) -> Node {
        self.nodes[vertex.index()]
    }

    pub fn vertex(&self, node: Node) -> Option<Vertex> {
        Some(self.vertices[node.index()]).filter(|&vertex| vertex != Vertex::NONE)
    }

    /// Whether the tables are for `vertices` vertices of a graph with `nodes` nodes.
    pub fn fits(&self, vertices: usize, nodes: usize) -> bool {
        [self.links.len(), self.reaches.len(), self.depths.len(), self.nodes.len()] == [vertices; 4]
            && self.vertices.len() == nodes
            && vertices > 0
    }
}

/// A rooted tree.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    links: &'a [Link],
    reaches: &'a [Reach],
    depths: &'a [rkyv::Archived<u32>],
}

impl Shape<'_> {
    #[inline]
    pub fn len(&self) -> u32 {
        self.links.len() as u32
    }

    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + use<> {
        (0..self.len()).map(Vertex)
    }

    #[inline]
    pub fn link(&self, vertex: Vertex) -> &Link {
        &self.links[vertex.index()]
    }

    #[inline]
    pub fn prefetch_link(&self, vertex: Vertex) {
        prefetch(self.links, vertex.index());
    }

    /// Asks for the link and the reach.
    #[inline]
    pub fn prefetch_tables(&self, vertex: Vertex) {
        prefetch(self.links, vertex.index());
        prefetch(self.reaches, vertex.index());
    }

    /// Asks for the links at and around `vertex`.
    #[inline]
    pub fn prefetch(&self, vertex: Vertex) {
        for offset in [-8, -4, 0, 4, 8] {
            prefetch(self.links, vertex.index().wrapping_add_signed(offset));
        }
    }

    #[inline]
    pub fn reach(&self, vertex: Vertex) -> &Reach {
        &self.reaches[vertex.index()]
    }

    #[inline]
    pub fn depth(&self, vertex: Vertex) -> u32 {
        self.depths[vertex.index()].to_native()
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

    pub fn distance(&self, a: Vertex, b: Vertex) -> u32 {
        let (mut low, mut high) = (a.min(b), a.max(b));
        while self.link(high).top > low {
            high = self.link(self.link(high).top).parent;
            (low, high) = (low.min(high), low.max(high));
        }
        (self.depth(a) - self.depth(low)) + (self.depth(b) - self.depth(low))
    }

    pub fn height(&self) -> u32 {
        self.reach(Vertex::ROOT).height
    }

    pub fn diameter(&self) -> u32 {
        self.reaches.iter().map(|reach| reach.height + reach.side).max().unwrap_or(0)
    }
}
