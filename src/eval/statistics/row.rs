//! A row of results.

use serde::{Deserialize, Serialize};

use crate::search::{Label, Strategy};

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
            /// [`name`](Self::name) tells which. The name also has any parameters.
            pub strategy: Strategy,
            pub(crate) label: Label,
            /// The exact number of ordered pairs at this distance in the tree. Without a tree they are
            /// not counted, and this is 0, unless all are searched.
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

    /// How many more queries this row's strategy took in all than the rival on the same pairs.
    pub(crate) fn more_than(&self, rival: &Self) -> f64 {
        let total = |row: &Self| (row.mean * row.samples as f64).round();
        total(self) - total(rival)
    }

    /// The field `strategy` is public. If a caller has changed it, it overrides the stored label.
    pub(crate) fn label(&self) -> Label {
        let is_unchanged = [Strategy::Custom, self.label.strategy].contains(&self.strategy);
        if is_unchanged { self.label } else { self.strategy.into() }
    }
}
