//! The searches of many distances at once, which may be too many for a histogram each.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::stats::{Bin, CostUnit, Overall, Tally};
use crate::base::error::Result;
use crate::search::{Counts, Pair, Strategy};

/// By distance, strategy and number of queries.
#[derive(Default)]
pub struct Frequencies(HashMap<(u32, Strategy, u32), Bin>);

impl Frequencies {
    /// `counts` has an entry for each strategy.
    pub fn add(
        &mut self,
        pairs: &[Pair],
        strategies: &[Strategy],
        counts: &[Counts],
        unit: Option<CostUnit>,
    ) {
        for (&strategy, counts) in strategies.iter().zip(counts) {
            for (index, (pair, &queries)) in pairs.iter().zip(&counts.queries).enumerate() {
                let bin = Bin::one(counts.ends.get(index), unit);
                self.0.entry((pair.distance, strategy, queries)).or_default().add(bin);
            }
        }
    }

    pub fn merged(mut self, more: Self) -> Self {
        more.0.into_iter().for_each(|(key, bin)| self.0.entry(key).or_default().add(bin));
        self
    }

    /// Removes the searches up to a distance, and returns their statistics in order.
    pub fn take_up_to(
        &mut self,
        last: u32,
        unit: Option<CostUnit>,
    ) -> Result<Vec<((u32, Strategy), Overall)>> {
        let taken = self.0.extract_if(|key, _| key.0 <= last);
        summarize(
            taken.map(|((distance, strategy, queries), bin)| ((distance, strategy), queries, bin)),
            unit,
        )
    }

    /// The statistics of each strategy over all distances.
    pub fn overall(&self, unit: Option<CostUnit>) -> Result<BTreeMap<Strategy, Overall>> {
        let bins = self.0.iter().map(|(&(_, strategy, queries), &bin)| (strategy, queries, bin));
        Ok(summarize(bins, unit)?.into_iter().collect())
    }
}

fn summarize<K: Copy + Ord>(
    bins: impl Iterator<Item = (K, u32, Bin)>,
    unit: Option<CostUnit>,
) -> Result<Vec<(K, Overall)>> {
    let mut bins: Vec<_> = bins.collect();
    bins.sort_unstable_by_key(|bin| bin.0);
    let statistics = |group: &[(K, u32, Bin)]| {
        let mut tally = Tally::new(unit)?;
        group.iter().try_for_each(|&(_, queries, bin)| tally.add(queries, bin))?;
        Ok((group[0].0, tally.overall()))
    };
    bins.chunk_by(|a, b| a.0 == b.0).map(statistics).collect()
}
