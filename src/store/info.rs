//! What is known about a tree and its graph.

use serde::{Deserialize, Serialize};

use super::tree_kinds::{Method, Spanning};
use crate::base::words::counted;

/// Facts about a tree and the graph that it came from, as `kspine info` prints them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The number of vertices in the graph.
    pub vertices: u64,
    /// The number of edges in the graph, ignoring directions, repeats and self-loops.
    pub edges: u64,
    /// The number of connected components in the graph.
    pub components: u64,
    /// The number of vertices in the component that the tree spans. That is the largest component,
    /// unless the root is in another.
    pub tree_vertices: u64,
    /// The id of the root.
    pub root: String,
    /// The id of the root that the file itself gives to the tree's component, as a taxonomy or a
    /// table of parents does. The tree is rooted there only on request.
    #[serde(default)]
    pub file_root: Option<String>,
    /// The kind of spanning tree.
    #[serde(default)]
    pub tree: Spanning,
    /// The seed of the spanning tree, if the tree is random.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tree_seed: Option<u64>,
    /// The number of edges from the root to the deepest vertex.
    pub height: u64,
    /// The tree's exact pathwidth.
    pub pathwidth: u32,
    /// The number of spines in the tree's decomposition.
    pub spines: u64,
    /// The greatest distance in the tree.
    pub diameter: u64,
    /// The number of edges in the tree's component that the tree leaves out. It is 0 if the
    /// component has no cycle.
    pub non_tree_edges: u64,
    /// The file's format, by its `--format` name.
    pub format: String,
    /// How the file was read, in words.
    pub read_as: String,
    /// The number of self-loops that were dropped.
    pub self_loops: u64,
    /// The number of repeated edges that were dropped. An edge given in both directions counts as
    /// one repeat, unless the format always lists both.
    pub repeats: u64,
    /// A hash of the edges and the ids, whatever file they came in.
    pub graph_hash: String,
}

impl Info {
    pub(crate) fn method(&self) -> Method {
        Method::new(self.tree, self.tree_seed.unwrap_or(0))
    }

    /// What was read, in one line.
    pub(crate) fn summary(&self) -> String {
        let (vertices, edges) =
            (counted(self.vertices, "vertex", "vertices"), counted(self.edges, "edge", "edges"));
        let left_out = self
            .left_out()
            .map_or(String::new(), |others| format!("; the tree leaves out {others}"));
        format!("read as {}: {vertices} and {edges}{left_out}", self.read_as)
    }

    /// Describes the vertices and components that the tree does not span, if there are any.
    pub(crate) fn left_out(&self) -> Option<String> {
        let vertices = counted(self.vertices - self.tree_vertices, "vertex", "vertices");
        let components = counted(self.components - 1, "other component", "other components");
        (self.components > 1).then(|| format!("{vertices} in {components}"))
    }

    /// The paper's reference scale, n^(1/k), for a tree of n vertices and pathwidth k. It is 1 for
    /// a single vertex.
    pub fn scale(&self) -> f64 {
        libm::pow(self.tree_vertices as f64, 1.0 / f64::from(self.pathwidth.max(1)))
    }
}
