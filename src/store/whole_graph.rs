//! The methods of [`Tree`] for [`Spanning::None`], where searches follow shortest paths in the
//! whole graph and not the spanning tree.

use super::tree::Tree;
use super::tree_kinds::Spanning;
use crate::graph::{Graph, Node};
use crate::tree::{Ground, Paths, Vertex};

impl Tree {
    pub(crate) fn is_graph(&self) -> bool {
        self.info.tree == Spanning::None
    }

    pub(super) fn whole_graph(&self) -> Option<&Graph> {
        self.graph.as_ref().filter(|_| self.is_graph())
    }

    pub(crate) fn ground(&self) -> Option<Ground<'_>> {
        Some(Ground::new(self.whole_graph()?, &self.shape))
    }

    /// A new shortest-path search, if the graph itself is searched. It allocates memory for every
    /// vertex.
    pub(crate) fn paths(&self) -> Option<Paths<'_>> {
        self.ground().map(Paths::new)
    }

    /// Returns a function that gives the fewest edges between two vertices. The function reuses its
    /// buffers, so it suits many calls.
    pub(crate) fn ruler(&self) -> impl FnMut(Vertex, Vertex) -> u32 {
        let (mut paths, shape) = (self.paths(), self.tables().shape);
        move |a, b| {
            paths.as_mut().map_or_else(|| shape.distance(a, b), |paths| paths.edges_between(a, b))
        }
    }

    /// The vertex with the highest degree, and that degree, if the graph itself is searched.
    pub(crate) fn busiest(&self) -> Option<(Vertex, usize)> {
        let csr = self.whole_graph()?.csr();
        let degree = |node| Some((self.shape.vertex(node)?, csr.span(node).len()));
        (0..csr.len() as u32).map(Node).filter_map(degree).max_by_key(|&(_, degree)| degree)
    }

    /// The neighbours of `vertex` in the order of their ids: in the graph if the graph itself is
    /// searched, and otherwise in the tree.
    pub(crate) fn sorted_neighbours(&self, vertex: Vertex) -> Vec<Vertex> {
        if let Some(graph) = self.whole_graph() {
            let nodes = graph.csr().neighbours(self.shape.node(vertex));
            return nodes.iter().filter_map(|&node| self.shape.vertex(node)).collect();
        }
        let mut neighbours: Vec<_> = self.tables().shape.neighbours(vertex).collect();
        neighbours.sort_unstable_by_key(|&other| self.shape.node(other));
        neighbours
    }
}
