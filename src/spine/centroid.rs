//! The centroid decomposition of a tree, stored as one vertex for each edge. It takes O(n log n)
//! time to build, and disjoint components are split in parallel.
//!
//! When a query at a centroid is answered with a neighbour, the search next queries the centroid of
//! the remaining component on that neighbour's side. The table stores that next centroid under the
//! edge between the two. One entry an edge is enough, because only the endpoint that is queried
//! first can be answered along the edge.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::base::cpu::prefetch;
use crate::base::memory::{with_room, zeroed};
use crate::disk::StoredVec;
use crate::tree::{Links, Vertex};

#[derive(rkyv::Archive, rkyv::Serialize)]
pub struct CentroidTables {
    /// For each edge, the centroid to query after an answer along that edge. An edge is indexed by
    /// its child endpoint. The root is no child, so its entry holds the centroid of the whole tree.
    next: StoredVec<Vertex>,
}

/// Precomputed decompositions of paths, since most components are short paths. `PATHS[length]` is
/// the `next` table of a path with `length` vertices, as offsets from the path's top vertex.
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

/// A component that is still to be split: its vertex nearest the root, and the edge (named by its
/// child endpoint) whose entry will hold the component's centroid.
#[derive(Clone, Copy)]
struct PendingComponent {
    highest: Vertex,
    edge: Vertex,
}

/// The state of the decomposition while it is built. Threads share it, and each thread changes only
/// the entries of the components that it is splitting.
struct CentroidBuilder<'a> {
    links: Links<'a>,
    /// For each vertex, the size of its subtree within its current component, or 0 once the vertex
    /// has been removed as a centroid.
    sizes: Vec<AtomicU32>,
    next: Vec<AtomicU32>,
}

impl CentroidTables {
    /// The bytes that `new` allocates.
    pub fn bytes(vertices: usize) -> usize {
        8 * vertices
    }

    pub fn new(links: Links<'_>) -> Self {
        let mut sizes = with_room(links.len() as usize);
        let all = (0..links.len()).into_par_iter().with_min_len(1 << 16);
        all.map(|vertex| AtomicU32::new(links.size(Vertex(vertex)))).collect_into_vec(&mut sizes);
        let work = CentroidBuilder { links, next: zeroed(sizes.len()), sizes };
        work.split_all(vec![PendingComponent { highest: Vertex::ROOT, edge: Vertex::ROOT }]);
        let next = work.next.into_iter().map(|centroid| Vertex(centroid.into_inner()));
        Self { next: StoredVec::of(Vec::from_iter(next)) }
    }
}

impl CentroidBuilder<'_> {
    #[inline]
    fn size(&self, vertex: Vertex) -> u32 {
        self.sizes[vertex.index()].load(Relaxed)
    }

    /// The sizes of `vertex` and of the vertices numbered after it. These follow its long path (the
    /// chain of tallest children) downward, so the sizes decrease until a leaf or a removed
    /// centroid.
    #[inline]
    fn sizes_from(&self, vertex: Vertex) -> impl Iterator<Item = u32> {
        self.sizes[vertex.index()..].iter().map(|size| size.load(Relaxed))
    }

    /// Splits these components to the end, and the large ones in parallel. A component is at most half
    /// of the one that it came from, so the calls nest at most 15 deep.
    fn split_all(&self, mut waiting: Vec<PendingComponent>) {
        const LARGE: u32 = 1 << 16;
        let large = Vec::from_iter(
            waiting.extract_if(.., |component| self.size(component.highest) >= LARGE),
        );
        while let Some(component) = waiting.pop() {
            self.split(component, &mut waiting);
        }
        large.into_par_iter().for_each(|component| {
            let mut parts = Vec::new();
            self.split(component, &mut parts);
            self.split_all(parts);
        });
    }

    /// Records and removes a component's centroid, and adds the remaining components to `waiting`.
    /// A short path is decomposed completely, from `PATHS`.
    fn split(
        &self,
        PendingComponent { highest, edge }: PendingComponent,
        waiting: &mut Vec<PendingComponent>,
    ) {
        let set =
            |edge: Vertex, centroid: Vertex| self.next[edge.index()].store(centroid.0, Relaxed);
        let size = self.size(highest);
        if let Some(plan) = PATHS.get(size as usize)
            && self
                .sizes_from(highest)
                .zip((1..size + 1).rev())
                .all(|(size, on_a_path)| size == on_a_path)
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
            waiting.push(PendingComponent { highest, edge: centroid });
        }
        let below = self.links.children(centroid).filter(|&child| self.size(child) > 0);
        waiting.extend(below.map(|child| PendingComponent { highest: child, edge: child }));
    }

    /// The centroid of the component whose top is `vertex`: the deepest vertex whose subtree holds
    /// more than half of the component.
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

    /// Subtracts `removed` from the sizes of `vertex` and of its ancestors up to `highest`. The
    /// ancestors on each long path are one slice of the table.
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

    /// Prefetches what [`after`](Self::after) will most likely read for this centroid.
    #[inline]
    pub fn prefetch(self, centroid: Vertex) {
        prefetch(self.next, centroid.index());
    }

    /// The centroid of the component that can still hold the target, once a query at `centroid` has
    /// been answered with its neighbour `answer`.
    #[inline]
    pub fn after(self, centroid: Vertex, answer: Vertex) -> Vertex {
        self.next[centroid.max(answer).index()]
    }
}
