//! Reads chosen adjacency lists from a CSR file, in the order of the file and without mapping it.
//!
//! A page fault on a mapped file can read megabytes for a list of a few hundred bytes. Here, lists
//! that lie close together are read as one *extent* (a contiguous range), so reading all the lists
//! is one sequential pass. Scattered lists are requested from the disk well ahead of their use, so
//! that many requests are in flight at once.

use std::ops::Range;

use rayon::prelude::*;

use super::{Csr, Node};
use crate::base::error::Result;
use crate::disk::Sealed;

/// Reading through a gap of this many unwanted arcs costs about as much as a separate disk request.
pub const GAP: usize = 4 << 10;
/// The most arcs in one contiguous read, unless a single list is longer.
const EXTENT: usize = 128 << 10;
/// A short extent is requested from the disk this many extents before it is read. Long extents need
/// no request, since the system reads ahead within them.
const AHEAD: usize = 128;

#[derive(Clone, Copy)]
pub struct ListFile<'a> {
    pub file: &'a Sealed,
    pub offsets: &'a [u64],
}

impl<'a> ListFile<'a> {
    /// The range of arcs from the start of the first node's list to the end of the last node's
    /// list.
    fn span(self, nodes: &[Node]) -> Range<usize> {
        let (first, last) = (nodes[0].index(), nodes[nodes.len() - 1].index());
        self.offsets[first] as usize..self.offsets[last + 1] as usize
    }

    fn extents(self, mut nodes: &[Node]) -> impl Iterator<Item = &[Node]> {
        std::iter::from_fn(move || {
            let start = self.offsets[nodes.first()?.index()];
            let joins = |pair: &&[Node]| {
                let (after, next) = (pair[0].index() + 1, pair[1].index());
                self.offsets[next] - self.offsets[after] <= GAP as u64
                    && self.offsets[next + 1] - start <= EXTENT as u64
            };
            nodes.split_off(..1 + nodes.windows(2).take_while(joins).count())
        })
    }

    /// Asks the system to start reading a range of arcs into its cache, and returns at once.
    pub fn will_need(self, arcs: Range<usize>) {
        self.file.will_need(4 * arcs.start..4 * arcs.end);
    }

    /// Reads a range of arcs into `buffer`, and returns their targets.
    pub fn load(self, arcs: Range<usize>, buffer: &mut Vec<Node>) -> Result<&[Node]> {
        if buffer.len() < arcs.len() || buffer.len() > EXTENT {
            *buffer = vec![Node(0); arcs.len().max((2 * buffer.len()).min(EXTENT))];
        }
        let targets = &mut buffer[..arcs.len()];
        self.file.read_at(4 * arcs.start, bytemuck::cast_slice_mut(targets))?;
        Ok(targets)
    }

    /// Reads the lists of `nodes`, which must be in ascending order. Calls `each` on batches of the
    /// nodes, possibly in parallel, with a CSR view that holds their lists.
    pub fn read(self, nodes: &[Node], each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()> {
        let request = |extent: &[Node]| {
            if self.span(extent).len() < EXTENT / 2 {
                self.will_need(self.span(extent));
            }
        };
        let mut later = self.extents(nodes);
        later.by_ref().take(AHEAD).for_each(request);
        let mut extents = self.extents(nodes).inspect(|_| {
            if let Some(extent) = later.next() {
                request(extent);
            }
        });
        let read = |buffer: &mut Vec<Node>, extent: &[Node]| {
            let span = self.span(extent);
            each(extent, Csr::part(self.offsets, span.start, self.load(span, buffer)?));
            Ok(())
        };
        // Read a few lists on this thread, since waking other threads would take longer.
        if nodes.len() < AHEAD {
            let buffer = &mut Vec::new();
            return extents.try_for_each(|extent| read(buffer, extent));
        }
        extents.par_bridge().try_for_each_init(Vec::new, read)
    }
}
