//! Pairs that are drawn in a graph with cycles, where a distance is that of a shortest path.

use std::ops::Range;

use super::interface::{Batch, Position, Source, TakePairs};
use crate::base::error::Result;
use crate::base::progress::check_cancelled;
use crate::base::words::grouped;
use crate::eval::pool::Submit;
use crate::eval::run::Run;
use crate::eval::sampling::distances::Samples;
use crate::eval::sampling::graph_draws::GraphDraws;
use crate::eval::statistics::tally::FinishedDistance;
use crate::tree::Vertex;

/// The most draws in a batch. The searches of one batch share their first queries where they can.
const LARGEST_BATCH: u64 = 256;

/// A run that reads more edges than this takes many minutes, and gets a notice.
const MANY_EDGES: u64 = 10_000_000_000;

pub struct GraphPairs<'a> {
    run: &'a Run<'a>,
    distances: Vec<u64>,
    samples: Samples,
    /// The draws at each distance. A draw is one sample, or if all pairs are searched, one
    /// prediction with all its targets.
    draws: u64,
    batch_size: u64,
}

impl<'a> GraphPairs<'a> {
    pub fn new(run: &'a Run<'a>, distances: Vec<u64>) -> Self {
        let (samples, info) = (run.experiment.samples_or_default(), run.tree.info());
        let draws = if let Samples::Count(count) = samples { count } else { info.tree_vertices };
        let searches = draws.saturating_mul(distances.len() as u64);
        if searches.saturating_mul(info.edges) > MANY_EDGES && !run.lineup.built_in.is_empty() {
            run.experiment.progress.notice(&format!(
                "without a tree, each of the {} searches reads the graph several times; for a \
                 quicker run, give fewer `samples = …` or `distances = …`",
                grouped(searches)
            ));
        }
        let batch_size = (searches / run.workers() as u64).clamp(1, LARGEST_BATCH);
        Self { run, distances, samples, draws, batch_size }
    }
}

impl<'a> Source for GraphPairs<'a> {
    /// A distance, and the numbers of some of its draws.
    type Recipe = (u32, Range<u64>);
    type Buffers = Option<GraphDraws<'a>>;

    fn total_pairs(&self) -> Option<u64> {
        self.samples.total_at(self.distances.len())
    }

    fn plan_batches(&self, submit: &mut Submit<'_, Batch<Self::Recipe>>) -> Result<()> {
        // A graph's pairs are counted only by searching all of them. Otherwise the rows say 0.
        let population = (self.samples != Samples::All).then_some(0);
        for distance in self.distances.iter().map(|&distance| distance as u32) {
            for first in (0..self.draws).step_by(self.batch_size as usize) {
                let end = self.draws.min(first + self.batch_size);
                let finished =
                    (end == self.draws).then_some(FinishedDistance { distance, population });
                submit(Batch {
                    recipe: (distance, first..end),
                    finishes: Vec::from_iter(finished),
                })?;
            }
        }
        Ok(())
    }

    fn new_buffers(&self) -> Self::Buffers {
        let tree = self.run.tree;
        tree.paths().map(|paths| GraphDraws::new(paths, tree.tables().shape.len()))
    }

    fn make_pairs(
        &self,
        &(distance, ref numbers): &Self::Recipe,
        draws: &mut Self::Buffers,
        take: &mut TakePairs<'_>,
    ) -> Result<()> {
        let Some(draws) = draws else { return Ok(()) };
        let (experiment, series, mut pairs) = (&self.run.experiment, distance.into(), Vec::new());
        for number in numbers.clone() {
            check_cancelled(experiment.progress)?;
            if self.samples == Samples::All {
                let pairs = draws.all(Vertex(number as u32), distance);
                take(&pairs, &[], Position { series, number: number << 32 })?;
            } else {
                pairs.extend(draws.draw(experiment.seed, distance, number));
            }
        }
        if pairs.is_empty() {
            Ok(())
        } else {
            take(&pairs, &[], Position { series, number: numbers.start })
        }
    }
}
