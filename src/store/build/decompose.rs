//! Builds a [`Tree`] from a graph: finds the root and a spanning tree, then computes the tree's
//! tables, its spines and its centroids.
//!
//! The vertices are first renumbered in a preorder that takes the tallest child first. On a sparse
//! graph, a thread that the DFS leaves idle has already allocated and touched the memory for that.
//! Then the tree's tables, the spines and the centroids are made at the same time, as far as memory
//! allows.
//!
//! The tables are archived with rkyv, freed as they are written, and then mapped and searched in
//! place. A run that keeps no store still writes them, to scratch files, since together they would
//! exceed the budget plus 64 bytes a vertex.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::slice::ParallelSliceMut;
use twox_hash::XxHash3_128;

use super::traverse::{Traversal, leaves_spare_resources, traverse};
use crate::base::error::{Error, Result};
use crate::base::parallel::drop_aside;
use crate::base::progress::stage;
use crate::base::words::did_you_mean;
use crate::disk::{Archived, Sealed};
use crate::graph::{BuildContext, BuiltGraph, Graph, IdTable, LazyIds, Node, Origin};
use crate::input::Direction;
use crate::spine::{CentroidTables, SpineTables};
use crate::store::roots::{RootChoice, no_root};
use crate::store::tree::find_node;
use crate::store::tree_kinds::{Method, Spanning};
use crate::store::{Info, Tree};
use crate::tree::{LayoutBuffers, Links, ShapeTables, TreeLayout, are_acyclic};

/// Builds the tree that spans the component of `root`. With `keeps_graph`, the graph stays mapped
/// in the result if the component has cycles. `Spanning::None` always keeps the graph.
pub fn span(
    built: BuiltGraph,
    root: RootChoice<'_>,
    method: Method,
    keeps_graph: bool,
    context: BuildContext<'_>,
) -> Result<Tree> {
    let (BuiltGraph { graph, ids, mut origin }, BuildContext { home, progress, .. }) =
        (built, context);
    let root_is_chosen = matches!(root, RootChoice::Named(_) | RootChoice::FromFile);
    let (root, ids) = match root {
        RootChoice::Peripheral => (None, ids),
        RootChoice::FromFile => (Some(root_from_file(&graph, &origin, context)?), ids),
        RootChoice::Named(id) | RootChoice::Kept(id) => {
            let ids = ids.finish(home)?;
            (Some(find_root(&ids, id, &origin)?), LazyIds::Done(ids))
        }
    };
    let (nodes, edges) = (graph.csr().len(), graph.csr().edges());
    let (can_preallocate, is_spanned) =
        (leaves_spare_resources(&graph, method, context), AtomicBool::new(false));
    let (traversal, (ids, buffers)) = rayon::join(
        || {
            let traversal = traverse(&graph, root, method, context);
            is_spanned.store(true, Relaxed);
            traversal
        },
        || {
            let is_late = || is_spanned.load(Relaxed);
            (ids.finish(home), can_preallocate.then(|| LayoutBuffers::new(nodes).touched(&is_late)))
        },
    );
    let (Traversal { components, edges: spanned_edges, discovery }, ids) = (traversal?, ids?);
    let (root, size) = (discovery.nodes[0], discovery.nodes.len());
    let checksums = [graph.sealed().checksum(), ids.checksum()];
    let checksums =
        Vec::from_iter(checksums.into_iter().chain(graph.lengths.iter().map(Sealed::checksum)));
    let non_tree_edges = spanned_edges + 1 - size as u64;
    let mut graph = Some(graph);
    let kept =
        graph.take_if(|_| method.kind == Spanning::None || (keeps_graph && non_tree_edges > 0));

    let (shape, spines, centroids) = stage(progress, ("decompose", "vertices"), None, || {
        drop_aside(graph);
        let layout =
            TreeLayout::new(discovery, buffers.unwrap_or_else(|| LayoutBuffers::new(nodes)));
        tables(layout, context).inspect(|_| progress.advance(size as u64))
    })?;

    let mut spanned_roots =
        origin.roots.iter().map(|&node| Node(node)).filter(|&node| shape.vertex(node).is_some());
    let file_root = spanned_roots.next().filter(|_| spanned_roots.next().is_none());
    let mut arrows = std::mem::take(&mut origin.arrows);
    let may_matter = edges + components > nodes as u64 || origin.direction == Direction::Commits;
    arrows.retain(|[from, to]| may_matter && from != to);
    arrows.par_sort_unstable_by_key(|[from, to]| u64::from(from.0) << 32 | u64::from(to.0));
    arrows.dedup();
    let arrows =
        if !arrows.is_empty() && are_acyclic(nodes, &arrows) { arrows } else { Vec::new() };
    let direction = match origin.direction {
        Direction::None if !arrows.is_empty() => Direction::Acyclic,
        declared => declared,
    };
    let info = Info {
        vertices: nodes as u64 + origin.isolated,
        edges,
        components: components + origin.isolated,
        tree_vertices: size as u64,
        root: ids.get(root).to_owned(),
        file_root: file_root.map(|node| ids.get(node).to_owned()),
        tree: method.kind,
        tree_seed: method.seed,
        height: shape.shape().height().into(),
        pathwidth: spines.spines().pathwidth(),
        spines: spines.spines().all().len() as u64,
        diameter: shape.shape().diameter().into(),
        non_tree_edges,
        format: origin.format,
        read_as: origin.read_as,
        self_loops: origin.self_loops,
        repeats: origin.repeats,
        graph_hash: format!("{:032x}", XxHash3_128::oneshot(bytemuck::cast_slice(&checksums))),
    };
    Ok(Tree {
        info,
        ids,
        shape,
        spines,
        centroids,
        budget: context.memory as u64,
        root_is_chosen,
        direction,
        arrows,
        dag: OnceLock::new(),
        free_ranking: OnceLock::new(),
        graph: kept,
        store: None,
        source: "graph".into(),
    })
}

type ArchivedTables = (Archived<ShapeTables>, Archived<SpineTables>, Archived<CentroidTables>);

fn tables(layout: TreeLayout, context: BuildContext<'_>) -> Result<ArchivedTables> {
    let (home, links, leaves) =
        (context.home.without_scratch_checksum(), layout.links(), layout.leaves);
    let size = links.get().len() as usize;
    // The tree's tables leave 20 of the 64 bytes a vertex that are allowed beyond the budget.
    let spare =
        context.memory.saturating_add(20 * size).checked_sub(SpineTables::bytes(size, leaves));
    let centroids = |links: Links<'_>| Archived::put(home, "centroids", CentroidTables::new(links));
    // With two threads there is none to spare, and waiting lets the centroids reuse memory.
    let has_thread = rayon::current_num_threads() > 2;
    let early_links = spare
        .filter(|&spare| has_thread && spare >= CentroidTables::bytes(size))
        .map(|_| layout.links());
    let others = || {
        let shape = || Archived::put(home, "tree", layout.tables());
        let (shape, early) = rayon::join(shape, || early_links.map(|links| centroids(links.get())));
        let shape = shape?;
        Result::Ok((early.unwrap_or_else(|| centroids(*shape.shape()))?, shape))
    };
    let spines = move || {
        let tables = SpineTables::new(links.get(), leaves);
        drop(links);
        Archived::put(home, "spines", tables)
    };
    let (spines, others) = if spare.is_some() {
        rayon::join(spines, others)
    } else {
        let others = others();
        (spines(), others)
    };
    let (centroids, shape) = others?;
    Ok((shape, spines?, centroids))
}

/// The root that the file gives. If the file has several roots, this takes the one in the largest
/// component, and fails unless there is exactly one there.
fn root_from_file(graph: &Graph, origin: &Origin, context: BuildContext<'_>) -> Result<Node> {
    let mut roots: Vec<_> = origin.roots.iter().map(|&node| Node(node)).collect();
    if roots.len() > 1 {
        let mut largest = traverse(graph, None, Method::default(), context)?.discovery.nodes;
        largest.sort_unstable();
        roots.retain(|root| largest.binary_search(root).is_ok());
    }
    if let [root] = roots[..] { Ok(root) } else { Err(no_root()) }
}

fn find_root(ids: &IdTable, id: &str, origin: &Origin) -> Result<Node> {
    find_node(ids, id, &origin.format).ok_or_else(|| {
        let first = u64::from(origin.format != "npz");
        let declared = first..first + ids.len() as u64 + origin.isolated;
        let hint = match id.parse() {
            Ok(number) if origin.isolated > 0 && declared.contains(&number) => {
                ": it has no edge, so it was only counted".into()
            }
            _ => did_you_mean(id, ids.iter()),
        };
        Error::UnknownVertex { id: id.to_owned(), hint }
    })
}
