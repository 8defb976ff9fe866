//! From a graph to the order in which a DFS finds its vertices, with its lists in memory or on
//! disk.

use std::time::Instant;

use crate::base::error::Result;
use crate::base::memory;
use crate::base::progress::{Progress, stage};
use crate::graph::{self, Adjacency, Bits, Component, Graph, Node, Site, Windows};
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

/// Spans the component of `root`, or else the largest one from a peripheral vertex.
pub fn traverse(
    graph: &Graph,
    root: Option<Node>,
    Site { memory: budget, progress, .. }: Site<'_>,
) -> Result<Traversal> {
    let csr = graph.csr();
    let Some(room) = room_for_windows(graph, budget) else {
        return Start::find(&csr, root, progress)?
            .span(progress, |root, component| dfs(csr, root, component, budget, progress));
    };
    let (mut windows, started) = (Windows::new(graph, room), Instant::now());
    stage(progress, ("window", "vertices"), Some(csr.len() as u64), || {
        let all: Vec<_> = (0..csr.len() as u32).map(Node).collect();
        windows.fill(&all, &Bits::new(csr.len()), &|done| progress.advance(done as u64))
    })?;
    let pass = started.elapsed();
    Start::find(&windows, root, progress)?.span(progress, |root, component| {
        dfs_in_windows((windows, pass), root, component, progress)
    })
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

/// Where the DFS starts.
struct Start {
    components: u64,
    root: Node,
    component: Component,
}

impl Start {
    fn find(graph: &impl Adjacency, root: Option<Node>, progress: &dyn Progress) -> Result<Self> {
        stage(progress, ("root", "edges"), None, || {
            let components = graph::components(graph, progress)?;
            let (peripheral, component) =
                graph::farthest(graph, root.unwrap_or(components.far), progress)?;
            Ok(Self { components: components.count, root: root.unwrap_or(peripheral), component })
        })
    }

    fn span(
        self,
        progress: &dyn Progress,
        dfs: impl FnOnce(Node, &Component) -> Result<Discovery>,
    ) -> Result<Traversal> {
        let Self { components, root, component } = self;
        let discovery = stage(progress, ("dfs", "vertices"), Some(component.size as u64), || {
            dfs(root, &component)
        })?;
        Ok(Traversal { components, edges: component.edges, discovery })
    }
}
