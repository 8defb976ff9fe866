//! Cutting a tree into spines, from the top of the hierarchy down.
//!
//! One pass labels the vertices from the leaves up. Taking a spine changes only the labels above it
//! in its component, and a vertex is in at most k + 1 components. So the time is O(kn), and as a
//! rule O(n).

use super::label::{Children, Label};
use super::{Spine, SpineId, SpinePosition, SpineTables};
use crate::base::cpu::prefetch;
use crate::base::memory::{with_room, zeroed};
use crate::disk::Table;
use crate::tree::{Links, Vertex};

struct Decomposition<'a> {
    links: Links<'a>,
    /// Of each vertex's subtree within its component, or `NONE` once it is on a spine.
    labels: Vec<Label>,
    spines: Vec<Spine>,
    seats: Vec<SpinePosition>,
    vertices: Vec<Vertex>,
}

impl SpineTables {
    /// The most memory that it takes to make, given the tree's vertices and leaves.
    pub fn bytes(vertices: usize, leaves: usize) -> usize {
        20 * vertices + 28 * leaves
    }

    pub fn new(links: Links<'_>, leaves: usize) -> Self {
        // There are no more spines than leaves.
        let n = links.len() as usize;
        let (spines, seats, vertices) = (with_room(leaves), zeroed(n), with_room(n + leaves + 1));
        let mut work = Decomposition { links, labels: zeroed(n), spines, seats, vertices };
        links.vertices().rev().for_each(|vertex| work.label(vertex));
        work.vertices.push(Vertex::NONE);
        // A component waits as a spine whose `first` holds its highest vertex.
        work.wait(Vertex::ROOT, SpineId::NONE, 0, Vertex::ROOT);
        let mut next = 0;
        while next < work.spines.len() {
            if let Some(later) = work.spines.get(next + 8) {
                prefetch(&work.labels, later.first as usize);
                prefetch(&work.seats, later.first as usize);
                links.prefetch_link(Vertex(later.first));
            }
            work.take_spine(SpineId(next as u32));
            next += 1;
        }
        drop(work.labels);
        Self {
            sides: Table::of(sides(links, &work.seats)),
            spines: Table::of(work.spines),
            seats: Table::of(work.seats),
            vertices: Table::of(work.vertices),
        }
    }
}

/// A side is connected, so it has one highest spine, and parents come first, so that is its least.
fn sides(links: Links<'_>, seats: &[SpinePosition]) -> Vec<[SpineId; 2]> {
    // The side above an edge is all that comes before the subtree below it, and all that comes
    // after.
    let mut sides: Vec<[SpineId; 2]> = zeroed(seats.len());
    let (mut after, mut before) = (SpineId::NONE, SpineId::NONE);
    for vertex in links.vertices().rev() {
        let (own, index) = (seats[vertex.index()].spine, vertex.index());
        after = after.min(own);
        sides[index] = [
            after,
            links.children(vertex).map(|child| sides[child.index()][1]).fold(own, SpineId::min),
        ];
    }
    for vertex in links.vertices() {
        let after = sides.get(links.link(vertex).end.index()).map_or(SpineId::NONE, |side| side[0]);
        sides[vertex.index()][0] = before.min(after);
        before = before.min(seats[vertex.index()].spine);
    }
    sides
}

impl Decomposition<'_> {
    fn wait(&mut self, highest: Vertex, parent: SpineId, anchor: u32, entry: Vertex) {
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
        let mut children = Children::default();
        self.links.children(vertex).for_each(|child| children.add(self.labels[child.index()]));
        self.labels[vertex.index()] = children.label();
    }

    /// The children of `vertex` in its component, with the pathwidths of their subtrees.
    fn children(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, u32)> {
        let children = self.links.children(vertex).map(|child| (child, self.labels[child.index()]));
        children.filter(|own| own.1 != Label::NONE).map(|(child, own)| (child, own.pathwidth()))
    }

    /// The child that a spine goes on to: the widest, which it must if that is as wide as the whole
    /// component, and of those the tallest.
    fn widest_child(&self, vertex: Vertex) -> Option<Vertex> {
        self.children(vertex)
            .min_by_key(|&(_, width)| std::cmp::Reverse(width))
            .map(|(child, _)| child)
    }

    fn take(&mut self, vertex: Vertex) {
        self.labels[vertex.index()] = Label::NONE;
        self.vertices.push(vertex);
    }

    /// Takes a path from below `vertex` down to a leaf of the component.
    fn descend(&mut self, mut vertex: Vertex) {
        while let Some(child) = self.widest_child(vertex) {
            self.take(child);
            vertex = child;
        }
    }

    fn take_spine(&mut self, spine: SpineId) {
        let highest = Vertex(self.spines[spine.0 as usize].first);
        let width = self.labels[highest.index()].pathwidth();
        // The spine bends at the critical vertex. Without one, it passes through the highest.
        let mut vertex = highest;
        let bend = loop {
            let mut widest = self.children(vertex).filter(|child| child.1 == width);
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
            self.seats[vertex.index()] = SpinePosition { spine, slot };
            if vertex == bend && bend != highest {
                self.wait(highest, spine, slot, links.link(bend).parent);
            }
            for child in links.children(vertex) {
                if self.labels[child.index()] != Label::NONE {
                    self.wait(child, spine, slot, child);
                }
            }
        }
    }
}
