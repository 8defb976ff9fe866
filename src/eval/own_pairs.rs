//! The user's own pairs, evaluated by distance and overall.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::draws::BATCH;
use super::experiment::{Experiment, Log};
use super::frequencies::Frequencies;
use super::given::Given;
use super::pairs::Levels;
use super::pool;
use super::stats::{CostUnit, Overall, Row};
use crate::base::error::Result;
use crate::base::progress::stage;
use crate::search::{Counts, Pair, Searcher, Strategy};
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
        let (tree, unit) = (given.names.tree, self.cost_unit());
        self.check(tree)?;
        let produce = |submit: &mut pool::Submit<'_, (Vec<Pair>, u64)>| {
            let (mut batch, mut read) = (Vec::new(), 0);
            given.read_pairs(self.progress, |pair| {
                batch.push(pair);
                read += 1;
                if batch.len() as u64 == BATCH {
                    submit((std::mem::take(&mut batch), read - BATCH))
                } else {
                    Ok(())
                }
            })?;
            submit((batch, read - read % BATCH))
        };
        let new_worker = || {
            let mut searcher = Searcher::new(tree.tables(), &self.model);
            move |(pairs, first): (Vec<Pair>, u64)| {
                let mut counts = Vec::new();
                self.progress.advance(pairs.len() as u64);
                self.count(tree, &mut searcher, (&pairs, [u64::MAX, first]), &mut counts)
                    .map(|()| (pairs, counts))
            }
        };
        let mut frequencies = Frequencies::default();
        let collect = |(pairs, counts): (Vec<Pair>, Vec<Counts>)| {
            frequencies.add(&pairs, &self.strategies, &counts, unit);
            log.as_mut().map_or(Ok(()), |log| log(&pairs, &counts))
        };
        stage(self.progress, ("evaluate", "pairs"), None, || {
            pool::run(produce, new_worker, collect)
        })?;
        summarize(tree, frequencies, unit)
    }
}

fn summarize(
    tree: &Tree,
    mut frequencies: Frequencies,
    unit: Option<CostUnit>,
) -> Result<OwnPairs> {
    let (overall, statistics) =
        (frequencies.overall(unit)?, frequencies.take_up_to(u32::MAX, unit)?);
    let mut distances: Vec<_> = statistics.iter().map(|((distance, _), _)| *distance).collect();
    distances.dedup();
    let levels = Levels::new(tree.tables().shape);
    // Each share has a count for every vertex, so there are few shares.
    let share = distances.len().div_ceil(rayon::current_num_threads().min(4)).max(1);
    let populations: Vec<u64> =
        distances.par_chunks(share).flat_map_iter(|share| levels.count(share)).collect();
    let row = |((distance, strategy), own): (_, Overall)| {
        own.at(distance, strategy, populations[distances.partition_point(|&less| less < distance)])
    };
    Ok(OwnPairs { rows: statistics.into_iter().map(row).collect(), overall })
}
