//! Checks that an oracle's answer is a neighbour in the tree. If the answer follows a graph edge
//! that the spanning tree left out, the error explains that.

use super::folder::Folder;
use super::tree::Tree;
use crate::base::error::{Error, Result};
use crate::graph::Graph;
use crate::tree::Vertex;

impl Tree {
    /// The vertex with this id, which must be `vertex` or one of its neighbours in the tree. When
    /// the graph itself is searched, any neighbour in the graph is accepted.
    pub(crate) fn step_to(&self, vertex: Vertex, id: &str) -> Result<Vertex> {
        let (from, shape) = (self.id(vertex), self.tables().shape);
        let hint = match self.find(id) {
            Some(next) if shape.toward(vertex, next) == next => return Ok(next),
            Some(next) if self.is_graph() && self.graph_joins(vertex, next) => return Ok(next),
            Some(next) if self.info.non_tree_edges > 0 && self.graph_joins(vertex, next) => {
                format!(
                    ": the graph has the edge from {from:?} to {id:?}, but it closes a cycle, \
                     so the spanning tree leaves it out. If the answers follow shortest paths, \
                     search the graph itself with `tree = \"none\"`. Otherwise answer for the \
                     tree, which `kspine export tree` prints and which goes from {from:?} to \
                     {id:?} by way of {:?}",
                    self.id(shape.toward(vertex, next))
                )
            }
            _ => String::new(),
        };
        Err(Error::NotANeighbour { vertex: from.to_owned(), answer: id.to_owned(), hint })
    }

    /// Whether the graph has an edge between `a` and `b`. Returns false if the graph is neither
    /// open nor in a store. Opening a store's graph reads all of it, which is acceptable only for
    /// explaining an error.
    fn graph_joins(&self, a: Vertex, b: Vertex) -> bool {
        let (a, b) = (self.shape.node(a), self.shape.node(b));
        let joins = |graph: &Graph| graph.csr().neighbours(a).binary_search(&b).is_ok();
        let stored = || {
            let folder = Folder::open(self.store.as_ref()?).ok();
            folder
                .filter(|folder| folder.info().graph_hash == self.info.graph_hash)?
                .graph(&())
                .ok()
        };
        self.graph.as_ref().map_or_else(|| stored().is_some_and(|built| joins(&built.graph)), joins)
    }
}
