//! From the number of searches that took each number of queries to a mean, its standard error and
//! percentiles.

use hdrhistogram::Histogram;

use super::row::Overall;
use super::scored::{Counts, SearchOutcome};
use crate::base::error::{Error, Result};
use crate::search::Model;

/// The searches that took one number of queries.
#[derive(Clone, Copy, Default)]
pub struct Bin {
    searches: u64,
    /// The searches that did not name their target.
    misses: u64,
    /// What the searches cost in all, in [`CostUnit`]s.
    cost: u128,
}

impl Bin {
    /// A bin with one search. With the paper's oracle there is no outcome and no unit.
    pub fn of_search(outcome: Option<&SearchOutcome>, unit: Option<CostUnit>) -> Self {
        let Some((&SearchOutcome { is_right, cost }, unit)) = outcome.zip(unit) else {
            return Self { searches: 1, ..Self::default() };
        };
        Self { searches: 1, misses: (!is_right).into(), cost: (cost / unit.0) as u128 }
    }

    pub fn add(&mut self, other: Self) {
        self.searches += other.searches;
        self.misses += other.misses;
        self.cost += other.cost;
    }
}

/// Costs are added up as whole multiples of this unit, so that their order cannot change the sum.
/// It is a power of two, about 2^-70 of the highest cost, so the rounding does not show.
#[derive(Clone, Copy)]
pub struct CostUnit(f64);

impl CostUnit {
    pub fn of(model: &Model) -> Self {
        let dearest = model.costs.as_ref().map_or(1.0, |costs| costs.dearest);
        Self(libm::scalbn(1.0, libm::ilogb(dearest) - 70))
    }
}

/// Each number of queries that occurs in `counts`, with its searches.
pub fn bins_of(
    Counts { queries, outcomes, .. }: &Counts,
    unit: Option<CostUnit>,
) -> Vec<(u32, Bin)> {
    let (low, high) =
        queries.iter().fold((u32::MAX, 0), |(low, high), &count| (low.min(count), high.max(count)));
    let mut bins = vec![Bin::default(); (high + 1).saturating_sub(low) as usize];
    if outcomes.is_empty() {
        queries.iter().for_each(|&count| bins[(count - low) as usize].searches += 1);
    }
    for (count, outcome) in queries.iter().zip(outcomes) {
        bins[(count - low) as usize].add(Bin::of_search(Some(outcome), unit));
    }
    (low..=high).zip(bins).filter(|(_, bin)| bin.searches > 0).collect()
}

/// The standard error of the mean of some whole numbers, from their sum and the sum of their squares.
pub fn standard_error(samples: u64, sum: u128, squares: u128) -> f64 {
    let n = u128::from(samples);
    // Deviations are taken from the mean's whole part, which keeps them exact and small.
    let (whole, remainder) = (sum / n, sum % n);
    let deviations = squares.saturating_sub(whole * (sum + remainder)) as f64
        - (remainder * remainder) as f64 / n as f64;
    let variance = if n > 1 { deviations.max(0.0) / (n - 1) as f64 } else { 0.0 };
    (variance / n as f64).sqrt()
}

/// The statistics of each group of bins, in the order of the groups. Each bin comes with its group
/// and its number of queries.
pub fn summarize<Group: Copy + Ord>(
    mut bins: Vec<(Group, u32, Bin)>,
    unit: Option<CostUnit>,
) -> Result<Vec<(Group, Overall)>> {
    bins.sort_unstable_by_key(|&(group, ..)| group);
    let of_group = |bins: &[(Group, u32, Bin)]| {
        let summary = summary(&mut bins.iter().map(|&(_, queries, bin)| (queries, bin)), unit)?;
        Ok((bins[0].0, summary))
    };
    bins.chunk_by(|a, b| a.0 == b.0).map(of_group).collect()
}

/// There must be at least one search.
fn summary(bins: &mut dyn Iterator<Item = (u32, Bin)>, unit: Option<CostUnit>) -> Result<Overall> {
    let mut histogram =
        Histogram::<u64>::new(3).map_err(|error| Error::Failed(error.to_string()))?;
    // The histogram rounds large values, so what must be exact is kept beside it.
    let (mut all, mut sum, mut squares, mut min, mut max) = (Bin::default(), 0, 0, u64::MAX, 0);
    for (queries, bin) in bins {
        let queries = u64::from(queries);
        all.add(bin);
        sum += u128::from(queries) * u128::from(bin.searches);
        squares += u128::from(queries * queries) * u128::from(bin.searches);
        (min, max) = (min.min(queries), max.max(queries));
        histogram
            .record_n(queries, bin.searches)
            .map_err(|error| Error::Failed(error.to_string()))?;
    }
    let (samples, n) = (all.searches, all.searches as f64);
    let percentile = |percent: u128| {
        // Half a sample short of the rank, so that rounding cannot tip it into the next rank.
        let quantile = ((u128::from(samples) * percent).div_ceil(100) as f64 - 0.5) / n;
        histogram.value_at_quantile(quantile).clamp(min, max)
    };
    Ok(Overall {
        samples,
        mean: sum as f64 / n,
        stderr: standard_error(samples, sum, squares),
        min,
        p50: percentile(50),
        p90: percentile(90),
        p99: percentile(99),
        max,
        share_right: unit.map(|_| (samples - all.misses) as f64 / n),
        mean_cost: unit.map(|unit| all.cost as f64 * unit.0 / n),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(counts: &[u32]) -> Overall {
        let counts = Counts { queries: counts.to_vec(), ..Counts::default() };
        summary(&mut bins_of(&counts, None).into_iter(), None).unwrap()
    }

    #[test]
    fn statistics_match_their_definitions() {
        let row = row(&(1..=100).collect::<Vec<_>>());
        assert_eq!(
            (row.mean, row.min, row.p50, row.p90, row.p99, row.max),
            (50.5, 1, 50, 90, 99, 100)
        );
        assert!((row.stderr - (100.0 * 101.0 / 12.0 / 100.0f64).sqrt()).abs() < 1e-12);
    }

    #[test]
    fn large_counts_stay_exact() {
        let row = row(&[1_234_567; 3]);
        assert_eq!(
            (row.mean, row.stderr, row.min, row.p50, row.max),
            (1_234_567.0, 0.0, 1_234_567, 1_234_567, 1_234_567)
        );
    }
}
