//! The searches of many distances at once, which may be too many for a histogram each.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::paired::Squares;
use super::results::Results;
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
    /// Each distance's place in `squares`.
    places: HashMap<u32, usize>,
    squares: Vec<Squares>,
}

impl Frequencies {
    pub fn new(labels: Vec<Label>, unit: Option<CostUnit>) -> Self {
        Self { labels, unit, bins: HashMap::new(), places: HashMap::new(), squares: Vec::new() }
    }

    #[inline]
    fn place(&mut self, distance: u32) -> usize {
        *self.places.entry(distance).or_insert_with(|| {
            self.squares.push(Squares::new(self.labels.len()));
            self.squares.len() - 1
        })
    }

    /// `counts` has an entry for each label.
    pub fn add(&mut self, pairs: &[Pair], counts: &[Counts]) {
        for (counts, place) in counts.iter().zip(0..) {
            for (index, (pair, &queries)) in pairs.iter().zip(&counts.queries).enumerate() {
                let bin = Bin::one(counts.ends.get(index), self.unit);
                self.bins.entry((pair.distance, place, queries)).or_default().add(bin);
            }
        }
        let places: Vec<_> = pairs.iter().map(|pair| self.place(pair.distance)).collect();
        Squares::add_each(&mut self.squares, &places, counts);
    }

    pub fn merge(&mut self, more: Self) {
        more.bins.into_iter().for_each(|(key, bin)| self.bins.entry(key).or_default().add(bin));
        for (distance, theirs) in more.places {
            let own = self.place(distance);
            self.squares[own].merge(&more.squares[theirs]);
        }
    }

    /// The distances that have searches, in order.
    pub fn distances(&self) -> Vec<u32> {
        BTreeSet::from_iter(self.places.keys().copied()).into_iter().collect()
    }

    /// Removes the searches up to a distance, and returns the results at each. `population` gives
    /// the number of pairs that there are at a distance.
    pub fn take_up_to(
        &mut self,
        last: u32,
        population: impl Fn(u32) -> u64,
    ) -> Result<Vec<Results>> {
        let taken = self.bins.extract_if(|key, _| key.0 <= last).map(
            |((distance, place, queries), bin)| {
                ((distance, self.labels[place as usize]), queries, bin)
            },
        );
        let statistics = summarize(taken, self.unit)?;
        let results = statistics.chunk_by(|a, b| a.0.0 == b.0.0).map(|own| {
            let (distance, pairs) = (own[0].0.0, population(own[0].0.0));
            let rows = own.iter().map(|((_, label), own)| own.clone().at(distance, *label, pairs));
            let place = self.places.remove(&distance).unwrap_or_default();
            std::mem::take(&mut self.squares[place]).with_rows(rows.collect())
        });
        Ok(results.collect())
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
