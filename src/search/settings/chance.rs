//! The probabilities that a user gives: error rates, confidences and skip rates.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::setting::number;
use crate::base::words::parse_share;

/// The highest confidence that a user may ask for. The belief keeps a little weight on every
/// vertex, which puts higher ones out of reach.
const MAX_CONFIDENCE: f64 = 0.999_999_99;

/// How often the oracle is wrong. It parses from `0.05`, `5%`, `learn`, `one-sided` or `flaky`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ErrorRate {
    /// Each answer is wrong with this probability, which is at least 0 and less than 0.5.
    Known(f64),
    /// The rate is inferred from the answers.
    Learn,
    /// For yes/no questions: a yes is all but certain, and the rate of false noes is inferred. That
    /// fits a test that only sometimes shows a fault, however seldom.
    OneSided,
    /// For yes/no questions: the rates of false noes and of false yeses are both inferred. A yes
    /// must be at least twice as likely where it is true as where it is not.
    Flaky,
}

impl ErrorRate {
    /// Whether a yes and a no are wrong at different rates.
    pub(crate) fn is_lopsided(self) -> bool {
        matches!(self, Self::OneSided | Self::Flaky)
    }

    /// The value that stands for this rate in a config file.
    pub(crate) fn value(self) -> serde_json::Value {
        if let Self::Known(rate) = self { rate.into() } else { self.to_string().into() }
    }
}

impl fmt::Display for ErrorRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Known(rate) => rate.fmt(f),
            Self::Learn => f.pad("learn"),
            Self::OneSided => f.pad("one-sided"),
            Self::Flaky => f.pad("flaky"),
        }
    }
}

impl FromStr for ErrorRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = [Self::Learn, Self::OneSided, Self::Flaky]
            .into_iter()
            .find(|rate| text.trim().eq_ignore_ascii_case(&rate.to_string()));
        let known = || Chance::ErrorRate.read(text).map(Self::Known);
        named
            .map_or_else(known, Ok)
            .map_err(|error| Error::Invalid(format!("{error}, or `learn`, `one-sided` or `flaky`")))
    }
}

/// What a probability is for, which decides the range of values that it may have.
#[derive(Clone, Copy)]
pub enum Chance {
    ErrorRate,
    /// The real error rate of a simulated oracle. It may be 0.5 or more, since a test may miss a
    /// fault more often than not.
    TrueErrorRate,
    Confidence,
    SkipRate,
}

impl Chance {
    /// Parses a probability and checks its range. An empty text gives `None`.
    pub fn parse(self, text: &str) -> Result<Option<f64>> {
        number(text, |text| self.read(text))
    }

    fn read(self, text: &str) -> Result<f64> {
        self.check_as(parse_share(text).unwrap_or(f64::NAN), format!("{text:?}"))
    }

    pub fn check(self, value: f64) -> Result<f64> {
        self.check_as(value, value)
    }

    fn check_as(self, value: f64, shown: impl fmt::Display) -> Result<f64> {
        let (fits, wanted) = match self {
            Self::ErrorRate => (
                (0.0..0.5).contains(&value),
                "an error rate; give a number from 0 to less than 0.5, such as 0.05 or 5%",
            ),
            Self::Confidence => (
                value > 0.0 && value <= MAX_CONFIDENCE,
                "a confidence; give a number above 0 and at most 0.99999999, such as 0.999",
            ),
            Self::TrueErrorRate => (
                (0.0..1.0).contains(&value),
                "an error rate; give a number from 0 to less than 1, such as 0.05 or 5%",
            ),
            Self::SkipRate => (
                (0.0..1.0).contains(&value),
                "a skip rate; give a number from 0 to less than 1, such as 0.1 or 10%",
            ),
        };
        // The absolute value turns -0 into 0.
        fits.then_some(value.abs())
            .ok_or_else(|| Error::Invalid(format!("{shown} is not {wanted}")))
    }
}
