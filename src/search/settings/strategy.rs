//! The strategies by name, with their bounds.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::words::unknown;

/// A way to choose queries. Below, `n` is the tree's size, `k` its pathwidth and `d` the distance
/// from the prediction to the target. It displays and parses as its name on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Walks from the prediction along the answers: `d + 1` queries.
    Trace,
    /// Ignores the prediction and asks centroids: at most `⌊log2 n⌋ + 1` queries.
    Centroid,
    /// Asks the prediction, then runs [`SpineTopdown`](Self::SpineTopdown) from the lowest
    /// component that can hold the target. This is the paper's experiment.
    Spine,
    /// The paper's Algorithm 1, corrected to keep the prediction: at most
    /// `k(2⌈log2(d + 1)⌉ + 1) + 1` queries.
    SpineTopdown,
    /// Algorithm 1 as printed, whose cost can grow with the tree even at `d = 0`.
    SpineLiteral,
    /// [`Spine`](Self::Spine) and [`Centroid`](Self::Centroid) in turns: at most twice the better.
    Robust,
    /// Asks weighted centroids under a [`Profile`](crate::Profile) of the error: `O(log n)`
    /// queries, and usually the fewest.
    Weighted,
    /// Keeps a probability for every vertex, and asks what promises most for its cost. It alone
    /// honours all of a [`Setup`](crate::Setup).
    Bayes,
    /// Has the best worst case: at most `c + ⌊slope · log2(d + 1)⌋` queries, with the least `c` that
    /// any search of this tree from this prediction can have. See
    /// [`Search::guarantee`](crate::Search::guarantee).
    Minimax,
    /// Stands in a [`Row`](crate::Row) for a [`CustomStrategy`](crate::CustomStrategy). It cannot
    /// be asked for, and is not among [`ALL`](Self::ALL).
    Custom,
}

impl Strategy {
    /// Every built-in strategy.
    pub const ALL: &[Self] = &[
        Self::Trace,
        Self::Centroid,
        Self::Spine,
        Self::SpineTopdown,
        Self::SpineLiteral,
        Self::Robust,
        Self::Weighted,
        Self::Bayes,
        Self::Minimax,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Trace => "trace",
            Self::Centroid => "centroid",
            Self::Spine => "spine",
            Self::SpineTopdown => "spine-topdown",
            Self::SpineLiteral => "spine-literal",
            Self::Robust => "robust",
            Self::Weighted => "weighted",
            Self::Bayes => "bayes",
            Self::Minimax => "minimax",
            Self::Custom => "custom",
        }
    }

    /// Whether it can start from several guesses. Any other built-in strategy takes only the heaviest.
    pub(crate) fn takes_guesses(self) -> bool {
        matches!(self, Self::Weighted | Self::Bayes)
    }

    /// Whether this is a baseline, with which the other strategies are compared.
    pub(crate) fn is_baseline(self) -> bool {
        matches!(self, Self::Trace | Self::Centroid)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names: Vec<_> = Self::ALL.iter().map(|strategy| strategy.name()).collect();
        let found = names.iter().position(|known| known.eq_ignore_ascii_case(name.trim()));
        found
            .map(|index| Self::ALL[index])
            .ok_or_else(|| Error::Invalid(unknown("strategy", name, &names)))
    }
}
