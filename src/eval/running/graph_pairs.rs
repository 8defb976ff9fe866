//! Running an experiment on pairs that are drawn in a graph with cycles.

use std::ops::Range;

use super::pool::{self, Submit};
use super::scorer::Scorer;
use crate::base::error::Result;
use crate::base::progress::check_cancelled;
use crate::base::words::grouped;
use crate::eval::experiment::{Experiment, Log};
use crate::eval::sampling::Pair;
use crate::eval::sampling::distances::Samples;
use crate::eval::sampling::graph_draws::GraphDraws;
use crate::eval::statistics::results::Results;
use crate::eval::statistics::tally::Counts;
use crate::store::Tree;
use crate::tree::Vertex;

/// The most samples in a job, or with all pairs the predictions. Its searches share their first
/// queries where they can.
const JOB: u64 = 256;

/// About what one worker takes for each vertex.
const BYTES_A_VERTEX: u64 = 128;

/// A run that reads more edges than this takes many minutes.
const LONG: u64 = 10_000_000_000;

/// As many workers as the memory allows.
pub fn workers(tree: &Tree) -> usize {
    let vertices = tree.info().tree_vertices;
    let room = (tree.budget() + 64 * vertices) / (BYTES_A_VERTEX * vertices);
    rayon::current_num_threads().min(if tree.is_graph() {
        room.max(1) as usize
    } else {
        usize::MAX
    })
}

impl Experiment<'_> {
    pub(super) fn search_graph(
        &self,
        tree: &Tree,
        distances: &[u64],
        mut log: Option<&mut Log<'_>>,
        done: &mut dyn FnMut(Results) -> Result<()>,
    ) -> Result<()> {
        let (vertices, threads) = (tree.tables().shape.len(), workers(tree));
        let count = if let Samples::Count(count) = self.samples { count } else { vertices.into() };
        let searches = count.saturating_mul(distances.len() as u64);
        if searches.saturating_mul(tree.info().edges) > LONG && !self.strategies.is_empty() {
            self.progress.notice(&format!(
                "without a tree, each of the {} searches reads the graph several times; for a \
                 quicker run, give fewer `samples = …` or `distances = …`",
                grouped(searches)
            ));
        }
        let size = (searches / threads as u64).clamp(1, JOB);
        let produce = |submit: &mut Submit<'_, (u32, Range<u64>)>| {
            distances.iter().try_for_each(|&distance| {
                let mut firsts = (0..count).step_by(size as usize);
                firsts
                    .try_for_each(|first| submit((distance as u32, first..count.min(first + size))))
            })
        };
        let new_worker = || {
            let mut scorer = Scorer::new(self, tree);
            let mut draws = tree.paths().map(|paths| GraphDraws::new(paths, vertices));
            move |(distance, numbers): (u32, Range<u64>)| {
                let (mut pairs, mut counts) = (Vec::new(), Vec::new());
                for number in numbers.clone() {
                    let (Some(draws), first) = (&mut draws, pairs.len()) else { break };
                    check_cancelled(self.progress)?;
                    if self.samples == Samples::All {
                        pairs.extend(draws.all(Vertex(number as u32), distance));
                        scorer.count(
                            &pairs[first..],
                            [distance.into(), number << 32],
                            &mut counts,
                        )?;
                    } else {
                        pairs.extend(draws.draw(self.seed, distance, number));
                    }
                }
                if self.samples != Samples::All {
                    scorer.count(&pairs, [distance.into(), numbers.start], &mut counts)?;
                }
                self.progress.advance(pairs.len() as u64);
                Ok((distance, numbers.end == count, pairs, counts))
            }
        };
        let (mut frequencies, mut found) = (self.frequencies(), 0);
        let collect = |(distance, is_last, pairs, counts): (u32, bool, Vec<Pair>, Vec<Counts>)| {
            log.as_mut().map_or(Ok(()), |log| log(&pairs, &counts))?;
            frequencies.add(&pairs, &counts);
            found += pairs.len() as u64;
            match is_last.then(|| std::mem::take(&mut found)) {
                None => {}
                Some(0) => {
                    self.progress.notice(&format!("no pairs at distance {distance} in the graph"))
                }
                Some(found) => {
                    let population = if self.samples == Samples::All { found } else { 0 };
                    let results = frequencies.take_up_to(distance, |_| population)?;
                    results.into_iter().try_for_each(&mut *done)?;
                }
            }
            Ok(())
        };
        pool::run_on(threads, produce, new_worker, collect)
    }
}
