//! Cuts a tree into spines, starting with the spine of the whole tree and going on to the
//! components that each spine leaves.
//!
//! One pass from the leaves up gives each vertex a label, which tells the pathwidth of its subtree.
//! Removing a spine changes only the labels of the spine's ancestors in its component, and a vertex
//! is in at most k + 1 components. So the time is O(kn), and usually O(n).
//!
//! Components are independent, so they are cut on all threads, in rounds. Their spines are numbered in
//! the order of the queue, whatever the threads.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::label::{ChildLabels, PathwidthLabel};
use super::sides::{Bend, positions, sides};
use super::{Spine, SpineId, SpineTables};
use crate::base::cpu::prefetch;
use crate::base::memory::{with_room, zeroed};
use crate::disk::StoredVec;
use crate::tree::{Links, Vertex};

const COMPONENTS_A_JOB: usize = 1 << 10;
const COMPONENTS_A_ROUND: usize = 1 << 16;

/// Threads share this, and each changes only the labels of the components that it is cutting.
struct Decomposition<'a> {
    links: Links<'a>,
    /// For each vertex, the label of its subtree within its current component, or `NONE` once the
    /// vertex is on a spine.
    labels: Vec<AtomicU32>,
}

/// What one job has cut from some components. Its slots count from its own first vertex.
#[derive(Default)]
struct Cut {
    /// The vertices of the spines, with an empty slot after each spine.
    vertices: Vec<Vertex>,
    /// The components that are left.
    components: Vec<Spine>,
    bends: Vec<Bend>,
}

/// The record of a component whose spine is yet to be found. Until then, its field `first` holds the
/// component's vertex nearest the root.
fn uncut(highest: Vertex, parent: SpineId, anchor: u32, entry: Vertex) -> Spine {
    Spine { first: highest.0, last: 0, parent, anchor, entry, pathwidth: 0 }
}

impl SpineTables {
    /// About the most bytes that `new` allocates, for a tree with these numbers of vertices and leaves.
    pub fn bytes(vertices: usize, leaves: usize) -> usize {
        20 * vertices + 28 * leaves
    }

    pub fn new(links: Links<'_>, leaves: usize) -> Self {
        let n = links.len() as usize;
        let work = Decomposition { links, labels: zeroed(n) };
        links.for_each_upward(|vertex| work.relabel(vertex));
        // A tree has at most as many spines as leaves. `spines` is also the queue of components.
        let (mut spines, mut vertices, mut bends) =
            (with_room(leaves), with_room(n + leaves + 1), Vec::new());
        spines.push(uncut(Vertex::ROOT, SpineId::NONE, 0, Vertex::ROOT));
        vertices.push(Vertex::NONE);
        let mut next = 0;
        while next < spines.len() {
            let round = next..spines.len().min(next + COMPONENTS_A_ROUND);
            let jobs = spines[round.clone()].par_chunks_mut(COMPONENTS_A_JOB).enumerate();
            let cuts: Vec<_> = jobs
                .map(|(job, records)| work.cut(next + job * COMPONENTS_A_JOB, records))
                .collect();
            for cut in cuts {
                let (offset, job) =
                    (vertices.len() as u32, next..round.end.min(next + COMPONENTS_A_JOB));
                next = job.end;
                for spine in &mut spines[job] {
                    (spine.first, spine.last) = (spine.first + offset, spine.last + offset);
                }
                vertices.extend(cut.vertices);
                spines.extend(
                    cut.components
                        .into_iter()
                        .map(|left| Spine { anchor: left.anchor + offset, ..left }),
                );
                bends.extend(cut.bends);
            }
        }
        drop(work);
        let positions = positions(&spines, &vertices);
        Self {
            sides: StoredVec::of(sides(links, &positions, &bends)),
            spines: StoredVec::of(spines),
            positions: StoredVec::of(positions),
            vertices: StoredVec::of(vertices),
        }
    }
}

impl Decomposition<'_> {
    #[inline]
    fn label(&self, vertex: Vertex) -> PathwidthLabel {
        PathwidthLabel(self.labels[vertex.index()].load(Relaxed))
    }

    #[inline]
    fn set_label(&self, vertex: Vertex, label: PathwidthLabel) {
        self.labels[vertex.index()].store(label.0, Relaxed);
    }

    /// Works out a vertex's label from those of its children.
    #[inline(always)]
    fn relabel(&self, vertex: Vertex) {
        let of_only_child = self.links.only_child(vertex).map(|child| self.label(child));
        if let Some(label) = of_only_child.filter(|label| label.is_steady()) {
            return self.set_label(vertex, label);
        }
        let mut children = ChildLabels::default();
        self.links.children(vertex).for_each(|child| children.add(self.label(child)));
        self.set_label(vertex, children.label());
    }

    /// The children of `vertex` in its component, with the pathwidths of their subtrees.
    fn children(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, u32)> {
        let children = self.links.children(vertex).map(|child| (child, self.label(child)));
        children
            .filter(|&(_, label)| label != PathwidthLabel::NONE)
            .map(|(child, label)| (child, label.pathwidth()))
    }

    /// The child to which a spine continues from `vertex`: the one whose subtree has the greatest
    /// pathwidth, and of several the tallest. This choice is forced if the child's pathwidth equals
    /// that of the whole component.
    fn widest_child(&self, vertex: Vertex) -> Option<Vertex> {
        if let Some(only) = self.links.only_child(vertex) {
            return Some(only).filter(|&child| self.label(child) != PathwidthLabel::NONE);
        }
        self.children(vertex)
            .min_by_key(|&(_, width)| std::cmp::Reverse(width))
            .map(|(child, _)| child)
    }

    fn take(&self, vertex: Vertex, vertices: &mut Vec<Vertex>) {
        self.set_label(vertex, PathwidthLabel::NONE);
        vertices.push(vertex);
    }

    /// Extends the spine from `vertex`, which is already on it, down to a leaf of the component.
    fn descend(&self, mut vertex: Vertex, vertices: &mut Vec<Vertex>) {
        while let Some(child) = self.widest_child(vertex) {
            self.take(child, vertices);
            vertex = child;
        }
    }

    /// Finds the spines of consecutive components, the first of which has the id `first`.
    fn cut(&self, first: usize, records: &mut [Spine]) -> Cut {
        let mut cut = Cut::default();
        for index in 0..records.len() {
            if let Some(later) = records.get(index + 8) {
                prefetch(&self.labels, later.first as usize);
                self.links.prefetch_link(Vertex(later.first));
            }
            self.take_spine(SpineId((first + index) as u32), &mut records[index], &mut cut);
        }
        cut
    }

    fn take_spine(&self, spine: SpineId, record: &mut Spine, cut: &mut Cut) {
        let (Cut { vertices, components, bends }, links) = (cut, self.links);
        let highest = Vertex(record.first);
        let width = self.label(highest).pathwidth();
        // Find the `bend`, the spine's vertex nearest the root. It is the critical vertex (the one
        // with two children of pathwidth `width`) if there is one, and otherwise `highest`.
        let mut bend = highest;
        while self.label(highest).has_critical_vertex() {
            let mut widest = self.children(bend).filter(|&(_, child_width)| child_width == width);
            let (Some((child, _)), None) = (widest.next(), widest.next()) else { break };
            bend = child;
        }
        let first = vertices.len();
        self.take(bend, vertices);
        self.descend(bend, vertices);
        vertices[first..].reverse();
        self.descend(bend, vertices);
        (record.first, record.last, record.pathwidth) =
            (first as u32, vertices.len() as u32 - 1, width);

        let mut above = bend;
        while above != highest {
            above = links.link(above).parent;
            self.relabel(above);
        }
        for (&vertex, slot) in vertices[first..].iter().zip(first as u32..) {
            if vertex == bend && bend != highest {
                components.push(uncut(highest, spine, slot, links.link(bend).parent));
                bends.push(Bend { spine, vertex, highest });
            }
            // An only child is on this spine or on an earlier one.
            if links.only_child(vertex).is_some() {
                continue;
            }
            for child in links.children(vertex) {
                if self.label(child) != PathwidthLabel::NONE {
                    components.push(uncut(child, spine, slot, child));
                }
            }
        }
        vertices.push(Vertex::NONE);
    }
}
