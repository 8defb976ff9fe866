//! Finds the root and a spanning tree of a graph, choosing the traversal that suits the graph and
//! the memory. Each traversal takes O(n + m) time in memory.
//!
//! Two breadth-first searches find a peripheral root, and then a DFS or a BFS finds the tree.
//! Nothing recurses on the input. A graph that is already a tree takes only two passes with a
//! queue. A graph that is mostly chains of degree-2 vertices is searched with those contracted.
//! For `dfs-random`, the graph is first sorted again with its vertices in a random order.
//!
//! A mapped CSR is fast only while the page cache holds it. Beyond that, each step would be a
//! random read of the disk. So if the CSR plus 64 bytes a vertex does not fit in nine tenths of
//! [`memory::available`], a stage named `window` reads the CSR once, and the traversals work on
//! [`Windows`]. The tree is the same either way, and verifying a store or changing its root takes
//! the same route. The choice is made once, so a build can still become slow if another program
//! takes the memory afterwards.

use std::time::{Duration, Instant};

use crate::base::error::Result;
use crate::base::memory;
use crate::base::progress::{Progress, stage};
use crate::graph::{
    self, Adjacency, Bits, BuildContext, Component, Contracted, Csr, Graph, Node, Windows,
};
use crate::store::tree_kinds::{Method, Spanning};
use crate::tree::{
    BFS_BYTES_A_VERTEX, Discovery, acyclic, bfs, dfs, dfs_in_windows, dfs_of_contracted,
};

/// The bytes a vertex that the traversals need, not counting any windows. They hold the BFS
/// frontiers, or else the tree so far and a list of the vertices whose neighbours are to be read.
const BYTES_A_VERTEX: usize = 12;

/// The bytes a vertex that a build may use in addition to the memory budget.
const ALLOWANCE: usize = 64;

pub struct Traversal {
    pub components: u64,
    /// The number of graph edges in the component that the tree spans.
    pub edges: u64,
    pub discovery: Discovery,
}

/// Spans the component of `root`. Without a root, it spans the largest component, from a peripheral
/// vertex.
pub fn traverse(
    graph: &Graph,
    root: Option<Node>,
    method: Method,
    context: BuildContext<'_>,
) -> Result<Traversal> {
    if let Some(seed) = method.seed {
        return shuffled(graph, root, seed, context);
    }
    let (csr, progress, is_bfs) = (graph.csr(), context.progress, method.kind != Spanning::Dfs);
    let name = if is_bfs { "bfs" } else { "dfs" };
    let windows = windows(graph, if is_bfs { BFS_BYTES_A_VERTEX } else { 0 }, context)?;
    if windows.is_none()
        && let Some(discovery) = whole_tree(csr, root, name, progress)?
    {
        return Ok(Traversal { components: 1, edges: csr.edges(), discovery });
    }
    match windows {
        None => {
            let (start, contracted) = TraversalStart::find_in_memory(csr, root, progress)?;
            start.span(name, progress, |root, component| {
                if let Some(contracted) = contracted.filter(|_| !is_bfs) {
                    return Ok(dfs_of_contracted(contracted, root, component.size, progress));
                }
                let is_tree = component.edges + 1 == component.size as u64;
                if is_tree && let Some(tree) = acyclic(csr, root, component.size, progress) {
                    Ok(tree)
                } else if is_bfs {
                    bfs(&csr, root, component, progress)
                } else {
                    dfs(csr, root, component, context.memory, progress)
                }
            })
        }
        Some((windows, fill_time)) => TraversalStart::find(&windows, root, progress)?.span(
            name,
            progress,
            |root, component| {
                if is_bfs {
                    bfs(&windows, root, component, progress)
                } else {
                    dfs_in_windows(windows, fill_time, root, component, progress)
                }
            },
        ),
    }
}

/// Whether the traversal will mostly use one thread, and at most 24 bytes a vertex, which leaves a
/// thread and memory for other work. That holds for a plain DFS of a sparse graph that fits in
/// memory.
pub fn leaves_spare_resources(graph: &Graph, method: Method, context: BuildContext<'_>) -> bool {
    method.kind == Spanning::Dfs
        && graph.csr().edges() <= 2 * graph.csr().len() as u64
        && bytes_for_windows(graph, context.memory, 0).is_none()
}

/// Spans the graph if the whole of it is one tree, and otherwise returns `None`. Finding a
/// peripheral root of a tree takes one traversal, where a general graph takes two.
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

/// Spans the graph with a DFS in random order: renumbers the nodes at random, runs the ordinary
/// DFS, and translates the result back.
fn shuffled(
    graph: &Graph,
    root: Option<Node>,
    seed: u64,
    context: BuildContext<'_>,
) -> Result<Traversal> {
    let peripheral = || match windows(graph, 0, context)? {
        None => {
            TraversalStart::find_in_memory(graph.csr(), None, context.progress).map(|found| found.0)
        }
        Some((windows, _)) => TraversalStart::find(&windows, None, context.progress),
    };
    let root = root.map_or_else(|| peripheral().map(|start| start.root), Ok)?;
    let (shuffled, new_numbers) = graph::shuffle(graph, seed, context)?;
    let mut originals = vec![Node(0); new_numbers.len()];
    new_numbers.iter().zip(0..).for_each(|(place, node)| originals[place.index()] = Node(node));
    let root = new_numbers[root.index()];
    drop(new_numbers);
    let mut traversal = traverse(&shuffled, Some(root), Method::default(), context)?;
    traversal.discovery.nodes.iter_mut().for_each(|node| *node = originals[node.index()]);
    Ok(traversal)
}

/// If the graph does not fit in memory, returns its filled windows and the time that filling took.
/// `spare` is how many more bytes a vertex the traversal needs than a DFS does.
fn windows<'g>(
    graph: &'g Graph,
    spare: usize,
    context: BuildContext<'_>,
) -> Result<Option<(Windows<'g>, Duration)>> {
    let Some(room) = bytes_for_windows(graph, context.memory, spare) else { return Ok(None) };
    let (mut windows, started) = (Windows::new(graph, room), Instant::now());
    let (nodes, progress) = (graph.csr().len(), context.progress);
    stage(progress, ("window", "vertices"), Some(nodes as u64), || {
        let all: Vec<_> = (0..nodes as u32).map(Node).collect();
        windows.fill(&all, &Bits::new(nodes), &|done| progress.advance(done as u64))
    })?;
    Ok(Some((windows, started.elapsed())))
}

/// The bytes that windows may use, or `None` if the page cache can hold the whole graph and no
/// windows are needed.
fn bytes_for_windows(graph: &Graph, budget: usize, spare: usize) -> Option<usize> {
    let (nodes, bytes_a_vertex) =
        (graph.csr().len(), BYTES_A_VERTEX + spare + Windows::BYTES_A_VERTEX);
    let available = graph.sealed().is_on_disk().then(memory::available)?? as usize;
    // A tenth of the memory is left as a margin, since a mapped graph is very slow even if it is
    // only slightly too large.
    (graph.sealed().len() + ALLOWANCE * nodes > available / 10 * 9).then(|| {
        // Use only 3/4 of the budget, since the allocator still holds some of the sort's buffers,
        // and only 2/3 of the free memory, since passes over the file need the page cache.
        let allowed = (budget / 4 * 3).saturating_add((ALLOWANCE - bytes_a_vertex) * nodes);
        allowed.min(available.saturating_sub(bytes_a_vertex * nodes) / 3 * 2).max(16 * nodes)
    })
}

/// The root from which the spanning tree will grow, its component, and the number of components.
struct TraversalStart {
    components: u64,
    root: Node,
    component: Component,
}

impl TraversalStart {
    fn find(graph: &impl Adjacency, root: Option<Node>, progress: &dyn Progress) -> Result<Self> {
        stage(progress, ("root", "edges"), None, || Self::search(graph, root, progress))
    }

    /// The same, but a graph that is mostly chains is first contracted, and is returned in that form too.
    fn find_in_memory<'g>(
        csr: Csr<'g>,
        root: Option<Node>,
        progress: &dyn Progress,
    ) -> Result<(Self, Option<Contracted<'g>>)> {
        stage(progress, ("root", "edges"), None, || {
            let mut contracted = Contracted::new(csr);
            let start =
                match contracted.as_mut().and_then(|graph| graph::find_root(graph, root, progress))
                {
                    Some((components, root, component)) => Self { components, root, component },
                    None => Self::search(&csr, root, progress)?,
                };
            Ok((start, contracted))
        })
    }

    fn search(graph: &impl Adjacency, root: Option<Node>, progress: &dyn Progress) -> Result<Self> {
        let components = graph::components(graph, progress)?;
        let (peripheral, component) =
            graph::farthest(graph, root.unwrap_or(components.far), progress)?;
        Ok(Self { components: components.count, root: root.unwrap_or(peripheral), component })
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
