//! Adding up searches by distance, strategy and number of queries.
//!
//! A tally may hold thousands of distances at once, which is too many for a histogram each. So it
//! keeps only the bins that are not empty, in one hash table. All its sums are integers, so the order
//! in which searches are added or tallies are merged cannot change a result.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::distributions::DistributionSums;
use super::paired::SquaredDifferences;
use super::results::Results;
use super::row::Overall;
use super::scored::Scored;
use super::summary::{Bin, CostUnit, bins_of, summarize};
use super::worst::Worst;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::search::Label;
use crate::store::Tree;

/// A distance that gets no more searches.
#[derive(Clone, Copy)]
pub struct FinishedDistance {
    pub distance: u32,
    /// The number of pairs that exist at this distance. `None` stands for as many as were searched.
    pub population: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BinKey {
    distance: u32,
    /// An index into the tally's labels.
    strategy: u32,
    queries: u32,
}

pub struct Tally {
    labels: Vec<Label>,
    /// It is `None` with the paper's oracle, whose searches have no cost but their queries.
    cost_unit: Option<CostUnit>,
    bins: HashMap<BinKey, Bin>,
    /// For each distance that has searches, its index into `differences`, and into each list of `worst`.
    index_of_distance: HashMap<u32, usize>,
    differences: Vec<SquaredDifferences>,
    /// A list for each strategy.
    worst: Vec<Vec<Worst>>,
    /// For the searches with guesses since results were last taken.
    distributions: BTreeMap<Label, DistributionSums>,
    /// The bins of all finished distances together, by the strategy and the number of queries.
    finished: HashMap<(u32, u32), Bin>,
}

impl Tally {
    pub fn new(labels: Vec<Label>, cost_unit: Option<CostUnit>) -> Self {
        let (bins, index_of_distance, differences, distributions, finished) = Default::default();
        let worst = vec![Vec::new(); labels.len()];
        Self {
            labels,
            cost_unit,
            bins,
            index_of_distance,
            differences,
            worst,
            distributions,
            finished,
        }
    }

    #[inline]
    fn index_of(&mut self, distance: u32) -> usize {
        *self.index_of_distance.entry(distance).or_insert_with(|| {
            self.differences.push(SquaredDifferences::new(self.labels.len()));
            self.worst.iter_mut().for_each(|worst| worst.push(Worst::default()));
            self.differences.len() - 1
        })
    }

    pub fn add(&mut self, Scored { pairs, measures, counts }: &Scored) {
        let Some(distance) = pairs.first().map(|pair| pair.distance) else { return };
        for (&label, counts) in self.labels.iter().zip(counts).filter(|_| !measures.is_empty()) {
            self.distributions.entry(label).or_default().add(measures, counts);
        }
        // Most batches have one distance. They can be counted in arrays, and hashed bin by bin.
        if pairs.iter().all(|pair| pair.distance == distance) {
            for (counts, strategy) in counts.iter().zip(0..) {
                for (queries, bin) in bins_of(counts, self.cost_unit) {
                    self.bins.entry(BinKey { distance, strategy, queries }).or_default().add(bin);
                }
            }
            let index = self.index_of(distance);
            for (worst, counts) in self.worst.iter_mut().zip(counts) {
                Worst::add_each(&mut worst[index..=index], pairs, counts, |_| 0);
            }
            return self.differences[index].add(pairs.len(), counts);
        }
        for (counts, strategy) in counts.iter().zip(0..) {
            for (index, (pair, &queries)) in pairs.iter().zip(&counts.queries).enumerate() {
                let key = BinKey { distance: pair.distance, strategy, queries };
                let bin = Bin::of_search(counts.outcomes.get(index), self.cost_unit);
                self.bins.entry(key).or_default().add(bin);
            }
        }
        let indexes: Vec<_> = pairs.iter().map(|pair| self.index_of(pair.distance)).collect();
        SquaredDifferences::add_each(&mut self.differences, &indexes, counts);
        for (worst, counts) in self.worst.iter_mut().zip(counts) {
            Worst::add_each(worst, pairs, counts, |place| indexes[place]);
        }
    }

    /// Adds the searches of a tally that has finished no distance.
    pub fn merge(&mut self, other: Self) {
        other.bins.into_iter().for_each(|(key, bin)| self.bins.entry(key).or_default().add(bin));
        for (distance, other_index) in other.index_of_distance {
            let index = self.index_of(distance);
            self.differences[index].merge(&other.differences[other_index]);
            for (ours, theirs) in self.worst.iter_mut().zip(&other.worst) {
                ours[index].merge(&theirs[other_index]);
            }
        }
        for (label, sums) in other.distributions {
            self.distributions.entry(label).or_default().merge(&sums);
        }
    }

    /// Removes the searches at the `finished` distances, which must be the lowest that the tally
    /// holds, in ascending order. It returns the results at each, or gives a notice if a distance
    /// has turned out to have no pairs.
    pub fn take_results(
        &mut self,
        finished: &[FinishedDistance],
        tree: &Tree,
        progress: &dyn Progress,
    ) -> Result<Vec<Results>> {
        let Some(last) = finished.last() else { return Ok(Vec::new()) };
        let taken =
            self.bins.extract_if(|key, _| key.distance <= last.distance).map(|(key, bin)| {
                self.finished.entry((key.strategy, key.queries)).or_default().add(bin);
                ((key.distance, key.strategy), key.queries, bin)
            });
        let mut summaries = summarize(taken.collect(), self.cost_unit)?.into_iter();
        let mut all = Vec::new();
        for &FinishedDistance { distance, population } in finished {
            let Some(index) = self.index_of_distance.remove(&distance) else {
                progress.notice(&format!("no pairs at distance {distance} in the graph"));
                continue;
            };
            let differences = std::mem::take(&mut self.differences[index]);
            let population = population.unwrap_or(differences.pairs);
            let rows = self.labels.iter().zip(summaries.by_ref());
            let rows = rows.map(|(&label, (_, summary))| summary.at(distance, label, population));
            let worst = self.labels.iter().zip(&self.worst);
            let worst =
                worst.map(|(&label, worst)| ((distance.into(), label), worst[index].by_ids(tree)));
            // Drawn searches with guesses come one distance after another, so these sums are this
            // distance's. Given searches all finish at once, and only their total is used.
            let distributions = std::mem::take(&mut self.distributions);
            all.push(Results {
                worst: worst.collect(),
                distributions,
                ..differences.with_rows(rows.collect())
            });
        }
        Ok(all)
    }

    /// The statistics of each strategy over all the finished distances.
    pub fn overall(&self) -> Result<BTreeMap<Label, Overall>> {
        let labelled = |(&(strategy, queries), &bin): (&(u32, u32), &Bin)| {
            (self.labels[strategy as usize], queries, bin)
        };
        let bins = self.finished.iter().map(labelled).collect();
        Ok(summarize(bins, self.cost_unit)?.into_iter().collect())
    }
}
