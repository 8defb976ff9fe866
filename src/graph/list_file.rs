//! Reading chosen lists of a CSR from its file, in the order of the file and without mapping it.
//!
//! A fault on a mapped file reads megabytes for a list of a few hundred bytes. Here, lists that lie
//! close together are read as one extent, so all the lists make one sequential pass; and scattered
//! ones are asked of the disk well ahead, so that many requests are under way at once.

use std::ops::Range;

use rayon::prelude::*;

use super::{Csr, Node};
use crate::base::error::Result;
use crate::disk::Sealed;

/// Reading through a gap of this many arcs costs about as much as another request.
pub const GAP: usize = 4 << 10;
/// The most arcs in an extent, unless one list has more.
const EXTENT: usize = 128 << 10;
/// How many extents ahead the short ones are asked for. The system reads ahead of long ones itself.
const AHEAD: usize = 128;

#[derive(Clone, Copy)]
pub struct ListFile<'a> {
    pub file: &'a Sealed,
    pub offsets: &'a [u64],
}

impl<'a> ListFile<'a> {
    /// Where the lists from the first of `nodes` to the last are, in arcs.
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

    /// Starts to read some arcs, without waiting for them.
    pub fn will_need(self, arcs: Range<usize>) {
        self.file.will_need(4 * arcs.start..4 * arcs.end);
    }

    /// Reads some arcs into `buffer`.
    pub fn load(self, arcs: Range<usize>, buffer: &mut Vec<Node>) -> Result<&[Node]> {
        if buffer.len() < arcs.len() || buffer.len() > EXTENT {
            *buffer = vec![Node(0); arcs.len().max((2 * buffer.len()).min(EXTENT))];
        }
        let targets = &mut buffer[..arcs.len()];
        self.file.read_at(4 * arcs.start, bytemuck::cast_slice_mut(targets))?;
        Ok(targets)
    }

    /// Passes on some of the ascending `nodes` at a time, with a view that has their lists.
    pub fn read(self, nodes: &[Node], each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()> {
        let announce = |extent: &[Node]| {
            if self.span(extent).len() < EXTENT / 2 {
                self.will_need(self.span(extent));
            }
        };
        let mut later = self.extents(nodes);
        later.by_ref().take(AHEAD).for_each(announce);
        let mut extents =
            self.extents(nodes).inspect(|_| later.next().into_iter().for_each(announce));
        let read = |buffer: &mut Vec<Node>, extent: &[Node]| {
            let span = self.span(extent);
            each(extent, Csr::part(self.offsets, span.start, self.load(span, buffer)?));
            Ok(())
        };
        // Waking other threads takes longer than reading a few lists.
        if nodes.len() < AHEAD {
            let buffer = &mut Vec::new();
            return extents.try_for_each(|extent| read(buffer, extent));
        }
        extents.par_bridge().try_for_each_init(Vec::new, read)
    }
}
