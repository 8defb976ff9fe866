//! [`Tree`], a tree that is ready to be searched, and its look-ups by id. Its tables are read in
//! place.

use std::path::PathBuf;
use std::sync::OnceLock;

use super::Info;
use crate::base::error::{Error, Result};
use crate::base::words::did_you_mean;
use crate::disk::Archived;
use crate::graph::{Graph, IdTable, Node};
use crate::input::{Direction, dataset_name};
use crate::spine::{CentroidTables, Centroids, FreeRanking, SpineTables, Spines};
use crate::tree::{Dag, Shape, ShapeTables, Vertex};

/// A tree that is ready to be searched: a spanning tree of one component of a graph, with its
/// spines and centroids. Vertices are named by their ids as text. Many threads may share one.
pub struct Tree {
    pub(super) info: Info,
    pub(super) ids: IdTable,
    pub(super) shape: Archived<ShapeTables>,
    pub(super) spines: Archived<SpineTables>,
    pub(super) centroids: Archived<CentroidTables>,
    /// It is made when a search first needs it.
    pub(super) free_ranking: OnceLock<FreeRanking>,
    /// The memory budget in bytes that the tree was opened with. Experiments on the tree keep to
    /// it.
    pub(super) budget: u64,
    /// Whether the user chose the root, by name or by asking for the file's root.
    pub(super) root_is_chosen: bool,
    pub(super) direction: Direction,
    /// The edges in the direction in which the input listed them, sorted. They are kept only if
    /// they form no directed cycle, and the graph has edges beyond a forest's or is a history of
    /// commits.
    pub(super) arrows: Vec<[Node; 2]>,
    /// The directed edges as a DAG that leads down from the root. It is built when a search first
    /// needs it.
    pub(super) dag: OnceLock<Dag>,
    /// The whole graph, including the edges that the tree leaves out, if it has been kept open.
    pub(super) graph: Option<Graph>,
    /// The store that the tree was opened from or saved to. The store also holds the graph.
    pub(super) store: Option<PathBuf>,
    /// The name of the file or store that the tree was read from, or `"graph"` if there was none.
    pub(crate) source: String,
}

/// The tables that a strategy may read: the tree's shape, its spines and its centroids.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub shape: Shape<'a>,
    pub spines: Spines<'a>,
    pub centroids: Centroids<'a>,
    free_ranking: &'a OnceLock<FreeRanking>,
}

impl<'a> Tables<'a> {
    /// The first call takes a pass over the tree.
    pub fn free_ranking(&self) -> &'a FreeRanking {
        self.free_ranking.get_or_init(|| FreeRanking::new(*self.shape))
    }
}

impl Tree {
    /// Facts about the tree and the graph that it came from.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The name that `kspine run` would give the tree in results: its file's name without the
    /// extensions.
    pub fn name(&self) -> String {
        dataset_name(self.source.as_ref())
    }

    /// Every vertex, parents before their children.
    pub fn vertices(&self) -> impl Iterator<Item = &str> {
        self.tables().shape.vertices().map(|vertex| self.id(vertex))
    }

    /// The neighbours of `vertex` in the tree, in the order of their ids. With
    /// [`Spanning::None`](crate::Spanning::None), they are its neighbours in the graph.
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
    /// `vertex` itself if it is the target. With [`Spanning::None`](crate::Spanning::None), the
    /// answer is the neighbour with the lowest id among those on shortest paths, and finding it
    /// takes a search of the graph.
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
            free_ranking: &self.free_ranking,
        }
    }

    /// Fails unless `other` has the same graph, root and kind of tree, and so the same vertex
    /// numbers. `what` starts the error message, and names the thing that was made for `other`, as
    /// in "the names are".
    pub(crate) fn check_same(&self, other: &Self, what: &str) -> Result<()> {
        let [ours, theirs] =
            [self, other].map(|tree| (&tree.info.graph_hash, &tree.info.root, tree.info.method()));
        if ours == theirs {
            Ok(())
        } else {
            Err(Error::Invalid(format!("{what} for another tree")))
        }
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

    /// As `find`, but an unknown id is an error with a hint. Making the hint takes a pass over all
    /// the ids.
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

/// The node with this id. In Newick and NEXUS files an underscore stands for a space, so for those
/// formats either spelling is accepted.
pub fn find_node(ids: &IdTable, id: &str, format: &str) -> Option<Node> {
    let respelled = || ids.find(&id.replace(' ', "_")).or_else(|| ids.find(&id.replace('_', " ")));
    ids.find(id).or_else(|| matches!(format, "newick" | "nexus").then(respelled)?)
}
