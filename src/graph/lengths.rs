//! From the lengths of edges in any order to one for each entry of the CSR, within the budget.

use super::{Graph, Node, Site};
use crate::base::error::{Error, Result};
use crate::base::progress::{check_cancelled, stage};
use crate::disk::SealedWriter;
use crate::input::{LengthLog, Measured, Repeats};

/// Replaces the keys with their nodes.
pub fn renumber(log: &LengthLog, node: impl Fn(u32) -> u32) -> Result<()> {
    log.scan(true, |edges| edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(&node)))
}

/// Each pass fills as many entries as fit in memory.
pub fn attach(
    graph: Graph,
    (log, repeats): (&LengthLog, Repeats),
    name: &str,
    site: Site<'_>,
) -> Result<Graph> {
    let (csr, mut file) = (graph.csr(), SealedWriter::create(site.home, "lengths")?);
    // Unless repeats are parallel edges, each entry has a length for either direction at first.
    let ways = if repeats == Repeats::Parallel { 1 } else { 2 };
    let (entries, most) = (csr.targets().len(), (site.memory / 16 / ways).max(1 << 12));
    stage(site.progress, ("lengths", "arcs"), Some(entries as u64), || {
        for first in (0..entries).step_by(most) {
            check_cancelled(site.progress)?;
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
            site.progress.advance(lengths.len() as u64);
        }
        Ok(())
    })?;
    graph.with_lengths(file.finish()?)
}
