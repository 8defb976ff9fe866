//! Writes, opens and verifies the file that holds a graph's CSR.
//!
//! The file has all the neighbour lists as 32-bit nodes, then the 64-bit offsets of the lists, then
//! the number of nodes. The lists come first because they are streamed out before their offsets are
//! known. It takes 8 bytes an edge and 8 bytes a vertex.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use twox_hash::XxHash3_64;

use super::list_file::ListFile;
use super::{Csr, Node};
use crate::base::error::Result;
use crate::base::memory::zeroed;
use crate::base::progress::Progress;
use crate::disk::{Home, Sealed, SealedWriter};

/// Consecutive adjacency lists.
#[derive(Default)]
pub struct Lists {
    /// For each list in `targets`, the node that it belongs to and its length.
    pub sources: Vec<(Node, u32)>,
    pub targets: Vec<Node>,
}

impl Lists {
    pub fn clear(&mut self) {
        self.sources.clear();
        self.targets.clear();
    }
}

pub struct CsrWriter {
    file: SealedWriter,
    degrees: Vec<u32>,
}

impl CsrWriter {
    pub fn new(home: Home<'_>, nodes: usize) -> Result<Self> {
        Ok(Self { file: SealedWriter::create(home, "graph")?, degrees: zeroed(nodes) })
    }

    /// Appends lists, which must come in ascending order of their nodes. A long list may be split
    /// over consecutive calls.
    pub fn append(&mut self, lists: &Lists) -> Result<()> {
        for &(node, length) in &lists.sources {
            self.degrees[node.index()] += length;
        }
        self.file.append(bytemuck::cast_slice(&lists.targets))
    }

    pub fn finish(mut self) -> Result<Graph> {
        // Each edge is two arcs of 4 bytes, so the offsets that follow are aligned to 8 bytes.
        let (mut offsets, mut total) = (vec![0], 0u64);
        for degrees in self.degrees.chunks(1 << 14) {
            offsets.extend(degrees.iter().map(|&degree| {
                total += u64::from(degree);
                total
            }));
            self.file.append(bytemuck::cast_slice(&offsets))?;
            offsets.clear();
        }
        offsets.push(self.degrees.len() as u64);
        self.file.append(bytemuck::cast_slice(&offsets))?;
        Graph::new(self.file.finish()?)
    }
}

pub struct Graph {
    file: Sealed,
    /// Where the offsets begin, in bytes.
    split: usize,
    /// If the edges have lengths, a file with one `f64` for each arc, in the order of the CSR.
    pub lengths: Option<Sealed>,
}

impl Graph {
    pub fn new(file: Sealed) -> Result<Self> {
        let words = bytemuck::try_cast_slice::<u8, u64>(&file).unwrap_or_default();
        let split = match *words {
            [.., arcs, nodes] if nodes > 0 && arcs % 2 == 0 => (nodes.checked_add(2 + arcs / 2)
                == Some(words.len() as u64))
            .then(|| 4 * arcs as usize),
            _ => None,
        };
        match split {
            Some(split) => Ok(Self { file, split, lengths: None }),
            None => Err(file.damaged("its counts of vertices and edges do not fit its length")),
        }
    }

    /// Builds a graph in memory. The arcs must be distinct, and must include both directions of
    /// each edge.
    pub fn of_arcs(nodes: usize, mut arcs: Vec<(Node, Node)>) -> Result<Self> {
        arcs.sort_unstable();
        let sources = arcs.chunk_by(|a, b| a.0 == b.0).map(|list| (list[0].0, list.len() as u32));
        let lists =
            Lists { sources: sources.collect(), targets: arcs.iter().map(|arc| arc.1).collect() };
        let mut writer = CsrWriter::new(Home::Memory, nodes)?;
        writer.append(&lists)?;
        writer.finish()
    }

    pub fn with_lengths(self, file: Sealed) -> Result<Self> {
        let lengths = bytemuck::try_cast_slice::<u8, f64>(&file).unwrap_or_default();
        if lengths.len() != self.csr().targets().len()
            || !lengths.iter().all(|&length| length > 0.0)
        {
            return Err(file.damaged("its lengths are not those of the graph's edges"));
        }
        Ok(Self { lengths: Some(file), ..self })
    }

    pub fn lengths(&self) -> Option<&[f64]> {
        self.lengths.as_ref().and_then(|file| bytemuck::try_cast_slice(file).ok())
    }

    pub fn sealed(&self) -> &Sealed {
        &self.file
    }

    pub fn csr(&self) -> Csr<'_> {
        let (targets, offsets) = self.file[..self.file.len() - 8].split_at(self.split);
        Csr::part(bytemuck::cast_slice(offsets), 0, bytemuck::cast_slice(targets))
    }

    /// Calls `each` on batches of nodes, with a view of their lists, until all nodes are covered.
    /// The lists are read in one pass with ordinary reads, and not through the mapping.
    pub fn read_all(&self, each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()> {
        let nodes: Vec<_> = (0..self.csr().len() as u32).map(Node).collect();
        ListFile { file: &self.file, offsets: self.csr().offsets() }.read(&nodes, each)
    }

    /// Checks that the lists are sorted, simple and symmetric, in one sequential pass.
    pub fn verify(&self, progress: &dyn Progress) -> Result<()> {
        let csr = self.csr();
        if csr.offsets()[0] != 0 || !csr.offsets().is_sorted() {
            return Err(self.file.damaged("its offsets do not ascend from 0"));
        }
        // To check symmetry, each arc adds its edge's hash if it leaves the lower node, and
        // subtracts it otherwise. The total is 0 if every edge is listed from both ends.
        let balance = |node: Node, list: &[Node]| {
            let good = list.is_sorted_by(|a, b| a < b)
                && list.last().is_none_or(|last| last.index() < csr.len())
                && list.binary_search(&node).is_err();
            let hash = |edge: [Node; 2]| XxHash3_64::oneshot(bytemuck::bytes_of(&edge));
            let term = |&other: &Node| {
                if node < other { hash([node, other]) } else { hash([other, node]).wrapping_neg() }
            };
            good.then(|| list.iter().map(term).fold(0, u64::wrapping_add))
        };
        let (sum, is_sound) = (AtomicU64::new(0), AtomicBool::new(true));
        self.read_all(&|nodes, part| {
            let add = |sum: u64, &node: &Node| {
                Some(sum.wrapping_add(balance(node, part.neighbours(node))?))
            };
            match nodes.iter().try_fold(0, add) {
                Some(batch_sum) => _ = sum.fetch_add(batch_sum, Relaxed),
                None => is_sound.store(false, Relaxed),
            }
            progress.advance(part.edges_held());
        })?;
        match (is_sound.into_inner(), sum.into_inner()) {
            (true, 0) => Ok(()),
            (true, _) => Err(self.file.damaged("an edge is listed from one end only")),
            _ => Err(self.file.damaged("a list of neighbours is not sorted, simple and in range")),
        }
    }
}
