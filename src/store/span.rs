//! From a graph to its tree: the root, the DFS and the decompositions.

use twox_hash::XxHash3_128;

use super::{Info, Tree, unknown_vertex};
use crate::base::error::Result;
use crate::base::progress::{Progress, stage};
use crate::disk::{Archived, Home};
use crate::graph::{self, Built, Components, Node};
use crate::spine::{CentroidTables, SpineTables};
use crate::tree::{ShapeTables, dfs};

/// Spans the largest component from `root`, or from a peripheral vertex if there is none.
pub fn span(
    built: Built,
    root: Option<&str>,
    home: Home<'_>,
    progress: &dyn Progress,
) -> Result<Tree> {
    let Built { graph, ids, origin } = built;
    let csr = graph.csr();
    let (Components { count, largest, .. }, (peripheral, members)) =
        stage(progress, ("root", "edges"), None, || {
            let components = graph::components(csr);
            let second_sweep = graph::farthest(csr, components.far);
            progress.advance(csr.edges());
            (components, second_sweep)
        });
    let root = match root {
        None => peripheral,
        Some(id) => ids.find(id).filter(|node| members.contains(node.0)).ok_or_else(|| {
            unknown_vertex(&ids, id, members.iter().map(|node| ids.get(Node(node))))
        })?,
    };
    let arcs: u64 = members.iter().map(|node| csr.neighbours(Node(node)).len() as u64).sum();
    let (nodes, edges) = (csr.len(), csr.edges());
    let checksums = [graph.sealed().checksum(), ids.sealed().checksum()];

    let total = Some(largest as u64);
    let discovery =
        stage(progress, ("dfs", "vertices"), total, || dfs(csr, root, largest, progress));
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
        components: count + origin.isolated,
        tree_vertices: largest as u64,
        root: ids.get(root).to_owned(),
        height: shape.shape().height().into(),
        pathwidth: spines.spines().pathwidth(),
        spines: spines.spines().all().len() as u64,
        diameter: shape.shape().diameter().into(),
        non_tree_edges: arcs / 2 + 1 - largest as u64,
        format: origin.format,
        read_as: origin.read_as,
        self_loops: origin.self_loops,
        repeats: origin.repeats,
        graph_hash: format!("{:032x}", XxHash3_128::oneshot(bytemuck::bytes_of(&checksums))),
    };
    Ok(Tree { info, ids, shape, spines, centroids })
}
