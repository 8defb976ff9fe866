//! Cuts a tree into spines, starting with the spine of the whole tree and going on to the
//! components that each spine leaves.
//!
//! One pass from the leaves up gives each vertex a label, which tells the pathwidth of its subtree.
//! Removing a spine changes only the labels of the spine's ancestors in its component, and a vertex
//! is in at most k + 1 components. So the time is O(kn), and usually O(n).

use super::label::{ChildLabels, PathwidthLabel};
use super::{Spine, SpineId, SpinePosition, SpineTables};
use crate::base::cpu::prefetch;
use crate::base::memory::{with_room, zeroed};
use crate::disk::StoredVec;
use crate::tree::{Links, Vertex};

struct Decomposition<'a> {
    links: Links<'a>,
    /// For each vertex, the label of its subtree within its current component, or `NONE` once the
    /// vertex is on a spine.
    labels: Vec<PathwidthLabel>,
    spines: Vec<Spine>,
    positions: Vec<SpinePosition>,
    vertices: Vec<Vertex>,
}

impl SpineTables {
    /// An upper bound on the bytes that `new` allocates, for a tree with these numbers of vertices
    /// and leaves.
    pub fn bytes(vertices: usize, leaves: usize) -> usize {
        20 * vertices + 28 * leaves
    }

    pub fn new(links: Links<'_>, leaves: usize) -> Self {
        // A tree has at most as many spines as leaves, so `leaves` bounds the capacities.
        let n = links.len() as usize;
        let (spines, positions, vertices) =
            (with_room(leaves), zeroed(n), with_room(n + leaves + 1));
        let mut work = Decomposition { links, labels: zeroed(n), spines, positions, vertices };
        links.vertices().rev().for_each(|vertex| work.label(vertex));
        work.vertices.push(Vertex::NONE);
        // `spines` is also the queue of components. Until a component's spine is found, the `first`
        // field of its record holds the component's vertex nearest the root.
        work.queue_component(Vertex::ROOT, SpineId::NONE, 0, Vertex::ROOT);
        let mut next = 0;
        while next < work.spines.len() {
            if let Some(later) = work.spines.get(next + 8) {
                prefetch(&work.labels, later.first as usize);
                prefetch(&work.positions, later.first as usize);
                links.prefetch_link(Vertex(later.first));
            }
            work.take_spine(SpineId(next as u32));
            next += 1;
        }
        drop(work.labels);
        Self {
            sides: StoredVec::of(sides(links, &work.positions)),
            spines: StoredVec::of(work.spines),
            positions: StoredVec::of(work.positions),
            vertices: StoredVec::of(work.vertices),
        }
    }
}

/// For each edge, indexed by its child endpoint: the highest spine in the hierarchy that meets the
/// root's side of the edge, and the highest that meets the child's side.
///
/// Each side is connected, so its highest spine is unique. Parent spines are numbered before their
/// children, so that spine is the one with the least id.
fn sides(links: Links<'_>, positions: &[SpinePosition]) -> Vec<[SpineId; 2]> {
    // The root's side of an edge consists of the vertices numbered before the child's subtree and
    // those numbered after it. So its least id comes from a prefix minimum and a suffix minimum.
    let mut sides: Vec<[SpineId; 2]> = zeroed(positions.len());
    let (mut after, mut before) = (SpineId::NONE, SpineId::NONE);
    for vertex in links.vertices().rev() {
        let (spine, index) = (positions[vertex.index()].spine, vertex.index());
        after = after.min(spine);
        sides[index] = [
            after,
            links.children(vertex).map(|child| sides[child.index()][1]).fold(spine, SpineId::min),
        ];
    }
    for vertex in links.vertices() {
        let after = sides.get(links.link(vertex).end.index()).map_or(SpineId::NONE, |side| side[0]);
        sides[vertex.index()][0] = before.min(after);
        before = before.min(positions[vertex.index()].spine);
    }
    sides
}

impl Decomposition<'_> {
    fn queue_component(&mut self, highest: Vertex, parent: SpineId, anchor: u32, entry: Vertex) {
        self.spines.push(Spine { first: highest.0, last: 0, parent, anchor, entry, pathwidth: 0 });
    }

    #[inline(always)]
    fn label(&mut self, vertex: Vertex) {
        let link = self.links.link(vertex);
        let has_one_child = link.second == link.end && vertex.down(1) < link.end;
        if has_one_child && self.labels[vertex.index() + 1].is_steady() {
            self.labels[vertex.index()] = self.labels[vertex.index() + 1];
            return;
        }
        let mut children = ChildLabels::default();
        self.links.children(vertex).for_each(|child| children.add(self.labels[child.index()]));
        self.labels[vertex.index()] = children.label();
    }

    /// The children of `vertex` in its component, with the pathwidths of their subtrees.
    fn children(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, u32)> {
        let children = self.links.children(vertex).map(|child| (child, self.labels[child.index()]));
        children
            .filter(|&(_, label)| label != PathwidthLabel::NONE)
            .map(|(child, label)| (child, label.pathwidth()))
    }

    /// The child to which a spine continues from `vertex`: the one whose subtree has the greatest
    /// pathwidth, and of several the tallest. This choice is forced if the child's pathwidth equals
    /// that of the whole component.
    fn widest_child(&self, vertex: Vertex) -> Option<Vertex> {
        self.children(vertex)
            .min_by_key(|&(_, width)| std::cmp::Reverse(width))
            .map(|(child, _)| child)
    }

    fn take(&mut self, vertex: Vertex) {
        self.labels[vertex.index()] = PathwidthLabel::NONE;
        self.vertices.push(vertex);
    }

    /// Extends the spine from `vertex`, which is already on it, down to a leaf of the component.
    fn descend(&mut self, mut vertex: Vertex) {
        while let Some(child) = self.widest_child(vertex) {
            self.take(child);
            vertex = child;
        }
    }

    fn take_spine(&mut self, spine: SpineId) {
        let highest = Vertex(self.spines[spine.0 as usize].first);
        let width = self.labels[highest.index()].pathwidth();
        // Find the `bend`, the spine's vertex nearest the root. It is the critical vertex (the one
        // with two children of pathwidth `width`) if there is one, and otherwise `highest`.
        let mut vertex = highest;
        let bend = loop {
            let mut widest = self.children(vertex).filter(|&(_, child_width)| child_width == width);
            match (widest.next(), widest.next()) {
                (Some((child, _)), None) => vertex = child,
                (Some(_), Some(_)) => break vertex,
                (None, _) => break highest,
            }
        };
        let first = self.vertices.len();
        self.take(bend);
        self.descend(bend);
        self.vertices[first..].reverse();
        self.descend(bend);

        let (first, last) = (first as u32, self.vertices.len() as u32 - 1);
        self.vertices.push(Vertex::NONE);
        let record = &mut self.spines[spine.0 as usize];
        (record.first, record.last, record.pathwidth) = (first, last, width);
        let (links, mut above) = (self.links, bend);
        while above != highest {
            above = links.link(above).parent;
            self.label(above);
        }
        for slot in first..=last {
            let vertex = self.vertices[slot as usize];
            self.positions[vertex.index()] = SpinePosition { spine, slot };
            if vertex == bend && bend != highest {
                self.queue_component(highest, spine, slot, links.link(bend).parent);
            }
            for child in links.children(vertex) {
                if self.labels[child.index()] != PathwidthLabel::NONE {
                    self.queue_component(child, spine, slot, child);
                }
            }
        }
    }
}
