//! How a search gets the tree's tables into the processor's cache: by waiting for them, or by letting
//! other searches run in the meantime (see `base/interleave.rs`).

use std::cell::Cell;

use super::{Shape, Vertex};

/// Each method is called before a vertex's entry is read. It returns whether the search should pause,
/// because the entry is still on its way.
pub trait Fetch: Copy {
    /// Whether a search ever pauses.
    const PAUSES: bool;

    fn link(self, shape: &Shape<'_>, vertex: Vertex) -> bool;

    /// For the `Link` and the `Reach` together.
    fn tables(self, shape: &Shape<'_>, vertex: Vertex) -> bool;
}

/// For a search that runs alone, and so just waits.
#[derive(Clone, Copy)]
pub struct Alone;

impl Fetch for Alone {
    const PAUSES: bool = false;

    #[inline(always)]
    fn link(self, _: &Shape<'_>, _: Vertex) -> bool {
        false
    }

    #[inline(always)]
    fn tables(self, _: &Shape<'_>, _: Vertex) -> bool {
        false
    }
}

/// The entries of either table that share a cache line.
const ENTRIES_A_LINE: u32 = 4;

const SLOTS: usize = 2048;

/// The cache lines that some searches have read lately. A pause takes about as long as a hit in the
/// second-level cache, so a search pauses only for a line that is not among these.
pub struct RecentLines([Cell<u32>; SLOTS]);

impl Default for RecentLines {
    fn default() -> Self {
        Self([const { Cell::new(u32::MAX) }; SLOTS])
    }
}

impl RecentLines {
    /// A slot has a line's number times 2, plus 1 if the `Reach`es have been read too.
    #[inline(always)]
    fn slot(&self, vertex: Vertex) -> (&Cell<u32>, u32) {
        let line = vertex.0 / ENTRIES_A_LINE;
        // Searches probe at powers of two, which would all share a slot without the hash.
        (&self.0[(line.wrapping_mul(0x9e37_79b1) >> (32 - SLOTS.ilog2())) as usize], 2 * line)
    }
}

impl Fetch for &RecentLines {
    const PAUSES: bool = true;

    #[inline(always)]
    fn link(self, shape: &Shape<'_>, vertex: Vertex) -> bool {
        let (slot, tag) = self.slot(vertex);
        let is_new = slot.get() & !1 != tag;
        if is_new {
            slot.set(tag);
            shape.prefetch_link(vertex);
        }
        is_new
    }

    #[inline(always)]
    fn tables(self, shape: &Shape<'_>, vertex: Vertex) -> bool {
        let (slot, tag) = self.slot(vertex);
        let is_new = slot.replace(tag + 1) != tag + 1;
        if is_new {
            shape.prefetch_tables(vertex);
        }
        is_new
    }
}

/// Pauses a search if the [`Fetch`] method that is given says so.
macro_rules! fetched {
    ($is_on_its_way:expr) => {
        if $is_on_its_way {
            $crate::base::interleave::pause().await;
        }
    };
}
pub(crate) use fetched;
