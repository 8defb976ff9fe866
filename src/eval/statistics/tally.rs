//! From query counts to a row of results. The sums are integers, so their order cannot matter.

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::search::{Counts, Label, Model, Strategy};

/// Gives `Row` and `Overall` their statistics from one list. A row has them as fields of its own,
/// since it is public and is written as flat CSV.
macro_rules! statistics {
    ($($(#[doc = $doc:literal])* $([serde $how:tt])? pub $field:ident: $kind:ty,)*) => {
        /// One strategy's queries at one distance: a row of `results.csv`.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(from = "Written", into = "Written")]
        #[non_exhaustive]
        pub struct Row {
            /// The distance from the prediction to the target.
            pub distance: u64,
            /// The strategy. For one of your own it is [`Strategy::Custom`], and
            /// [`name`](Self::name) tells which.
            pub strategy: Strategy,
            pub(crate) label: Label,
            /// The exact number of ordered pairs at this distance in the tree.
            pub pairs: u64,
            $($(#[doc = $doc])* pub $field: $kind,)*
        }

        /// A row as it is written, with the strategy by its name.
        #[derive(Serialize, Deserialize)]
        #[serde(rename = "Row")]
        struct Written {
            distance: u64,
            strategy: Label,
            pairs: u64,
            $($(#[serde $how])? $field: $kind,)*
        }

        impl From<Row> for Written {
            fn from(row: Row) -> Self {
                let (distance, strategy, pairs) = (row.distance, row.label(), row.pairs);
                Self { distance, strategy, pairs, $($field: row.$field,)* }
            }
        }

        impl From<Written> for Row {
            fn from(Written { distance, strategy: label, pairs, $($field,)* }: Written) -> Self {
                Self { distance, strategy: label.strategy, label, pairs, $($field,)* }
            }
        }

        /// The statistics of some searches, such as those of all the pairs of a file.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        pub struct Overall {
            $($(#[serde $how])? pub $field: $kind,)*
        }

        impl Overall {
            pub fn at(self, distance: u32, strategy: Label, pairs: u64) -> Row {
                let distance = distance.into();
                Written { distance, strategy, pairs, $($field: self.$field,)* }.into()
            }
        }
    };
}

statistics! {
    /// The pairs that were searched.
    pub samples: u64,
    /// The mean of their queries.
    pub mean: f64,
    /// Their standard deviation over the root of `samples`.
    pub stderr: f64,
    /// The fewest queries.
    pub min: u64,
    /// The median. Percentiles are exact below 2,048, and to three digits above.
    pub p50: u64,
    /// The 90th percentile.
    pub p90: u64,
    /// The 99th percentile.
    pub p99: u64,
    /// The most queries.
    pub max: u64,
    /// The share of the searches that named their target, and it alone. With the paper's oracle
    /// that is all of them, and this is `None`.
    [serde(default, skip_serializing_if = "Option::is_none")]
    pub share_right: Option<f64>,
    /// The mean of what the searches' queries cost. It is `None` whenever `share_right` is.
    [serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_cost: Option<f64>,
}

impl Overall {
    /// The mean cost, which with the paper's oracle is the mean of the queries.
    pub fn cost(&self) -> f64 {
        self.mean_cost.unwrap_or(self.mean)
    }
}

impl Row {
    /// The strategy's name, as `results.csv` has it.
    pub fn name(&self) -> &str {
        self.label().name
    }

    /// A caller may have changed `strategy`, which then counts.
    pub(crate) fn label(&self) -> Label {
        if self.strategy == Strategy::Custom { self.label } else { self.strategy.into() }
    }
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
        // Deviations are taken from the mean's whole part, which keeps them exact and small.
        let (whole, remainder) = (self.sum / n, self.sum % n);
        let deviations = (self.squares - whole * (self.sum + remainder)) as f64
            - (remainder * remainder) as f64 / n as f64;
        let variance = if n > 1 { deviations.max(0.0) / (n - 1) as f64 } else { 0.0 };
        let percentile = |percent: u128| {
            // Half a sample short of the rank, so that rounding cannot tip it over.
            let quantile = ((n * percent).div_ceil(100) as f64 - 0.5) / n as f64;
            self.histogram.value_at_quantile(quantile).clamp(self.min, self.max)
        };
        Overall {
            samples,
            mean: self.sum as f64 / n as f64,
            stderr: (variance / n as f64).sqrt(),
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
