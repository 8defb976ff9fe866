//! A tree that is ready to be searched.

use std::path::PathBuf;
use std::sync::OnceLock;

use super::Info;
use crate::base::error::{Error, Result};
use crate::base::words::did_you_mean;
use crate::disk::Archived;
use crate::graph::{ArchivedIds, Graph, Ids, Node};
use crate::input::{Direction, dataset_name};
use crate::spine::{CentroidTables, Centroids, SpineTables, Spines};
use crate::tree::{Dag, Shape, ShapeTables, Vertex};

/// A tree that is ready to be searched: a spanning tree of one component of a graph, with its
/// spines and centroids. Vertices are named by their ids as text. Many threads may share one.
pub struct Tree {
    pub(super) info: Info,
    pub(super) ids: Archived<Ids>,
    pub(super) shape: Archived<ShapeTables>,
    pub(super) spines: Archived<SpineTables>,
    pub(super) centroids: Archived<CentroidTables>,
    /// The memory budget that it was opened with, which experiments on it keep to.
    pub(super) budget: u64,
    /// The root was asked for, and is not just where the DFS happened to start.
    pub(super) root_is_chosen: bool,
    pub(super) direction: Direction,
    /// The edges as they were listed, sorted, if they never lead back and the tree may not say all.
    pub(super) arrows: Vec<[Node; 2]>,
    /// The same from the root down, once a search has needed it.
    pub(super) dag: OnceLock<Dag>,
    /// With the edges that the tree leaves out, if it has been kept open.
    pub(super) graph: Option<Graph>,
    /// The store that it came from or went to, which has the graph too.
    pub(super) store: Option<PathBuf>,
    /// The file or the store that it was read from, or else `graph`.
    pub(crate) source: String,
}

/// All that a strategy may see of a tree.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub shape: Shape<'a>,
    pub spines: Spines<'a>,
    pub centroids: Centroids<'a>,
}

impl Tree {
    /// Facts about the tree and the graph that it came from.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// What `kspine run` would call it in results: its file's name, less the extensions.
    pub fn name(&self) -> String {
        dataset_name(self.source.as_ref())
    }

    /// Every vertex, parents before their children.
    pub fn vertices(&self) -> impl Iterator<Item = &str> {
        self.tables().shape.vertices().map(|vertex| self.id(vertex))
    }

    /// The neighbours of `vertex` in the tree, or in a graph that has none, in the order of their ids.
    ///
    /// # Errors
    /// If there is no such vertex.
    pub fn neighbours(&self, vertex: &str) -> Result<Vec<&str>> {
        Ok(self
            .sorted_neighbours(self.vertex(vertex)?)
            .into_iter()
            .map(|other| self.id(other))
            .collect())
    }

    /// What a truthful oracle answers at `vertex`: its neighbour on the path to `target`, or
    /// `vertex` itself if it is the target. With [`Spanning::None`](crate::Spanning::None), it is the
    /// first by id on a shortest path, and takes a search of the graph.
    ///
    /// # Errors
    /// If either is not a vertex of the tree.
    pub fn toward(&self, vertex: &str, target: &str) -> Result<&str> {
        let (vertex, target) = (self.vertex(vertex)?, self.vertex(target)?);
        let first = self.paths().map(|mut paths| paths.toward(vertex, target)[0]);
        Ok(self.id(first.unwrap_or_else(|| self.tables().shape.toward(vertex, target))))
    }

    /// The fewest edges between two vertices.
    ///
    /// # Errors
    /// If either is not a vertex of the tree.
    pub fn distance(&self, a: &str, b: &str) -> Result<u64> {
        Ok(self.ruler()(self.vertex(a)?, self.vertex(b)?).into())
    }

    #[inline]
    pub(crate) fn tables(&self) -> Tables<'_> {
        Tables {
            shape: self.shape.shape(),
            spines: self.spines.spines(),
            centroids: self.centroids.centroids(),
        }
    }

    /// Fails unless `other` has the same vertices in the same places. `what` was made for it.
    pub(crate) fn check_same(&self, other: &Self, what: &str) -> Result<()> {
        let [own, theirs] =
            [self, other].map(|tree| (&tree.info.graph_hash, &tree.info.root, tree.info.method()));
        if own == theirs { Ok(()) } else { Err(Error::Invalid(format!("{what} for another tree"))) }
    }

    pub(crate) fn budget(&self) -> u64 {
        self.budget
    }

    pub(crate) fn id(&self, vertex: Vertex) -> &str {
        self.ids.get(self.shape.node(vertex))
    }

    pub(crate) fn find(&self, id: &str) -> Option<Vertex> {
        self.shape.vertex(find_node(&self.ids, id, &self.info.format)?)
    }

    /// As `find`, with an error that says why not. That takes a pass over all the ids.
    pub(crate) fn vertex(&self, id: &str) -> Result<Vertex> {
        self.find(id).ok_or_else(|| {
            let hint = match find_node(&self.ids, id, &self.info.format) {
                Some(_) => ": it lies in another component of the graph (the tree spans the \
                         largest component, unless `root = …` names a vertex of another)"
                    .into(),
                None => did_you_mean(id, self.vertices()),
            };
            Error::UnknownVertex { id: id.to_owned(), hint }
        })
    }
}

impl std::fmt::Debug for Tree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tree").field("info", &self.info).finish_non_exhaustive()
    }
}

/// The node with this id. In Newick an underscore stands for a blank, so either may be typed.
pub fn find_node(ids: &ArchivedIds, id: &str, format: &str) -> Option<Node> {
    let respelled = || ids.find(&id.replace(' ', "_")).or_else(|| ids.find(&id.replace('_', " ")));
    ids.find(id).or_else(|| matches!(format, "newick" | "nexus").then(respelled)?)
}
