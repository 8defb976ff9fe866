//! The centroid hierarchy, as one vertex an edge. O(n log n) time to build.
//!
//! A centroid search that is answered along an edge goes on to the centroid of what remains on that
//! side. Only the end of the edge that is asked first can be answered along it, so one entry
//! serves.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::base::memory::with_room;
use crate::disk::Table;
use crate::tree::{Links, Vertex};

#[derive(rkyv::Archive, rkyv::Serialize)]
pub struct CentroidTables {
    /// By the edge's lower end. The root has no edge, and holds the first centroid.
    next: Table<Vertex>,
}

/// Most components are short paths. By its length, this has the table of each.
static PATHS: [[u32; SHORT]; SHORT] = {
    let (mut plans, mut length) = ([[0; SHORT]; SHORT], 1);
    while length < SHORT {
        let (middle, mut at) = ((length - 1) / 2, 1);
        plans[length][0] = middle as u32;
        while at < length {
            plans[length][at] = match at.checked_sub(middle + 1) {
                None => plans[middle][at % middle],
                Some(below) => (middle + 1) as u32 + plans[length - middle - 1][below],
            };
            at += 1;
        }
        length += 1;
    }
    plans
};
const SHORT: usize = 32;

/// Its highest vertex, and the edge that leads to it.
type Component = (Vertex, Vertex);

/// Threads share it, and each changes only the entries of its own components.
struct Hierarchy<'a> {
    links: Links<'a>,
    /// Subtree sizes within each vertex's component; 0 once it has been a centroid.
    sizes: Vec<AtomicU32>,
    next: Vec<AtomicU32>,
}

impl CentroidTables {
    pub fn new(links: Links<'_>) -> Self {
        let (mut sizes, mut next) =
            (with_room(links.len() as usize), with_room(links.len() as usize));
        sizes.extend(links.vertices().map(|vertex| AtomicU32::new(links.size(vertex))));
        next.resize_with(sizes.len(), AtomicU32::default);
        let work = Hierarchy { links, sizes, next };
        let (mut first, mut shares) = (vec![(Vertex::ROOT, Vertex::ROOT)], Vec::new());
        while let Some(own) = first.pop() {
            match (2..=links.len() / 16).contains(&work.size(own.0)) {
                true => shares.push(own),
                false => work.split(own, &mut first),
            }
        }
        shares.into_par_iter().for_each_init(Vec::new, |waiting, share| {
            waiting.push(share);
            while let Some(own) = waiting.pop() {
                work.split(own, waiting);
            }
        });
        let next = work.next.into_iter().map(|own| Vertex(own.into_inner()));
        Self { next: Table::of(Vec::from_iter(next)) }
    }
}

impl Hierarchy<'_> {
    #[inline]
    fn size(&self, vertex: Vertex) -> u32 {
        self.sizes[vertex.index()].load(Relaxed)
    }

    /// The sizes from `vertex` on. Down a long path they fall, until a leaf or a centroid.
    #[inline]
    fn sizes_from(&self, vertex: Vertex) -> impl Iterator<Item = u32> {
        self.sizes[vertex.index()..].iter().map(|size| size.load(Relaxed))
    }

    /// Takes out a component's centroid, and adds the components that are left to `waiting`.
    fn split(&self, (highest, edge): Component, waiting: &mut Vec<Component>) {
        let set =
            |edge: Vertex, centroid: Vertex| self.next[edge.index()].store(centroid.0, Relaxed);
        let size = self.size(highest);
        if let Some(plan) = PATHS.get(size as usize)
            && self
                .sizes_from(highest)
                .zip((1..size + 1).rev())
                .all(|(own, on_a_path)| own == on_a_path)
        {
            (1..size).for_each(|at| set(highest.down(at), highest.down(plan[at as usize])));
            return set(edge, highest.down(plan[0]));
        }
        let centroid = self.find(highest);
        set(edge, centroid);
        let removed = self.size(centroid);
        self.sizes[centroid.index()].store(0, Relaxed);
        if centroid != highest {
            self.shrink(self.links.link(centroid).parent, highest, removed);
            waiting.push((highest, centroid));
        }
        let below = self.links.children(centroid).filter(|&child| self.size(child) > 0);
        waiting.extend(below.map(|child| (child, child)));
    }

    /// The deepest vertex whose subtree holds more than half of the component.
    fn find(&self, mut vertex: Vertex) -> Vertex {
        let half = self.size(vertex) / 2;
        loop {
            let below = self.sizes_from(vertex.down(1)).take(half as usize);
            vertex = vertex.down(below.take_while(|&size| size > half).count() as u32);
            match self.links.children(vertex).find(|&child| self.size(child) > half) {
                Some(child) => vertex = child,
                None => return vertex,
            }
        }
    }

    /// Takes `removed` off the sizes from `vertex` up to `highest`, a long path at a time.
    fn shrink(&self, mut vertex: Vertex, highest: Vertex, removed: u32) {
        loop {
            let top = self.links.link(vertex).top.max(highest);
            for size in &self.sizes[top.index()..=vertex.index()] {
                size.store(size.load(Relaxed) - removed, Relaxed);
            }
            if top == highest {
                return;
            }
            vertex = self.links.link(top).parent;
        }
    }
}

impl ArchivedCentroidTables {
    #[inline]
    pub fn centroids(&self) -> Centroids<'_> {
        Centroids { next: &self.next }
    }

    pub fn fits(&self, vertices: usize) -> bool {
        self.next.len() == vertices
    }
}

#[derive(Clone, Copy)]
pub struct Centroids<'a> {
    next: &'a [Vertex],
}

impl Centroids<'_> {
    /// The centroid of the whole tree.
    #[inline]
    pub fn first(self) -> Vertex {
        self.next[0]
    }

    /// The centroid of what is still possible once `centroid` has answered with a neighbour.
    #[inline]
    pub fn after(self, centroid: Vertex, answer: Vertex) -> Vertex {
        self.next[centroid.max(answer).index()]
    }
}
