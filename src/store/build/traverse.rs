//! From a graph to the order in which a search finds its vertices, with its lists in memory or on
//! disk.

use std::time::{Duration, Instant};

use crate::base::error::Result;
use crate::base::memory;
use crate::base::progress::{Progress, stage};
use crate::graph::{self, Adjacency, Bits, Component, Csr, Graph, Node, Site, Windows};
use crate::store::tree_kinds::{Method, Spanning};
use crate::tree::{BFS_BYTES_A_VERTEX, Discovery, acyclic, bfs, dfs, dfs_in_windows};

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
    method: Method,
    site: Site<'_>,
) -> Result<Traversal> {
    if let Some(seed) = method.seed {
        return shuffled(graph, root, seed, site);
    }
    let (csr, progress, is_bfs) = (graph.csr(), site.progress, method.kind != Spanning::Dfs);
    let name = if is_bfs { "bfs" } else { "dfs" };
    let windows = windows(graph, if is_bfs { BFS_BYTES_A_VERTEX } else { 0 }, site)?;
    if windows.is_none()
        && let Some(discovery) = whole_tree(csr, root, name, progress)?
    {
        return Ok(Traversal { components: 1, edges: csr.edges(), discovery });
    }
    match windows {
        None => Start::find(&csr, root, progress)?.span(name, progress, |root, component| {
            let is_tree = component.edges + 1 == component.size as u64;
            if let Some(tree) =
                is_tree.then(|| acyclic(csr, root, component.size, progress)).flatten()
            {
                Ok(tree)
            } else if is_bfs {
                bfs(&csr, root, component, progress)
            } else {
                dfs(csr, root, component, site.memory, progress)
            }
        }),
        Some(filled) => {
            Start::find(&filled.0, root, progress)?.span(name, progress, |root, component| {
                if is_bfs {
                    bfs(&filled.0, root, component, progress)
                } else {
                    dfs_in_windows(filled, root, component, progress)
                }
            })
        }
    }
}

/// Whether the traversal keeps to one thread and to 24 bytes a vertex, as a plain DFS of a sparse
/// graph in memory does.
pub fn is_frugal(graph: &Graph, method: Method, site: Site<'_>) -> bool {
    method.kind == Spanning::Dfs
        && graph.csr().edges() <= 2 * graph.csr().len() as u64
        && room_for_windows(graph, site.memory, 0).is_none()
}

/// A graph that is one tree gives its root in one traversal, where others take two.
fn whole_tree(
    csr: Csr<'_>,
    root: Option<Node>,
    name: &'static str,
    progress: &dyn Progress,
) -> Result<Option<Discovery>> {
    if csr.edges() + 1 != csr.len() as u64 {
        return Ok(None);
    }
    let from = |root| acyclic(csr, root, csr.len(), progress);
    let root = stage(progress, ("root", "edges"), None, || {
        Ok(root.or_else(|| Some(from(Node(0))?.peripheral())))
    })?;
    let Some(root) = root else { return Ok(None) };
    stage(progress, (name, "vertices"), Some(csr.len() as u64), || Ok(from(root)))
}

/// A DFS in a random order is the ordinary one on the graph with its nodes in that order.
fn shuffled(graph: &Graph, root: Option<Node>, seed: u64, site: Site<'_>) -> Result<Traversal> {
    let peripheral = || match windows(graph, 0, site)? {
        None => Start::find(&graph.csr(), None, site.progress),
        Some((windows, _)) => Start::find(&windows, None, site.progress),
    };
    let root = root.map_or_else(|| peripheral().map(|start| start.root), Ok)?;
    let (shuffled, places) = graph::shuffle(graph, seed, site)?;
    let mut originals = vec![Node(0); places.len()];
    places.iter().zip(0..).for_each(|(place, node)| originals[place.index()] = Node(node));
    let root = places[root.index()];
    drop(places);
    let mut traversal = traverse(&shuffled, Some(root), Method::default(), site)?;
    traversal.discovery.nodes.iter_mut().for_each(|node| *node = originals[node.index()]);
    Ok(traversal)
}

/// Filled windows and the time that filling took, if the graph needs them. They leave `spare` bytes
/// a vertex more than a DFS takes.
fn windows<'g>(
    graph: &'g Graph,
    spare: usize,
    site: Site<'_>,
) -> Result<Option<(Windows<'g>, Duration)>> {
    let Some(room) = room_for_windows(graph, site.memory, spare) else { return Ok(None) };
    let (mut windows, started) = (Windows::new(graph, room), Instant::now());
    let (nodes, progress) = (graph.csr().len(), site.progress);
    stage(progress, ("window", "vertices"), Some(nodes as u64), || {
        let all: Vec<_> = (0..nodes as u32).map(Node).collect();
        windows.fill(&all, &Bits::new(nodes), &|done| progress.advance(done as u64))
    })?;
    Ok(Some((windows, started.elapsed())))
}

/// The bytes for windows, if the system cannot keep the whole graph in its cache.
fn room_for_windows(graph: &Graph, budget: usize, spare: usize) -> Option<usize> {
    let (nodes, own) = (graph.csr().len(), BYTES_A_VERTEX + spare + Windows::BYTES_A_VERTEX);
    let available = graph.sealed().is_on_disk().then(memory::available)?? as usize;
    // A tenth is left as a margin, since a mapped graph that only just fails to fit is very slow.
    (graph.sealed().len() + ALLOWANCE * nodes > available / 10 * 9).then(|| {
        // The allocator keeps some of the sort's buffers, and the passes need the system's cache.
        let allowed = (budget / 4 * 3).saturating_add((ALLOWANCE - own) * nodes);
        allowed.min(available.saturating_sub(own * nodes) / 3 * 2).max(16 * nodes)
    })
}

/// Where the search starts.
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
        name: &'static str,
        progress: &dyn Progress,
        search: impl FnOnce(Node, &Component) -> Result<Discovery>,
    ) -> Result<Traversal> {
        let Self { components, root, component } = self;
        let discovery = stage(progress, (name, "vertices"), Some(component.size as u64), || {
            search(root, &component)
        })?;
        Ok(Traversal { components, edges: component.edges, discovery })
    }
}
