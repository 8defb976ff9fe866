//! From a graph to the order in which a DFS finds its vertices, with its lists in memory or on
//! disk.

use std::time::Instant;

use super::tree::unknown_vertex;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::progress::{Progress, stage};
use crate::graph::{self, Adjacency, ArchivedIds, Bits, Component, Graph, Node, Site, Windows};
use crate::tree::{Discovery, dfs, dfs_in_windows};

/// The memory for each vertex that the traversals take besides any windows: frontiers, or the tree
/// so far and a list of the vertices to read.
const BYTES_A_VERTEX: usize = 12;

/// The memory that each vertex may take besides the budget.
const ALLOWANCE: usize = 64;

pub struct Traversal {
    pub components: u64,
    /// The edges of the component that is spanned.
    pub edges: u64,
    pub discovery: Discovery,
}

/// Spans the largest component from `root`, or from a peripheral vertex if there is none.
pub fn traverse(
    graph: &Graph,
    ids: &ArchivedIds,
    root: Option<&str>,
    Site { memory: budget, progress, .. }: Site<'_>,
) -> Result<Traversal> {
    let csr = graph.csr();
    let rooting = ("root", "edges");
    let Some(room) = room_for_windows(graph, budget) else {
        let (components, root, component) =
            stage(progress, rooting, None, || find_root(&csr, ids, root, progress))?;
        let discovery = stage(progress, ("dfs", "vertices"), Some(component.size as u64), || {
            dfs(csr, root, &component, budget, progress)
        })?;
        return Ok(Traversal { components, edges: component.edges, discovery });
    };

    let (mut windows, started) = (Windows::new(graph, room), Instant::now());
    stage(progress, ("window", "vertices"), Some(csr.len() as u64), || {
        let all: Vec<_> = (0..csr.len() as u32).map(Node).collect();
        windows.fill(&all, &Bits::new(csr.len()), &|done| progress.advance(done as u64))
    })?;
    let pass = started.elapsed();
    let (components, root, component) =
        stage(progress, rooting, None, || find_root(&windows, ids, root, progress))?;
    let discovery = stage(progress, ("dfs", "vertices"), Some(component.size as u64), || {
        dfs_in_windows((windows, pass), root, &component, progress)
    })?;
    Ok(Traversal { components, edges: component.edges, discovery })
}

/// The bytes for windows, if the system cannot keep the whole graph in its cache.
fn room_for_windows(graph: &Graph, budget: usize) -> Option<usize> {
    let (nodes, own) = (graph.csr().len(), BYTES_A_VERTEX + Windows::BYTES_A_VERTEX);
    let available = graph.sealed().is_on_disk().then(memory::available)?? as usize;
    // A tenth is left as a margin, since a mapped graph that only just fails to fit is very slow.
    (graph.sealed().len() + ALLOWANCE * nodes > available / 10 * 9).then(|| {
        // The allocator keeps some of the sort's buffers, and the passes need the system's cache.
        let allowed = (budget / 4 * 3).saturating_add((ALLOWANCE - own) * nodes);
        allowed.min(available.saturating_sub(own * nodes) / 3 * 2).max(16 * nodes)
    })
}

/// The number of components, the root, and its component.
fn find_root(
    graph: &impl Adjacency,
    ids: &ArchivedIds,
    root: Option<&str>,
    progress: &dyn Progress,
) -> Result<(u64, Node, Component)> {
    let components = graph::components(graph, progress)?;
    let (peripheral, component) = graph::farthest(graph, components.far, progress)?;
    let members = &component.members;
    let root = match root {
        None => peripheral,
        Some(id) => ids.find(id).filter(|node| members.contains(node.0)).ok_or_else(|| {
            unknown_vertex(ids, id, members.iter().map(|node| ids.get(Node(node))))
        })?,
    };
    Ok((components.count, root, component))
}
