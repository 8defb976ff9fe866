//! The user's own pairs, evaluated by distance and overall.

use rayon::prelude::*;

use super::graph_pairs::workers;
use super::pair_log::PairLog;
use super::pool;
use super::scorer::Scorer;
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::base::progress::stage;
use crate::eval::experiment::{Experiment, Log};
use crate::eval::sampling::Pair;
use crate::eval::sampling::draws::BATCH;
use crate::eval::sampling::levels::Levels;
use crate::eval::statistics::frequencies::Frequencies;
use crate::eval::statistics::results::Results;
use crate::eval::statistics::tally::Counts;
use crate::eval::tables::rows::Given;
use crate::store::Tree;

type Take<'a> = dyn FnMut(Pair) -> Result<()> + 'a;

impl Experiment<'_> {
    /// All the results: of the pairs that were given, or else of drawn ones.
    pub(crate) fn results(&self, tree: &Tree) -> Result<Results> {
        self.warn(tree);
        for (table, users) in self.unused(&[]) {
            self.progress
                .notice(&format!("the {table} is for {users}, which the experiment leaves out"));
        }
        let file = self.log.as_deref().map(|path| PairLog::claim(path, self)).transpose()?;
        PairLog::during(file, (self, tree), Cells::Guarded, |log| {
            let Some((own, pairs)) = &self.pairs else { return self.run_logged(tree, log) };
            tree.check_same(own, "the pairs are")?;
            self.warn_of_drawing("the pairs that were given");
            let each = |take: &mut Take<'_>| pairs.iter().copied().try_for_each(take);
            self.run_on(tree, each, Some(pairs.len() as u64), log)
        })
    }

    /// Evaluates the pairs in a file instead of drawing any.
    pub(crate) fn run_on_file(
        &self,
        given: Given<'_>,
        log: Option<&mut Log<'_>>,
    ) -> Result<Results> {
        self.run_on(given.names.tree, |take| given.read_pairs(self.progress, take), None, log)
    }

    /// `each` passes on every pair, of which there are `total` if that is known.
    fn run_on(
        &self,
        tree: &Tree,
        each: impl FnOnce(&mut Take<'_>) -> Result<()> + Send,
        total: Option<u64>,
        mut log: Option<&mut Log<'_>>,
    ) -> Result<Results> {
        self.check(tree)?;
        let produce = |submit: &mut pool::Submit<'_, (Vec<Pair>, u64)>| {
            let (mut batch, mut read) = (Vec::new(), 0);
            each(&mut |pair| {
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
            let mut scorer = Scorer::new(self, tree);
            move |(pairs, first): (Vec<Pair>, u64)| {
                let mut counts = Vec::new();
                self.progress.advance(pairs.len() as u64);
                scorer.count(&pairs, [u64::MAX, first], &mut counts).map(|()| (pairs, counts))
            }
        };
        let mut frequencies = self.frequencies();
        let collect = |(pairs, counts): (Vec<Pair>, Vec<Counts>)| {
            frequencies.add(&pairs, &counts);
            log.as_mut().map_or(Ok(()), |log| log(&pairs, &counts))
        };
        stage(self.progress, ("evaluate", "pairs"), total, || {
            pool::run_on(workers(tree), produce, new_worker, collect)
        })?;
        summarize(tree, frequencies)
    }
}

fn summarize(tree: &Tree, mut frequencies: Frequencies) -> Result<Results> {
    let mut all = Results { overall: frequencies.overall()?, ..Results::default() };
    let distances = frequencies.distances();
    let levels = Levels::new(tree.tables().shape);
    // Each share has a count for every vertex, so there are few shares.
    let share = distances.len().div_ceil(rayon::current_num_threads().min(4)).max(1);
    let populations: Vec<u64> = match tree.is_graph() {
        true => vec![0; distances.len()],
        false => distances.par_chunks(share).flat_map_iter(|share| levels.count(share)).collect(),
    };
    let population = |distance| populations[distances.partition_point(|&less| less < distance)];
    frequencies.take_up_to(u32::MAX, population)?.into_iter().for_each(|own| all.join(own));
    Ok(all)
}
