//! What a plot against a setting is to show, and how one run's rows become a point of it.

use std::str::FromStr;

use crate::base::error::Error;
use crate::base::words::unknown;
use crate::eval::Row;

/// The columns of `runs.csv` that every report has. One follows for each key that varies.
pub const RUN_COLUMNS: [&str; 5] = ["dataset", "graph", "tree_vertices", "pathwidth", "height"];

/// Whether runs that differ only in this key are repetitions, which a plot pools.
pub fn is_pooled(key: &str) -> bool {
    ["seed", "root", "generate.seed"].contains(&key)
}

/// How the values of the rows at several distances are joined.
#[derive(Clone, Copy, PartialEq)]
enum Pooling {
    /// Their mean, weighted by the number of searches.
    Mean,
    Least,
    Most,
    Sum,
    /// They cannot be, so a plot needs a distance.
    Never,
}

/// What the y axis of a plot can show: a column of `results.csv`, or the crossing.
#[derive(Clone, Copy)]
pub struct Quantity {
    pub key: &'static str,
    pub label: &'static str,
    /// Whether it is a number of queries.
    pub counts_queries: bool,
    value: fn(&Row) -> f64,
    stderr: fn(&Row) -> f64,
    pooling: Pooling,
}

impl Quantity {
    const fn new(
        key: &'static str,
        label: &'static str,
        value: fn(&Row) -> f64,
        pooling: Pooling,
    ) -> Self {
        Self { key, label, counts_queries: false, value, stderr: |_| 0.0, pooling }
    }

    const fn queries(
        key: &'static str,
        label: &'static str,
        value: fn(&Row) -> f64,
        pooling: Pooling,
    ) -> Self {
        Self { counts_queries: true, ..Self::new(key, label, value, pooling) }
    }

    const ALL: [Self; 12] = [
        Self {
            stderr: |row| row.stderr,
            ..Self::queries("mean", "Mean queries", |row| row.mean, Pooling::Mean)
        },
        Self::queries("min", "Fewest queries", |row| row.min as f64, Pooling::Least),
        Self::queries("p50", "Median queries", |row| row.p50 as f64, Pooling::Never),
        Self::queries("p90", "Queries, 90th percentile", |row| row.p90 as f64, Pooling::Never),
        Self::queries("p99", "Queries, 99th percentile", |row| row.p99 as f64, Pooling::Never),
        Self::queries("max", "Most queries", |row| row.max as f64, Pooling::Most),
        Self::new("stderr", "Standard error", |row| row.stderr, Pooling::Never),
        Self::new("pairs", "Pairs in the tree", |row| row.pairs as f64, Pooling::Sum),
        Self::new("samples", "Pairs searched", |row| row.samples as f64, Pooling::Sum),
        Self {
            stderr: |row| {
                row.share_right
                    .map_or(0.0, |share| (share * (1.0 - share) / row.samples as f64).sqrt())
            },
            ..Self::new(
                "share_right",
                "Share found right",
                |row| row.share_right.unwrap_or(1.0),
                Pooling::Mean,
            )
        },
        Self::new("mean_cost", "Mean cost", |row| row.mean_cost.unwrap_or(row.mean), Pooling::Mean),
        // The crossing is not taken from single rows.
        Self::new("crossing", "Crossing with centroid", |_| f64::NAN, Pooling::Mean),
    ];

    pub fn is_crossing(self) -> bool {
        self.key == "crossing"
    }

    /// The value over these rows of one strategy, and its standard error, or 0 if it has none.
    pub fn over(self, rows: &[&Row]) -> Option<(f64, f64)> {
        let values = rows.iter().map(|row| (self.value)(row));
        let searches: f64 = rows.iter().map(|row| row.samples as f64).sum();
        let weighted = |of: fn(&Row) -> f64| {
            rows.iter().map(move |row| of(row) * (row.samples as f64 / searches))
        };
        let value = match self.pooling {
            Pooling::Least => values.reduce(f64::min),
            Pooling::Most | Pooling::Never => values.reduce(f64::max),
            Pooling::Sum => values.reduce(|a, b| a + b),
            Pooling::Mean => weighted(self.value).reduce(|a, b| a + b),
        };
        Some((value?, weighted(self.stderr).fold(0.0, libm::hypot)))
    }
}

impl FromStr for Quantity {
    type Err = Error;

    fn from_str(key: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|quantity| quantity.key == key);
        found.ok_or_else(|| {
            Error::Invalid(unknown("`y` of a plot", key, &Self::ALL.map(|known| known.key)))
        })
    }
}

#[derive(Clone)]
pub struct PlotRequest {
    /// A column of `runs.csv`.
    pub x: String,
    pub y: Quantity,
    /// Each gets a panel. If there are none, the distances are pooled.
    pub distances: Vec<u64>,
    /// By default, x is logarithmic if its values span a wide range.
    pub log_x: Option<bool>,
    pub log_y: bool,
}

impl PlotRequest {
    pub fn of_mean(x: &str) -> Self {
        Self {
            x: x.to_owned(),
            y: Quantity::ALL[0],
            distances: Vec::new(),
            log_x: None,
            log_y: false,
        }
    }

    /// Why no such plot can be drawn, if that is so.
    pub fn fault(&self) -> Option<String> {
        if self.x.is_empty() {
            Some("a plot needs an `x`, such as \"generate.k\"".into())
        } else if self.y.pooling == Pooling::Never && self.distances.is_empty() {
            Some(format!(
                "`{}` cannot be pooled over distances, so the plot needs a `distance`",
                self.y.key
            ))
        } else if self.y.is_crossing() && !self.distances.is_empty() {
            Some(
                "a crossing is found from all the distances, so the plot takes no `distance`"
                    .into(),
            )
        } else {
            None
        }
    }
}
