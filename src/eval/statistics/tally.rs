//! From query counts to a row of results. The sums are integers, so their order cannot matter.

use hdrhistogram::Histogram;

use super::row::Overall;
use crate::base::error::{Error, Result};
use crate::search::Model;

/// What one strategy took on each of some pairs.
#[derive(Clone, Default)]
pub struct Counts {
    pub queries: Vec<u32>,
    /// Whether each search named its target, and what its queries cost. With the paper's oracle
    /// there is nothing to tell, and this stays empty.
    pub ends: Vec<(bool, f64)>,
}

/// The searches that took one number of queries.
#[derive(Clone, Copy, Default)]
pub struct Bin {
    times: u64,
    /// Those that did not name their target.
    misses: u64,
    /// In [`CostUnit`]s.
    cost: u128,
}

impl Bin {
    /// One search, and how it ended if that is kept.
    pub fn one(end: Option<&(bool, f64)>, unit: Option<CostUnit>) -> Self {
        let Some((&(is_right, cost), unit)) = end.zip(unit) else {
            return Self { times: 1, ..Self::default() };
        };
        Self { times: 1, misses: (!is_right).into(), cost: (cost / unit.0) as u128 }
    }

    pub fn add(&mut self, other: Self) {
        self.times += other.times;
        self.misses += other.misses;
        self.cost += other.cost;
    }
}

/// A power of two so small that costs are whole multiples of it, for all that matters.
#[derive(Clone, Copy)]
pub struct CostUnit(f64);

impl CostUnit {
    pub fn of(model: &Model) -> Self {
        let dearest = model.costs.as_ref().map_or(1.0, |costs| costs.dearest);
        Self(libm::scalbn(1.0, libm::ilogb(dearest) - 70))
    }
}

/// Each number of queries that occurs, with its searches.
pub fn bins(Counts { queries, ends }: &Counts, unit: Option<CostUnit>) -> Vec<(u32, Bin)> {
    let (low, high) =
        queries.iter().fold((u32::MAX, 0), |(low, high), &count| (low.min(count), high.max(count)));
    let mut bins = vec![Bin::default(); (high + 1).saturating_sub(low) as usize];
    if ends.is_empty() {
        queries.iter().for_each(|&count| bins[(count - low) as usize].times += 1);
    }
    for (count, end) in queries.iter().zip(ends) {
        bins[(count - low) as usize].add(Bin::one(Some(end), unit));
    }
    (low..=high).zip(bins).filter(|(_, bin)| bin.times > 0).collect()
}

/// That of the mean of some whole numbers, from their sum and the sum of their squares.
pub fn standard_error(samples: u64, sum: u128, squares: u128) -> f64 {
    let n = u128::from(samples);
    // Deviations are taken from the mean's whole part, which keeps them exact and small.
    let (whole, remainder) = (sum / n, sum % n);
    let deviations = squares.saturating_sub(whole * (sum + remainder)) as f64
        - (remainder * remainder) as f64 / n as f64;
    let variance = if n > 1 { deviations.max(0.0) / (n - 1) as f64 } else { 0.0 };
    (variance / n as f64).sqrt()
}

pub struct Tally {
    histogram: Histogram<u64>,
    // The histogram rounds large values, so what must be exact is kept beside it.
    sum: u128,
    squares: u128,
    min: u64,
    max: u64,
    all: Bin,
    unit: Option<CostUnit>,
}

impl Tally {
    /// Without a unit, it does not tell how the searches ended.
    pub fn new(unit: Option<CostUnit>) -> Result<Self> {
        let histogram = Histogram::new(3).map_err(|error| Error::Failed(error.to_string()))?;
        Ok(Self { histogram, sum: 0, squares: 0, min: u64::MAX, max: 0, all: Bin::default(), unit })
    }

    pub fn add(&mut self, queries: u32, bin: Bin) -> Result<()> {
        let (queries, times) = (u64::from(queries), bin.times);
        self.all.add(bin);
        self.sum += u128::from(queries) * u128::from(times);
        self.squares += u128::from(queries * queries) * u128::from(times);
        (self.min, self.max) = (self.min.min(queries), self.max.max(queries));
        self.histogram.record_n(queries, times).map_err(|error| Error::Failed(error.to_string()))
    }

    /// There must be at least one sample.
    pub fn overall(&self) -> Overall {
        let samples = self.histogram.len();
        let n = u128::from(samples);
        let percentile = |percent: u128| {
            // Half a sample short of the rank, so that rounding cannot tip it over.
            let quantile = ((n * percent).div_ceil(100) as f64 - 0.5) / n as f64;
            self.histogram.value_at_quantile(quantile).clamp(self.min, self.max)
        };
        Overall {
            samples,
            mean: self.sum as f64 / n as f64,
            stderr: standard_error(samples, self.sum, self.squares),
            min: self.min,
            p50: percentile(50),
            p90: percentile(90),
            p99: percentile(99),
            max: self.max,
            share_right: self.unit.map(|_| (samples - self.all.misses) as f64 / n as f64),
            mean_cost: self.unit.map(|unit| self.all.cost as f64 * unit.0 / n as f64),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(counts: &[u32]) -> Overall {
        let mut tally = Tally::new(None).unwrap();
        let counts = Counts { queries: counts.to_vec(), ends: Vec::new() };
        bins(&counts, None).into_iter().for_each(|(queries, bin)| tally.add(queries, bin).unwrap());
        tally.overall()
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
