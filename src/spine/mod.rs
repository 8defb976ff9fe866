//! The k-spine decomposition with exact pathwidths, and the centroid hierarchy, as flat tables.
//!
//! A component's spine is a path whose removal leaves only components of smaller pathwidth. Those
//! are its children in the hierarchy, and each hangs from it by one edge.

mod centroid;
mod decompose;
mod label;

use bytemuck::{Pod, Zeroable};

pub use centroid::{CentroidTables, Centroids};

use crate::base::cpu::prefetch;
use crate::disk::{Table, flat};
use crate::tree::Vertex;

/// The most spines above a vertex, its own included. Pathwidth k takes over 3^(k-1) vertices.
pub const MAX_LEVELS: usize = 24;

/// A spine, and the component that it belongs to. Parents come first, so the top spine is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct SpineId(pub u32);

impl SpineId {
    pub const TOP: Self = Self(0);
    pub const NONE: Self = Self(u32::MAX);
}

/// A place in the spines laid end to end. Neighbours on a spine have consecutive slots, and there
/// is an empty slot before and after each spine.
pub type Slot = u32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Spine {
    pub first: Slot,
    pub last: Slot,
    /// `NONE` for the top spine.
    pub parent: SpineId,
    /// Where the component hangs from the parent spine: the anchor there of each of its vertices.
    pub anchor: Slot,
    /// The component's vertex next to that anchor.
    pub entry: Vertex,
    /// Of the component.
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
    spines: Table<Spine>,
    /// By vertex.
    seats: Table<SpinePosition>,
    /// By slot.
    vertices: Table<Vertex>,
    /// By the lower end of each edge: the highest spine that meets the side above it, and below it.
    sides: Table<[SpineId; 2]>,
}

impl ArchivedSpineTables {
    #[inline]
    pub fn spines(&self) -> Spines<'_> {
        Spines {
            spines: &self.spines,
            seats: &self.seats,
            vertices: &self.vertices,
            sides: &self.sides,
        }
    }

    pub fn fits(&self, vertices: usize) -> bool {
        self.seats.len() == vertices
            && self.sides.len() == vertices
            && self.vertices.len() == vertices + self.spines.len() + 1
            && !self.spines.is_empty()
    }
}

#[derive(Clone, Copy)]
pub struct Spines<'a> {
    spines: &'a [Spine],
    seats: &'a [SpinePosition],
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
        self.seats[vertex.index()]
    }

    #[inline]
    pub fn vertex(&self, slot: Slot) -> Vertex {
        self.vertices[slot as usize]
    }

    /// The vertex in `slot`, between those in the slots on either side.
    #[inline]
    pub fn around(&self, slot: Slot) -> [Vertex; 3] {
        let window = &self.vertices[slot as usize - 1..slot as usize + 2];
        [window[0], window[1], window[2]]
    }

    /// The lowest component that holds all that lies beyond `to`, seen from its neighbour `from`.
    #[inline]
    pub fn holding_side(&self, from: Vertex, to: Vertex) -> SpineId {
        self.sides[from.max(to).index()][usize::from(to > from)]
    }

    #[inline]
    pub fn prefetch_position(&self, vertex: Vertex) {
        prefetch(self.seats, vertex.index());
        prefetch(self.sides, vertex.index());
    }

    /// This reads the seat, which is best asked for some time before.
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
