//! Renumbers a spanning tree in a preorder that takes the tallest child first, and fills its
//! tables.
//!
//! In that order every subtree is a range of numbers, and so is every *long path* (a chain of
//! tallest children). The work is a few sequential O(n) passes, and one sort of the children that
//! are not the tallest.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable, cast_slice_mut};

use super::dfs::Discovery;
use super::{Link, Links, Reach, ShapeTables, Vertex};
use crate::base::memory::{filled, touch, with_room, zeroed};
use crate::disk::StoredVec;
use crate::graph::Node;

/// A tree that has been renumbered and has its links. That is all that the spine and centroid
/// decompositions need, so they can start before the other tables exist.
pub struct TreeLayout {
    links: SharedLinks,
    nodes: Vec<Node>,
    vertices: Vec<Vertex>,
    pub leaves: usize,
}

#[derive(Clone)]
pub struct SharedLinks(Arc<Vec<Link>>);

impl SharedLinks {
    pub fn get(&self) -> Links<'_> {
        Links(&self.0)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Subtree {
    descendants: u32,
    height: u32,
    tallest: u32,
}

/// The zeroed buffers that `TreeLayout::new` fills, which can be allocated ahead of time. They take
/// 40 bytes for each node of the graph.
pub struct LayoutBuffers {
    subtrees: Vec<Subtree>,
    numbers: Vec<Vertex>,
    links: Vec<Link>,
    nodes: Vec<Node>,
    vertices: Vec<Vertex>,
}

impl LayoutBuffers {
    pub fn new(graph_nodes: usize) -> Self {
        let n = graph_nodes;
        Self {
            subtrees: zeroed(n),
            numbers: zeroed(n),
            links: zeroed(n),
            nodes: zeroed(n),
            vertices: zeroed(n),
        }
    }

    /// Touches every page of the buffers, until `is_late` returns true. The page faults can take as
    /// long as filling the buffers, and an idle thread can take them in advance.
    pub fn touched(mut self, is_late: &dyn Fn() -> bool) -> Self {
        let Self { subtrees, numbers, links, nodes, vertices } = &mut self;
        touch(cast_slice_mut(subtrees), is_late);
        touch(cast_slice_mut(numbers), is_late);
        touch(cast_slice_mut(links), is_late);
        touch(cast_slice_mut(nodes), is_late);
        touch(cast_slice_mut(vertices), is_late);
        self
    }
}

impl TreeLayout {
    /// Renumbers `tree`, which spans one component of a graph, and computes its links.
    pub fn new(tree: Discovery, buffers: LayoutBuffers) -> Self {
        let Discovery { nodes: found, parents } = tree;
        let LayoutBuffers { subtrees, mut numbers, mut links, mut nodes, mut vertices } = buffers;
        numbers.truncate(found.len());
        links.truncate(found.len());
        nodes.truncate(found.len());
        let leaves = number(&parents, subtrees, &mut numbers);
        let names = || {
            vertices.fill(Vertex::NONE);
            for (&vertex, node) in numbers.iter().zip(found) {
                (nodes[vertex.index()], vertices[node.index()]) = (node, vertex);
            }
        };
        rayon::join(|| link(&numbers, parents, &mut links), names);
        Self { links: SharedLinks(Arc::new(links)), nodes, vertices, leaves }
    }

    pub fn links(&self) -> SharedLinks {
        self.links.clone()
    }

    pub fn tables(self) -> ShapeTables {
        let (reaches, depths) = reaches(&self.links.0);
        ShapeTables {
            links: StoredVec::of(self.links.0),
            reaches: StoredVec::of(reaches),
            depths: StoredVec::of(depths),
            nodes: StoredVec::of(self.nodes),
            vertices: StoredVec::of(self.vertices),
        }
    }
}

/// Fills `numbers` with each vertex's position in the preorder that takes children by decreasing
/// height, and then in the order of discovery. Returns the number of leaves.
fn number(parents: &[u32], mut subtrees: Vec<Subtree>, numbers: &mut [Vertex]) -> usize {
    let mut others = with_room(parents.len());
    for child in (1..parents.len()).rev() {
        let Subtree { descendants, height, .. } = subtrees[child];
        let parent = &mut subtrees[parents[child] as usize];
        parent.descendants += descendants + 1;
        let mut shorter = (height + 1, child as u32);
        if shorter.0 >= parent.height {
            (shorter, (parent.height, parent.tallest)) = ((parent.height, parent.tallest), shorter);
        }
        if shorter.0 > 0 {
            others.push([parents[child], !shorter.0, shorter.1]);
        }
    }
    rayon::slice::ParallelSliceMut::par_sort_unstable(&mut others[..]);

    // First store in `numbers` how many vertices lie between each child and its parent in the
    // preorder. That is the size of its earlier siblings' subtrees, and 0 for a tallest child.
    let size = |child: u32| subtrees[child as usize].descendants + 1;
    for siblings in others.chunk_by(|a, b| a[0] == b[0]) {
        let mut offset = size(subtrees[siblings[0][0] as usize].tallest);
        for &[_, _, child] in siblings {
            numbers[child as usize] = Vertex(offset);
            offset += size(child);
        }
    }
    for child in 1..parents.len() {
        numbers[child].0 += numbers[parents[child] as usize].0 + 1;
    }
    others.len() + 1
}

fn link(numbers: &[Vertex], parents: Vec<u32>, links: &mut [Link]) {
    for (&vertex, parent) in numbers.iter().zip(parents) {
        links[vertex.index()].parent = numbers[parent as usize];
    }
    links[0].parent = Vertex::NONE;
    // Go backward, and so up each long path. `below` is where the subtree of the current vertex's
    // tallest child ends. Any other child is the top of a long path, and has already extended its
    // parent's `end`.
    let (mut below, mut bottom) = (Vertex::ROOT, links.len());
    for index in (0..links.len()).rev() {
        let vertex = Vertex(index as u32);
        let second = if index + 1 == bottom { vertex.down(1) } else { below };
        let link = &mut links[index];
        below = link.end.max(second);
        (link.end, link.second) = (below, second);
        let parent = link.parent;
        if index == 0 || parent.down(1) != vertex {
            links[index..bottom].iter_mut().for_each(|link| link.top = vertex);
            if let Some(parent) = links.get_mut(parent.index()) {
                parent.end = parent.end.max(below);
            }
            bottom = index;
        }
    }
}

/// Computes each vertex's `Reach` and its depth.
fn reaches(links: &[Link]) -> (Vec<Reach>, Vec<u32>) {
    let (depths, mut reaches) = rayon::join(|| depths(links), || heights(links));
    let mut next_at_depth = filled(Vertex::NONE, reaches[0].height as usize + 1);
    for (index, (reach, &depth)) in reaches.iter_mut().zip(&depths).enumerate().rev() {
        reach.cousin = std::mem::replace(&mut next_at_depth[depth as usize], Vertex(index as u32));
    }
    (reaches, depths)
}

fn depths(links: &[Link]) -> Vec<u32> {
    let mut depths: Vec<u32> = with_room(links.len());
    for link in links {
        depths.push(depths.get(link.parent.index()).map_or(0, |depth| depth + 1));
    }
    depths
}

/// Each vertex's `Reach`, but for its `cousin`.
fn heights(links: &[Link]) -> Vec<Reach> {
    let (mut reaches, mut height) = (zeroed::<Reach>(links.len()), 0);
    for (index, link) in links.iter().enumerate().rev() {
        height = if link.end.index() == index + 1 { 0 } else { height + 1 };
        let second = reaches.get(link.second.index()).map_or(0, |second| second.height + 1);
        let side = std::hint::select_unpredictable(link.second < link.end, second, 0);
        (reaches[index].height, reaches[index].side) = (height, side);
    }
    // The last vertex so far that has a side branch. For a vertex that has none, that is the answer.
    let mut branching = Vertex::ROOT;
    for (index, link) in links.iter().enumerate() {
        let (mut taller, side) = (branching.max(link.top), reaches[index].side);
        if side > 0 {
            while taller != link.top && reaches[taller.index()].side <= side {
                taller = reaches[taller.index()].taller;
            }
            branching = Vertex(index as u32);
        }
        reaches[index].taller = taller;
    }
    reaches
}
