//! The centroid hierarchy, as one vertex an edge. O(n log n) time to build.
//!
//! A centroid search that is answered along an edge goes on to the centroid of what remains on that
//! side. Only the end of the edge that is asked first can be answered along it, so one entry
//! serves.

use crate::base::memory::{with_room, zeroed};
use crate::disk::Table;
use crate::tree::{Shape, Vertex};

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

impl CentroidTables {
    pub fn new(shape: Shape<'_>) -> Self {
        // Subtree sizes within each vertex's component; 0 once it has been a centroid.
        let mut sizes: Vec<u32> = with_room(shape.len() as usize);
        sizes.extend(shape.vertices().map(|vertex| shape.size(vertex)));
        let mut next = zeroed(sizes.len());
        // Components, each by its highest vertex and the edge that leads to it.
        let mut components = vec![(Vertex::ROOT, Vertex::ROOT)];
        while let Some((highest, edge)) = components.pop() {
            let size = sizes[highest.index()];
            let own = &sizes[highest.index()..][..size as usize];
            if let Some(plan) = PATHS.get(own.len())
                && own.iter().rev().copied().eq(1..size + 1)
            {
                let inner = &mut next[highest.index()..][1..own.len()];
                inner.iter_mut().zip(&plan[1..]).for_each(|(own, &at)| *own = highest.down(at));
                next[edge.index()] = highest.down(plan[0]);
                continue;
            }
            let centroid = find(shape, &sizes, highest);
            next[edge.index()] = centroid;
            let removed = std::mem::take(&mut sizes[centroid.index()]);
            if centroid != highest {
                shrink(shape, &mut sizes, shape.link(centroid).parent, highest, removed);
                components.push((highest, centroid));
            }
            let below = shape.children(centroid).filter(|child| sizes[child.index()] > 0);
            components.extend(below.map(|child| (child, child)));
        }
        Self { next: Table::of(next) }
    }
}

/// The deepest vertex whose subtree holds more than half of the component.
fn find(shape: Shape<'_>, sizes: &[u32], highest: Vertex) -> Vertex {
    let half = sizes[highest.index()] / 2;
    let mut vertex = highest;
    loop {
        // Down a long path sizes fall, and then the component ends; other components may follow.
        let below = &sizes[vertex.index() + 1..][..shape.reach(vertex).height.min(half) as usize];
        vertex = vertex.down(below.iter().take_while(|&&size| size > half).count() as u32);
        match shape.children(vertex).find(|child| sizes[child.index()] > half) {
            Some(child) => vertex = child,
            None => return vertex,
        }
    }
}

/// Takes `removed` off the sizes from `vertex` up to `highest`, a long path at a time.
fn shrink(shape: Shape<'_>, sizes: &mut [u32], mut vertex: Vertex, highest: Vertex, removed: u32) {
    loop {
        let top = shape.link(vertex).top.max(highest);
        sizes[top.index()..=vertex.index()].iter_mut().for_each(|size| *size -= removed);
        if top == highest {
            return;
        }
        vertex = shape.link(top).parent;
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
