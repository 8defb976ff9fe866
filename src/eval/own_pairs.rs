//! The user's own pairs, evaluated by distance and overall.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::draws::BATCH;
use super::experiment::{Experiment, Log};
use super::given::Given;
use super::pairs::Levels;
use super::pool;
use super::stats::{Overall, Row, Tally};
use crate::base::error::Result;
use crate::base::progress::stage;
use crate::search::{Pair, Searcher, Strategy};
use crate::store::Tree;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct OwnPairs {
    pub rows: Vec<Row>,
    pub overall: BTreeMap<Strategy, Overall>,
}

impl Experiment<'_> {
    /// Evaluates the pairs in a file instead of drawing any.
    pub(crate) fn run_on_file(
        &self,
        given: Given<'_>,
        mut log: Option<&mut Log<'_>>,
    ) -> Result<OwnPairs> {
        let tree = given.names.tree;
        let produce = |submit: &mut pool::Submit<'_, Vec<Pair>>| {
            let mut batch = Vec::new();
            given.read_pairs(self.progress, |pair| {
                batch.push(pair);
                if batch.len() as u64 == BATCH {
                    submit(std::mem::take(&mut batch))
                } else {
                    Ok(())
                }
            })?;
            submit(batch)
        };
        let new_worker = || {
            let mut searcher = Searcher::new(tree.tables(), &self.profile);
            move |pairs: Vec<Pair>| {
                let mut counts = Vec::new();
                self.progress.advance(pairs.len() as u64);
                self.count(tree, &mut searcher, &pairs, &mut counts).map(|()| (pairs, counts))
            }
        };
        // A file may have any number of distances, too many for a histogram each.
        let mut times = BTreeMap::<(u32, Strategy, u32), u64>::new();
        let collect = |(pairs, counts): (Vec<Pair>, Vec<Vec<u32>>)| {
            for (&strategy, counts) in self.strategies.iter().zip(&counts) {
                for (pair, &queries) in pairs.iter().zip(counts) {
                    *times.entry((pair.distance, strategy, queries)).or_default() += 1;
                }
            }
            log.as_mut().map_or(Ok(()), |log| log(&pairs, &counts))
        };
        stage(self.progress, ("evaluate", "pairs"), None, || {
            pool::run(produce, new_worker, collect)
        })?;
        summarize(tree, &times.into_iter().collect::<Vec<_>>())
    }
}

fn summarize(tree: &Tree, times: &[((u32, Strategy, u32), u64)]) -> Result<OwnPairs> {
    let by_distance: Vec<_> = times.chunk_by(|a, b| a.0.0 == b.0.0).collect();
    let distances: Vec<_> = by_distance.iter().map(|times| times[0].0.0).collect();
    let levels = Levels::new(tree.tables().shape);
    // Each share has a count for every vertex, so there are few shares.
    let share = distances.len().div_ceil(rayon::current_num_threads().min(4)).max(1);
    let populations: Vec<u64> =
        distances.par_chunks(share).flat_map_iter(|share| levels.count(share)).collect();

    let (mut rows, mut totals) = (Vec::new(), BTreeMap::new());
    for (times, population) in by_distance.into_iter().zip(populations) {
        for times in times.chunk_by(|a, b| a.0.1 == b.0.1) {
            let ((distance, strategy, _), mut tally) = (times[0].0, Tally::new()?);
            let total = match totals.entry(strategy) {
                std::collections::btree_map::Entry::Vacant(slot) => slot.insert(Tally::new()?),
                std::collections::btree_map::Entry::Occupied(slot) => slot.into_mut(),
            };
            for &((_, _, queries), times) in times {
                tally.add(queries, times)?;
                total.add(queries, times)?;
            }
            rows.push(tally.overall().at(distance, strategy, population));
        }
    }
    let overall = |(strategy, total): (Strategy, Tally)| (strategy, total.overall());
    Ok(OwnPairs { rows, overall: totals.into_iter().map(overall).collect() })
}
