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
mod links;
mod paths;
mod tight_edges;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

pub use acyclic::acyclic;
pub use bfs::{BFS_BYTES_A_VERTEX, bfs};
pub use dag::{Dag, are_acyclic, first_reached};
pub use dfs::{Discovery, dfs, dfs_in_windows, dfs_of_contracted};
pub use layout::{LayoutBuffers, TreeLayout};
pub use links::{Link, Links, Vertex};
pub use paths::{Ground, Paths};

use crate::base::cpu::prefetch;
use crate::disk::{StoredVec, flat};
use crate::graph::Node;

/// The data of one vertex that lets the vertices at a given distance be listed without visiting the
/// nearer ones.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Reach {
    /// The distance to the deepest descendant.
    pub height: u32,
    /// The distance to the deepest descendant that is not under the tallest child, or 0 if there is
    /// no other child.
    pub side: u32,
    /// The nearest ancestor on the same long path (chain of tallest children) whose `side` is
    /// greater, or else the top of that path.
    pub taller: Vertex,
    /// The next vertex in preorder that has the same depth, or `NONE`.
    pub cousin: Vertex,
}
flat!(Reach);

/// The tree as it is stored.
#[derive(rkyv::Archive, rkyv::Serialize)]
pub struct ShapeTables {
    links: StoredVec<Link>,
    reaches: StoredVec<Reach>,
    depths: StoredVec<u32>,
    /// For each vertex of the tree, its node in the graph.
    nodes: StoredVec<Node>,
    /// For each node of the graph, its vertex in the tree, or `NONE` if the tree does not span the
    /// node.
    vertices: StoredVec<Vertex>,
}

impl ArchivedShapeTables {
    #[inline]
    pub fn shape(&self) -> Shape<'_> {
        Shape { links: Links(&self.links), reaches: &self.reaches, depths: &self.depths }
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
    links: Links<'a>,
    reaches: &'a [Reach],
    depths: &'a [rkyv::Archived<u32>],
}

impl<'a> std::ops::Deref for Shape<'a> {
    type Target = Links<'a>;

    #[inline]
    fn deref(&self) -> &Links<'a> {
        &self.links
    }
}

impl Shape<'_> {
    /// Prefetches the `Link` and the `Reach` of `vertex`.
    #[inline]
    pub fn prefetch_tables(&self, vertex: Vertex) {
        self.prefetch_link(vertex);
        prefetch(self.reaches, vertex.index());
    }

    #[inline]
    pub fn reach(&self, vertex: Vertex) -> &Reach {
        &self.reaches[vertex.index()]
    }

    #[inline]
    pub fn depth(&self, vertex: Vertex) -> u32 {
        self.depths[vertex.index()].to_native()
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
        let reaches = self.reaches.par_iter().with_min_len(1 << 16);
        reaches.map(|reach| reach.height + reach.side).max().unwrap_or(0)
    }
}
