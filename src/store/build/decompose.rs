//! From a graph to its tree: the root, the spanning tree and the decompositions.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::slice::ParallelSliceMut;
use twox_hash::XxHash3_128;

use super::traverse::{Traversal, is_frugal, traverse};
use crate::base::error::{Error, Result};
use crate::base::parallel::drop_aside;
use crate::base::progress::stage;
use crate::base::words::did_you_mean;
use crate::disk::{Archived, Sealed};
use crate::graph::{ArchivedIds, Built, Graph, Naming, Node, Origin, Site};
use crate::input::Direction;
use crate::spine::{CentroidTables, SpineTables};
use crate::store::roots::{Root, no_root};
use crate::store::tree::find_node;
use crate::store::tree_kinds::{Method, Spanning};
use crate::store::{Info, Tree};
use crate::tree::{Layout, Room, ShapeTables, are_acyclic};

/// Spans the component of `root`. With `keeps_graph`, a graph that has cycles stays mapped.
pub fn span(
    built: Built,
    root: Root<'_>,
    method: Method,
    keeps_graph: bool,
    site: Site<'_>,
) -> Result<Tree> {
    let (Built { graph, ids, mut origin }, Site { home, progress, .. }) = (built, site);
    let root_is_chosen = matches!(root, Root::Named(_) | Root::FilesOwn);
    let (root, ids) = match root {
        Root::Peripheral => (None, ids),
        Root::FilesOwn => (Some(files_own_root(&graph, &origin, site)?), ids),
        Root::Named(id) | Root::Kept(id) => {
            let ids = ids.finish(home)?;
            (Some(find_root(&ids, id, &origin)?), Naming::Done(ids))
        }
    };
    let (nodes, edges) = (graph.csr().len(), graph.csr().edges());
    let (has_room, is_spanned) = (is_frugal(&graph, method, site), AtomicBool::new(false));
    let (traversal, (ids, room)) = rayon::join(
        || {
            let traversal = traverse(&graph, root, method, site);
            is_spanned.store(true, Relaxed);
            traversal
        },
        || {
            let is_late = || is_spanned.load(Relaxed);
            (ids.finish(home), has_room.then(|| Room::new(nodes).touched(&is_late)))
        },
    );
    let (Traversal { components, edges: spanned_edges, discovery }, ids) = (traversal?, ids?);
    let (root, size) = (discovery.nodes[0], discovery.nodes.len());
    let files = [graph.sealed(), ids.sealed()].into_iter().chain(&graph.lengths);
    let checksums: Vec<_> = files.map(Sealed::checksum).collect();
    let non_tree_edges = spanned_edges + 1 - size as u64;
    let mut graph = Some(graph);
    let kept =
        graph.take_if(|_| method.kind == Spanning::None || (keeps_graph && non_tree_edges > 0));

    let (shape, spines, centroids) = stage(progress, ("decompose", "vertices"), None, || {
        drop_aside(graph);
        let layout = Layout::new(discovery, room.unwrap_or_else(|| Room::new(nodes)));
        tables(layout, site).inspect(|_| progress.advance(size as u64))
    })?;

    let mut own_roots =
        origin.roots.iter().map(|&node| Node(node)).filter(|&node| shape.vertex(node).is_some());
    let file_root = own_roots.next().filter(|_| own_roots.next().is_none());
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
        budget: site.memory as u64,
        root_is_chosen,
        direction,
        arrows,
        dag: OnceLock::new(),
        graph: kept,
        store: None,
        source: "graph".into(),
    })
}

type Tables = (Archived<ShapeTables>, Archived<SpineTables>, Archived<CentroidTables>);

fn tables(layout: Layout, site: Site<'_>) -> Result<Tables> {
    let (home, links, leaves) = (site.home, layout.links(), layout.leaves);
    let size = links.get().len() as usize;
    // The centroids wait until the tree is written, since memory has no room for both.
    let others = || {
        let shape = Archived::put(home, "tree", layout.tables())?;
        let centroids = Archived::put(home, "centroids", CentroidTables::new(*shape.shape()))?;
        Result::Ok((shape, centroids))
    };
    let spines = move || {
        let tables = SpineTables::new(links.get(), leaves);
        drop(links);
        Archived::put(home, "spines", tables)
    };
    // The tree's own tables leave 20 of the 64 bytes a vertex.
    let (others, spines) =
        match SpineTables::bytes(size, leaves) <= site.memory.saturating_add(20 * size) {
            true => rayon::join(others, spines),
            false => (others(), spines()),
        };
    let (shape, centroids) = others?;
    Ok((shape, spines?, centroids))
}

/// Of several roots, the one in the largest component counts.
fn files_own_root(graph: &Graph, origin: &Origin, site: Site<'_>) -> Result<Node> {
    let mut roots: Vec<_> = origin.roots.iter().map(|&node| Node(node)).collect();
    if roots.len() > 1 {
        let mut largest = traverse(graph, None, Method::default(), site)?.discovery.nodes;
        largest.sort_unstable();
        roots.retain(|root| largest.binary_search(root).is_ok());
    }
    if let [root] = roots[..] { Ok(root) } else { Err(no_root()) }
}

fn find_root(ids: &ArchivedIds, id: &str, origin: &Origin) -> Result<Node> {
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
