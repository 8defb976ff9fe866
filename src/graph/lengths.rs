//! Turns a log of edge lengths, in any order, into a file with one length for each arc of the CSR.
//!
//! To stay within the memory budget, the arcs are handled in ranges. Each range takes one pass over
//! the log, with a binary search for each logged edge.

use super::{BuildContext, Graph, Node};
use crate::base::error::{Error, Result};
use crate::base::progress::{check_cancelled, stage};
use crate::disk::SealedWriter;
use crate::input::{LengthLog, Measured, Repeats};

/// Rewrites the log in place, replacing the key at each end of an edge with its node.
pub fn renumber(log: &LengthLog, node: impl Fn(u32) -> u32) -> Result<()> {
    log.scan(true, |edges| edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(&node)))
}

/// Writes the file of lengths, and returns `graph` with that file attached. Each pass over the log
/// fills in as many arcs as fit in memory.
pub fn attach(
    graph: Graph,
    log: &LengthLog,
    repeats: Repeats,
    name: &str,
    context: BuildContext<'_>,
) -> Result<Graph> {
    let (csr, mut file) = (graph.csr(), SealedWriter::create(context.home, "lengths")?);
    // Repeats that are summed or replaced must be combined for each direction separately, so each
    // arc gets two lengths at first and keeps the shorter. Parallel edges need only one minimum.
    let ways = if repeats == Repeats::Parallel { 1 } else { 2 };
    let (entries, most) = (csr.targets().len(), (context.memory / 16 / ways).max(1 << 12));
    stage(context.progress, ("lengths", "arcs"), Some(entries as u64), || {
        for first in (0..entries).step_by(most) {
            check_cancelled(context.progress)?;
            let count = most.min(entries - first);
            let (mut lengths, end) = (vec![f64::INFINITY; ways * count], first + count);
            let mut note = |[from, to]: [u32; 2], way: usize, length: f64| {
                let span = csr.span(Node(from));
                let span = span.start.clamp(first, end)..span.end.clamp(first, end);
                if let Ok(at) = csr.targets()[span.clone()].binary_search(&Node(to)) {
                    let so_far = &mut lengths[way * count + span.start + at - first];
                    *so_far = repeats.combine(*so_far, length);
                }
            };
            log.scan(false, |edges| {
                for &mut Measured { ends: [a, b], length } in edges {
                    note([a, b], 0, length);
                    note([b, a], ways - 1, length);
                }
            })?;
            let (lengths, backward) = lengths.split_at_mut(count);
            lengths.iter_mut().zip(backward).for_each(|(length, back)| *length = length.min(*back));
            if lengths.contains(&f64::INFINITY) {
                return Err(Error::input(name, None, "an edge has no length"));
            }
            file.append(bytemuck::cast_slice(lengths))?;
            context.progress.advance(lengths.len() as u64);
        }
        Ok(())
    })?;
    graph.with_lengths(file.finish()?)
}
