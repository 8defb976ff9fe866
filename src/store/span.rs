//! From a graph to its tree: the root, the DFS and the decompositions.

use twox_hash::XxHash3_128;

use super::traverse::{Traversal, traverse};
use super::{Info, Tree};
use crate::base::error::Result;
use crate::base::progress::stage;
use crate::disk::Archived;
use crate::graph::{Built, Site};
use crate::spine::{CentroidTables, SpineTables};
use crate::tree::ShapeTables;

/// Spans the largest component from `root`, or from a peripheral vertex if there is none.
pub fn span(built: Built, root: Option<&str>, site: Site<'_>) -> Result<Tree> {
    let (Built { graph, ids, origin }, Site { home, progress, .. }) = (built, site);
    let Traversal { components, edges: spanned_edges, discovery } =
        traverse(&graph, &ids, root, site)?;
    let (root, largest) = (discovery.nodes[0], discovery.nodes.len());
    let (nodes, edges) = (graph.csr().len(), graph.csr().edges());
    let checksums = [graph.sealed().checksum(), ids.sealed().checksum()];

    let (shape, spines, centroids) = stage(progress, ("decompose", "vertices"), None, || {
        // Unmapping a large graph takes long enough to be worth a thread.
        let (shape, ()) = rayon::join(
            || Archived::put(home, "tree", ShapeTables::new(discovery, nodes)),
            || drop(graph),
        );
        let shape = shape?;
        let (spines, centroids) = rayon::join(
            || Archived::put(home, "spines", SpineTables::new(shape.shape())),
            || Archived::put(home, "centroids", CentroidTables::new(shape.shape())),
        );
        progress.advance(largest as u64);
        Result::<_>::Ok((shape, spines?, centroids?))
    })?;

    let info = Info {
        vertices: nodes as u64 + origin.isolated,
        edges,
        components: components + origin.isolated,
        tree_vertices: largest as u64,
        root: ids.get(root).to_owned(),
        height: shape.shape().height().into(),
        pathwidth: spines.spines().pathwidth(),
        spines: spines.spines().all().len() as u64,
        diameter: shape.shape().diameter().into(),
        non_tree_edges: spanned_edges + 1 - largest as u64,
        format: origin.format,
        read_as: origin.read_as,
        self_loops: origin.self_loops,
        repeats: origin.repeats,
        graph_hash: format!("{:032x}", XxHash3_128::oneshot(bytemuck::bytes_of(&checksums))),
    };
    Ok(Tree { info, ids, shape, spines, centroids, budget: site.memory as u64 })
}
