//! Generates synthetic graphs and the paper's hard instances, streamed as Matrix Market files of
//! any size.
//!
//! A graph is made in blocks that each have their own random stream. So threads can share the work,
//! each holds only one block, and the file is the same for any number of threads.

mod lower_bound;
mod recipe;
mod road;
mod social;
mod sorted;
mod trees;

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

pub use lower_bound::LowerBound;
pub use recipe::{KINDS, Recipe};

use crate::base::error::{Context, Result};
use crate::base::parallel::in_order;
use crate::base::progress::{Progress, stage};
use crate::base::random::Random;

/// The text that every generated file starts with. kspine overwrites an existing file only if it
/// starts with this.
pub const SIGNATURE: &str =
    "%%MatrixMarket matrix coordinate pattern symmetric\n% Made by kspine generate";

const BLOCK: u64 = 1 << 15;

/// A kind of synthetic graph. It is generated in numbered steps, each of which adds some edges.
trait GraphModel: Sync {
    fn vertices(&self) -> u64;

    fn steps(&self) -> u64;

    /// The number of edges, or `None` if it is random and must be counted. The default is one edge
    /// a step.
    fn edges(&self) -> Option<u64> {
        Some(self.steps())
    }

    /// Appends the edges of the given steps to `edges`. Vertices are numbered from 0.
    fn emit(&self, steps: Range<u64>, random: &mut Random, edges: &mut Vec<[u64; 2]>);
}

/// A graph that is ready to be generated. [`Recipe::check`] makes it from valid settings.
pub struct Generator {
    model: Box<dyn GraphModel>,
    seed: u64,
    /// The command that makes this graph, with every default spelled out.
    pub description: String,
    pub lower_bound: Option<LowerBound>,
}

impl Generator {
    fn blocks(&self) -> u64 {
        self.model.steps().div_ceil(BLOCK)
    }

    fn block(&self, block: u64, edges: &mut Vec<[u64; 2]>) {
        edges.clear();
        let steps = block * BLOCK..self.model.steps().min((block + 1) * BLOCK);
        self.model.emit(steps, &mut Random::new([self.seed, u64::MAX, block]), edges);
    }

    pub fn vertices(&self) -> u64 {
        self.model.vertices()
    }

    /// The number of entries in the file.
    pub fn edges(&self) -> u64 {
        let count = |edges: &mut Vec<_>, block| {
            self.block(block, edges);
            edges.len() as u64
        };
        self.model
            .edges()
            .unwrap_or_else(|| (0..self.blocks()).into_par_iter().map_init(Vec::new, count).sum())
    }

    /// Writes the edges in the order in which they are made.
    pub fn write(
        &self,
        out: &mut (dyn Write + Send),
        name: &str,
        progress: &dyn Progress,
    ) -> Result<()> {
        let mut file = MatrixFile { out, name, progress };
        stage(progress, ("generate", "edges"), Some(file.start(self, "")?), || {
            file.append(self.blocks() as usize, |block, edges| self.block(block as u64, edges))
        })
    }
}

/// A Matrix Market file that is being written.
struct MatrixFile<'a> {
    out: &'a mut (dyn Write + Send),
    name: &'a str,
    progress: &'a dyn Progress,
}

impl MatrixFile<'_> {
    /// Writes the header, with `flags` after the graph's description, and returns the number of
    /// entries that the header declares.
    fn start(&mut self, graph: &Generator, flags: &str) -> Result<u64> {
        let (n, m) = (graph.vertices(), graph.edges());
        writeln!(self.out, "{SIGNATURE} {}{flags}\n{n} {n} {m}", graph.description)
            .doing("write", self.name.as_ref())?;
        Ok(m)
    }

    /// Writes `blocks` blocks of edges, in order, as entries of the matrix's lower triangle. `fill`
    /// gets a block's number and a buffer, and must replace the buffer's content with that block's
    /// edges.
    fn append(
        &mut self,
        blocks: usize,
        fill: impl Fn(usize, &mut Vec<[u64; 2]>) + Sync,
    ) -> Result<()> {
        let (name, progress) = (Path::new(self.name), self.progress);
        let out = in_order(blocks, &mut *self.out, |block, buffers, turn| {
            let (edges, text): &mut (Vec<_>, Vec<u8>) = buffers;
            fill(block, edges);
            text.clear();
            for &[u, v] in &*edges {
                for (vertex, end) in [(u.max(v), b' '), (u.min(v), b'\n')] {
                    text.extend_from_slice(
                        itoa::Buffer::new().format(vertex as u32 + 1).as_bytes(),
                    );
                    text.push(end);
                }
            }
            progress.advance(edges.len() as u64);
            turn.commit(|out| out.write_all(text).doing("write", name))
        })?;
        out.flush().doing("write", name)
    }
}
