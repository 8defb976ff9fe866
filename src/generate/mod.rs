//! Synthetic graphs, and the paper's hard instances, streamed as Matrix Market files of any size.
//!
//! A graph is made in blocks that each have their own random stream, so threads can share the work
//! and the file is the same whatever their number.

mod lower_bound;
mod recipe;
mod road;
mod social;
mod trees;

use std::io::Write;
use std::ops::Range;

use rayon::prelude::*;

pub use lower_bound::LowerBound;
pub use recipe::{KINDS, Recipe};

use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::base::progress::{Progress, stage};
use crate::base::random::Random;

/// How a generated file starts, which is how kspine knows that it may replace one.
pub const SIGNATURE: &str =
    "%%MatrixMarket matrix coordinate pattern symmetric\n% Made by kspine generate";

const BLOCK: u64 = 1 << 15;

/// A graph whose edges come in numbered steps.
trait Model: Sync {
    fn vertices(&self) -> u64;

    fn steps(&self) -> u64;

    /// The number of edges, unless it is left to chance.
    fn edges(&self) -> Option<u64> {
        Some(self.steps())
    }

    /// Adds the edges of some steps, between vertices numbered from 0.
    fn emit(&self, steps: Range<u64>, random: &mut Random, edges: &mut Vec<[u64; 2]>);
}

/// A recipe that has been checked.
pub struct Generator {
    model: Box<dyn Model>,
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

    pub fn write(
        &self,
        out: &mut (dyn Write + Send),
        name: &str,
        progress: &dyn Progress,
    ) -> Result<()> {
        let failed = |error| Error::io(format!("write {name}"), error);
        let (n, m) = (self.vertices(), self.edges());
        writeln!(out, "{SIGNATURE} {}\n{n} {n} {m}", self.description).map_err(failed)?;
        let block = |block: usize, (edges, text): &mut (Vec<_>, Vec<u8>)| {
            self.block(block as u64, edges);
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
        };
        let out = stage(progress, ("generate", "edges"), Some(m), || {
            in_order(self.blocks() as usize, out, |number, buffers, turn| {
                block(number, buffers);
                turn.commit(|out| out.write_all(&buffers.1).map_err(failed))
            })
        })?;
        out.flush().map_err(failed)
    }
}
