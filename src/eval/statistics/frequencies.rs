//! The searches of many distances at once, which may be too many for a histogram each.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::row::Overall;
use super::tally::{Bin, CostUnit, Counts, Tally};
use crate::base::error::Result;
use crate::eval::sampling::Pair;
use crate::search::Label;

pub struct Frequencies {
    labels: Vec<Label>,
    unit: Option<CostUnit>,
    /// By distance, the strategy's place among the labels, and the number of queries.
    bins: HashMap<(u32, u32, u32), Bin>,
}

impl Frequencies {
    pub fn new(labels: Vec<Label>, unit: Option<CostUnit>) -> Self {
        Self { labels, unit, bins: HashMap::new() }
    }

    /// `counts` has an entry for each label.
    pub fn add(&mut self, pairs: &[Pair], counts: &[Counts]) {
        for (counts, place) in counts.iter().zip(0..) {
            for (index, (pair, &queries)) in pairs.iter().zip(&counts.queries).enumerate() {
                let bin = Bin::one(counts.ends.get(index), self.unit);
                self.bins.entry((pair.distance, place, queries)).or_default().add(bin);
            }
        }
    }

    pub fn merge(&mut self, more: Self) {
        more.bins.into_iter().for_each(|(key, bin)| self.bins.entry(key).or_default().add(bin));
    }

    /// Removes the searches up to a distance, and returns their statistics in order.
    pub fn take_up_to(&mut self, last: u32) -> Result<Vec<((u32, Label), Overall)>> {
        let taken = self.bins.extract_if(|key, _| key.0 <= last).map(
            |((distance, place, queries), bin)| {
                ((distance, self.labels[place as usize]), queries, bin)
            },
        );
        summarize(taken, self.unit)
    }

    /// The statistics of each strategy over all distances.
    pub fn overall(&self) -> Result<BTreeMap<Label, Overall>> {
        let bins = self
            .bins
            .iter()
            .map(|(&(_, place, queries), &bin)| (self.labels[place as usize], queries, bin));
        Ok(summarize(bins, self.unit)?.into_iter().collect())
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
