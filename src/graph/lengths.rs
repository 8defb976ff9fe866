//! From the lengths of edges in any order to one for each entry of the CSR, within the budget.

use std::os::unix::fs::FileExt;

use bytemuck::Zeroable;

use super::{Graph, Node, Site};
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::{check_cancelled, stage};
use crate::disk::SealedWriter;
use crate::input::{LengthLog, Measured};

/// Shows `each` the log, a piece at a time. With `writes`, it keeps the changes.
fn scan(log: &LengthLog, writes: bool, mut each: impl FnMut(&mut [Measured])) -> Result<()> {
    let (file, mut buffer) = (lock(&log.0), vec![Measured::zeroed(); 1 << 15]);
    let mut scan = || {
        let size = file.metadata()?.len();
        for offset in (0..size).step_by(size_of_val(&buffer[..])) {
            let count = ((size - offset) as usize / size_of::<Measured>()).min(buffer.len());
            let piece = &mut buffer[..count];
            file.read_exact_at(bytemuck::cast_slice_mut(piece), offset)?;
            each(piece);
            if writes {
                file.write_all_at(bytemuck::cast_slice(piece), offset)?;
            }
        }
        Ok(())
    };
    scan().map_err(|error| Error::io("use the scratch file of the lengths", error))
}

/// Replaces the keys with their nodes.
pub fn renumber(log: &LengthLog, node: impl Fn(u32) -> u32) -> Result<()> {
    scan(log, true, |edges| edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(&node)))
}

/// Each pass fills as many entries as fit in memory. Of parallel edges, the shortest counts.
pub fn attach(graph: Graph, log: &LengthLog, name: &str, site: Site<'_>) -> Result<Graph> {
    let (csr, mut file) = (graph.csr(), SealedWriter::create(site.home, "lengths")?);
    let (entries, most) = (csr.targets().len(), (site.memory / 16).max(1 << 12));
    stage(site.progress, ("lengths", "arcs"), Some(entries as u64), || {
        for first in (0..entries).step_by(most) {
            check_cancelled(site.progress)?;
            let mut lengths = vec![f64::INFINITY; most.min(entries - first)];
            let end = first + lengths.len();
            let mut note = |[from, to]: [u32; 2], length: f64| {
                let span = csr.span(Node(from));
                let span = span.start.clamp(first, end)..span.end.clamp(first, end);
                if let Ok(at) = csr.targets()[span.clone()].binary_search(&Node(to)) {
                    let own = &mut lengths[span.start + at - first];
                    *own = own.min(length);
                }
            };
            scan(log, false, |edges| {
                for &mut Measured { ends: [a, b], length } in edges {
                    note([a, b], length);
                    note([b, a], length);
                }
            })?;
            if lengths.contains(&f64::INFINITY) {
                return Err(Error::input(name, None, "an edge has no length"));
            }
            file.append(bytemuck::cast_slice(&lengths))?;
            site.progress.advance(lengths.len() as u64);
        }
        Ok(())
    })?;
    graph.with_lengths(file.finish()?)
}
