//! Numbering a tree tallest child first, and filling its tables. Sequential passes, and one sort of
//! the children that are not the tallest.

use super::dfs::Discovery;
use super::{Link, Reach, ShapeTables, Vertex};
use crate::base::memory::{filled, zeroed};
use crate::graph::Node;

impl ShapeTables {
    /// Lays out a tree that spans part of a graph of `graph_nodes` nodes.
    pub fn new(tree: Discovery, graph_nodes: usize) -> Self {
        let numbers = number(&tree.parents);
        let Discovery { nodes: found, parents } = tree;
        let shape = || {
            let mut links: Vec<Link> = zeroed(numbers.len());
            for (&vertex, parent) in numbers.iter().zip(parents) {
                links[vertex.index()].parent = numbers[parent as usize];
            }
            links[0].parent = Vertex::NONE;
            let mut reaches: Vec<Reach> = zeroed(links.len());
            fill_upward(&mut links, &mut reaches);
            let depths = fill_downward(&mut links, &mut reaches);
            (links, reaches, depths)
        };
        let names = || {
            let mut nodes: Vec<Node> = zeroed(numbers.len());
            let mut vertices = filled(Vertex::NONE, graph_nodes);
            for (&vertex, node) in numbers.iter().zip(found) {
                (nodes[vertex.index()], vertices[node.index()]) = (node, vertex);
            }
            (nodes, vertices)
        };
        let ((links, reaches, depths), (nodes, vertices)) = rayon::join(shape, names);
        Self { links, reaches, depths, nodes, vertices }
    }
}

/// Each vertex's place in the preorder that takes children by falling height, then by discovery.
fn number(parents: &[u32]) -> Vec<Vertex> {
    #[derive(Clone, Copy)]
    struct Subtree {
        size: u32,
        height: u32,
        tallest: u32,
    }
    let mut subtrees = filled(Subtree { size: 1, height: 0, tallest: 0 }, parents.len());
    for child in (1..parents.len()).rev() {
        let Subtree { size, height, .. } = subtrees[child];
        let parent = &mut subtrees[parents[child] as usize];
        parent.size += size;
        if height + 1 >= parent.height {
            (parent.height, parent.tallest) = (height + 1, child as u32);
        }
    }
    let mut others: Vec<[u32; 3]> = (1..parents.len() as u32)
        .map(|child| [parents[child as usize], !subtrees[child as usize].height, child])
        .filter(|&[parent, _, child]| subtrees[parent as usize].tallest != child)
        .collect();
    rayon::slice::ParallelSliceMut::par_sort_unstable(&mut others[..]);

    // Offsets from the parent first; a tallest child comes right after it.
    let mut numbers = filled(Vertex(1), parents.len());
    for siblings in others.chunk_by(|a, b| a[0] == b[0]) {
        let mut offset = 1 + subtrees[subtrees[siblings[0][0] as usize].tallest as usize].size;
        for &[_, _, child] in siblings {
            numbers[child as usize] = Vertex(offset);
            offset += subtrees[child as usize].size;
        }
    }
    numbers[0] = Vertex::ROOT;
    for child in 1..parents.len() {
        numbers[child].0 += numbers[parents[child] as usize].0;
    }
    numbers
}

/// Fills what depends on a vertex's descendants.
fn fill_upward(links: &mut [Link], reaches: &mut [Reach]) {
    for index in (0..links.len()).rev() {
        if reaches[index].height == 0 {
            let end = Vertex(index as u32 + 1);
            (links[index].end, links[index].second) = (end, end);
        }
        let (Link { parent, end, .. }, height) = (links[index], reaches[index].height + 1);
        let (Some(link), Some(reach)) =
            (links.get_mut(parent.index()), reaches.get_mut(parent.index()))
        else {
            continue;
        };
        // Children come last to first, so the tallest is the last to write.
        (link.end, link.second) = (link.end.max(end), end);
        (reach.side, reach.height) = (reach.height, height);
    }
}

/// Fills what depends on the vertices before each one, and returns the depths.
fn fill_downward(links: &mut [Link], reaches: &mut [Reach]) -> Vec<u32> {
    let mut depths: Vec<u32> = zeroed(links.len());
    let mut last_at_depth = filled(Vertex::NONE, reaches[0].height as usize + 1);
    for index in 0..links.len() {
        let (vertex, parent) = (Vertex(index as u32), links[index].parent);
        let is_top = index == 0 || parent.down(1) != vertex;
        let top = if is_top { vertex } else { links[parent.index()].top };
        let mut taller = if is_top { vertex } else { parent };
        while taller != top && reaches[taller.index()].side <= reaches[index].side {
            taller = reaches[taller.index()].taller;
        }
        depths[index] = depths.get(parent.index()).map_or(0, |depth| depth + 1);
        links[index].top = top;
        (reaches[index].taller, reaches[index].cousin) = (taller, Vertex::NONE);
        let previous = std::mem::replace(&mut last_at_depth[depths[index] as usize], vertex);
        if let Some(previous) = reaches.get_mut(previous.index()) {
            previous.cousin = vertex;
        }
    }
    depths
}
