//! Cutting a tree into spines, one level of the hierarchy a round.
//!
//! A round labels the vertices that remain, from the leaves up, and takes each component's spine.
//! There are at most k + 1 rounds, so the time is O(kn), within O(n log n).

use super::label::{Children, Label};
use super::{Seat, Spine, SpineId, SpineTables};
use crate::base::memory::{filled, zeroed};
use crate::tree::{Shape, Vertex};

/// In place of a pathwidth, for a vertex that is on a spine already.
const TAKEN: u8 = u8::MAX;

struct Decomposition<'a> {
    shape: Shape<'a>,
    /// The pathwidth of each vertex's subtree within its component.
    widths: Vec<u8>,
    tables: SpineTables,
}

impl SpineTables {
    pub fn new(shape: Shape<'_>) -> Self {
        let n = shape.len() as usize;
        let tables = Self {
            spines: Vec::new(),
            seats: zeroed(n),
            vertices: vec![Vertex::NONE],
            sides: Vec::new(),
        };
        let mut work = Decomposition { shape, widths: vec![0; n], tables };
        // A component waits as a spine whose `first` holds its highest vertex.
        work.wait(Vertex::ROOT, SpineId::NONE, 0, Vertex::ROOT);
        let mut remaining: Vec<Vertex> = shape.vertices().collect();
        let mut done = 0;
        while !remaining.is_empty() {
            work.label(&remaining);
            let waiting = done..work.tables.spines.len() as u32;
            done = waiting.end;
            waiting.for_each(|spine| work.take_spine(SpineId(spine)));
            remaining.retain(|vertex| work.widths[vertex.index()] != TAKEN);
        }
        SpineTables { sides: sides(shape, &work.tables.seats), ..work.tables }
    }
}

/// A side is connected, so it has one highest spine, and parents come first, so that is its least.
fn sides(shape: Shape<'_>, seats: &[Seat]) -> Vec<[SpineId; 2]> {
    // The side above an edge is all that comes before the subtree below it, and all that comes
    // after.
    let mut sides = filled([SpineId::NONE; 2], seats.len());
    let (mut after, mut before) = (SpineId::NONE, SpineId::NONE);
    for vertex in shape.vertices().rev() {
        let (own, index) = (seats[vertex.index()].spine, vertex.index());
        after = after.min(own);
        sides[index] = [
            after,
            shape.children(vertex).map(|child| sides[child.index()][1]).fold(own, SpineId::min),
        ];
    }
    for vertex in shape.vertices() {
        let after = sides.get(shape.link(vertex).end.index()).map_or(SpineId::NONE, |side| side[0]);
        sides[vertex.index()][0] = before.min(after);
        before = before.min(seats[vertex.index()].spine);
    }
    sides
}

impl Decomposition<'_> {
    fn wait(&mut self, highest: Vertex, parent: SpineId, anchor: u32, entry: Vertex) {
        self.tables.spines.push(Spine {
            first: highest.0,
            last: 0,
            parent,
            anchor,
            entry,
            pathwidth: 0,
        });
    }

    fn label(&mut self, remaining: &[Vertex]) {
        // In reverse preorder, the labels that wait for a parent form a stack.
        let mut waiting: Vec<(Vertex, Children)> = Vec::new();
        for &vertex in remaining.iter().rev() {
            let children = waiting.pop_if(|(parent, _)| *parent == vertex).unwrap_or_default().1;
            let label: Label = children.label();
            self.widths[vertex.index()] = label.pathwidth() as u8;
            let parent =
                self.shape.parent(vertex).filter(|parent| self.widths[parent.index()] != TAKEN);
            if let Some(parent) = parent {
                let mut siblings = waiting.pop_if(|(top, _)| *top == parent).unwrap_or_default().1;
                siblings.add(label);
                waiting.push((parent, siblings));
            }
        }
    }

    /// The children of `vertex` in its component, with the pathwidths of their subtrees.
    fn children(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, u8)> {
        let children = self.shape.children(vertex).map(|child| (child, self.widths[child.index()]));
        children.filter(|&(_, width)| width != TAKEN)
    }

    /// The child that a spine goes on to: the widest, which it must if that is as wide as the whole
    /// component, and of those the tallest.
    fn widest_child(&self, vertex: Vertex) -> Option<Vertex> {
        self.children(vertex)
            .min_by_key(|&(_, width)| std::cmp::Reverse(width))
            .map(|(child, _)| child)
    }

    fn take(&mut self, vertex: Vertex) {
        self.widths[vertex.index()] = TAKEN;
        self.tables.vertices.push(vertex);
    }

    /// Takes a path from below `vertex` down to a leaf of the component.
    fn descend(&mut self, mut vertex: Vertex) {
        while let Some(child) = self.widest_child(vertex) {
            self.take(child);
            vertex = child;
        }
    }

    fn take_spine(&mut self, spine: SpineId) {
        let highest = Vertex(self.tables.spines[spine.0 as usize].first);
        let width = self.widths[highest.index()];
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
        let first = self.tables.vertices.len();
        self.take(bend);
        self.descend(bend);
        self.tables.vertices[first..].reverse();
        self.descend(bend);

        let (first, last) = (first as u32, self.tables.vertices.len() as u32 - 1);
        self.tables.vertices.push(Vertex::NONE);
        let record = &mut self.tables.spines[spine.0 as usize];
        (record.first, record.last, record.pathwidth) = (first, last, width.into());
        let shape = self.shape;
        for slot in first..=last {
            let vertex = self.tables.vertices[slot as usize];
            self.tables.seats[vertex.index()] = Seat { spine, slot };
            if vertex == bend && bend != highest {
                self.wait(highest, spine, slot, shape.link(bend).parent);
            }
            for child in shape.children(vertex) {
                if self.widths[child.index()] != TAKEN {
                    self.wait(child, spine, slot, child);
                }
            }
        }
    }
}
