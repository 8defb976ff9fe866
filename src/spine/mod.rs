//! The k-spine decomposition with exact pathwidths, and the centroid decomposition, as flat tables.
//!
//! A component's spine is a path whose removal leaves only components of smaller pathwidth. Those
//! components are the spine's children in the hierarchy, and each is joined to the spine by one
//! edge. The tables take O(n) space, and each look-up takes O(1) time.

mod centroid;
mod decompose;
mod label;
mod ranking;
mod sides;

use bytemuck::{Pod, Zeroable};

pub use centroid::{CentroidTables, Centroids};
pub use ranking::{FreeRanking, RankSet, Ranks, SeenBelow};

use crate::base::cpu::prefetch;
use crate::disk::{StoredVec, flat};
use crate::tree::Vertex;

/// An upper bound on the depth of the hierarchy of spines, counting both the top spine and a
/// vertex's own. A tree of pathwidth k has more than 3^(k-1) vertices, so no supported tree exceeds
/// it.
pub const MAX_LEVELS: usize = 24;

/// The number of a spine, which also identifies the component that the spine was cut from. Parents
/// are numbered before their children, so the top spine is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct SpineId(pub u32);

impl SpineId {
    pub const TOP: Self = Self(0);
    pub const NONE: Self = Self(u32::MAX);
}

/// An index into the array that holds the vertices of all spines, one spine after another.
/// Neighbours on a spine have consecutive slots, and there is an empty slot before and after each
/// spine.
pub type Slot = u32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Spine {
    pub first: Slot,
    pub last: Slot,
    /// The spine whose removal created this spine's component, or `NONE` for the top spine.
    pub parent: SpineId,
    /// The slot of the parent spine's vertex that this component is joined to. That vertex is the
    /// anchor, on the parent spine, of every vertex in the component.
    pub anchor: Slot,
    /// The vertex of this component that is adjacent to the anchor.
    pub entry: Vertex,
    /// The pathwidth of the component that this spine was cut from.
    pub pathwidth: u32,
}

/// Where a vertex is on its spine.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct SpinePosition {
    pub spine: SpineId,
    pub slot: Slot,
}
flat!(Spine, SpineId, SpinePosition);

/// The decomposition as it is stored.
#[derive(rkyv::Archive, rkyv::Serialize)]
pub struct SpineTables {
    spines: StoredVec<Spine>,
    /// For each vertex, its spine and its slot.
    positions: StoredVec<SpinePosition>,
    /// For each slot, the vertex in it, or `NONE` between spines.
    vertices: StoredVec<Vertex>,
    /// For each edge, indexed by its child endpoint: the highest spine in the hierarchy that meets
    /// the root's side of the edge, and the highest that meets the child's side.
    sides: StoredVec<[SpineId; 2]>,
}

impl ArchivedSpineTables {
    #[inline]
    pub fn spines(&self) -> Spines<'_> {
        Spines {
            spines: &self.spines,
            positions: &self.positions,
            vertices: &self.vertices,
            sides: &self.sides,
        }
    }

    pub fn fits(&self, vertices: usize) -> bool {
        self.positions.len() == vertices
            && self.sides.len() == vertices
            && self.vertices.len() == vertices + self.spines.len() + 1
            && !self.spines.is_empty()
    }
}

#[derive(Clone, Copy)]
pub struct Spines<'a> {
    spines: &'a [Spine],
    positions: &'a [SpinePosition],
    vertices: &'a [Vertex],
    sides: &'a [[SpineId; 2]],
}

impl Spines<'_> {
    pub fn all(&self) -> &[Spine] {
        self.spines
    }

    #[inline]
    pub fn get(&self, spine: SpineId) -> &Spine {
        &self.spines[spine.0 as usize]
    }

    #[inline]
    pub fn seat(&self, vertex: Vertex) -> SpinePosition {
        self.positions[vertex.index()]
    }

    #[inline]
    pub fn vertex(&self, slot: Slot) -> Vertex {
        self.vertices[slot as usize]
    }

    /// The vertices in `slot - 1`, `slot` and `slot + 1`. Past an end of the spine, the vertex is
    /// `NONE`.
    #[inline]
    pub fn around(&self, slot: Slot) -> [Vertex; 3] {
        let window = &self.vertices[slot as usize - 1..slot as usize + 2];
        [window[0], window[1], window[2]]
    }

    /// The smallest component in the hierarchy that contains every vertex on `to`'s side of the
    /// edge between `from` and `to`.
    #[inline]
    pub fn holding_side(&self, from: Vertex, to: Vertex) -> SpineId {
        self.sides[from.max(to).index()][usize::from(to > from)]
    }

    #[inline]
    pub fn prefetch_position(&self, vertex: Vertex) {
        prefetch(self.positions, vertex.index());
        prefetch(self.sides, vertex.index());
    }

    /// Prefetches the record of the spine that `vertex` is on, and the slots around the vertex.
    /// This reads the vertex's position, so it is best to call `prefetch_position` some time
    /// before.
    #[inline]
    pub fn prefetch_spine(&self, vertex: Vertex) {
        let SpinePosition { spine, slot } = self.seat(vertex);
        prefetch(self.spines, spine.0 as usize);
        prefetch(self.vertices, (slot as usize).wrapping_sub(8));
        prefetch(self.vertices, slot as usize + 8);
    }

    pub fn pathwidth(&self) -> u32 {
        self.get(SpineId::TOP).pathwidth
    }
}
