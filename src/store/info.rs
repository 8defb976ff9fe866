//! What is known about a tree and its graph.

use serde::{Deserialize, Serialize};

/// Facts about a tree and the graph that it came from, as `kspine info` prints them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The graph's vertices.
    pub vertices: u64,
    /// The graph's edges, without directions, repeats and self-loops.
    pub edges: u64,
    /// The graph's connected components.
    pub components: u64,
    /// The vertices of the largest component, which the tree spans.
    pub tree_vertices: u64,
    /// The id of the root.
    pub root: String,
    /// The edges from the root to the deepest vertex.
    pub height: u64,
    /// The tree's exact pathwidth.
    pub pathwidth: u32,
    /// The spines in its decomposition.
    pub spines: u64,
    /// The greatest distance in the tree.
    pub diameter: u64,
    /// The edges of the largest component that the tree leaves out: 0 if that has no cycle.
    pub non_tree_edges: u64,
    /// The file's format, by its `--format` name.
    pub format: String,
    /// How the file was read, in words.
    pub read_as: String,
    /// The self-loops that were dropped.
    pub self_loops: u64,
    /// The repeated edges that were dropped. An edge given in both directions is one.
    pub repeats: u64,
    /// A hash of the edges and the ids, whatever file they came in.
    pub graph_hash: String,
}

impl Info {
    /// The paper's reference scale, n^(1/k). A single vertex has 1.
    pub fn scale(&self) -> f64 {
        libm::pow(self.tree_vertices as f64, 1.0 / f64::from(self.pathwidth.max(1)))
    }
}
