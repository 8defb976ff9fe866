//! The parameters that can follow a strategy's name, as in `weighted:trust=0.5:blur=false`.

use super::strategy::Strategy;
use crate::base::error::{Error, Result};
use crate::base::setting::switch;
use crate::base::words::{parse_share, unknown};

/// Numbers are kept in millionths, so that they compare and multiply exactly on every platform.
const ONE: u32 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parameters {
    /// The factor of the exponential search, in millionths.
    growth: u32,
    /// The share of the weight that follows the guesses, in millionths.
    trust: u32,
    /// The further queries that `minimax` allows for each doubling of the error, in millionths.
    slope: u32,
    /// Whether `spine` keeps the prediction's answer.
    pub remember: bool,
    /// Whether a guess spreads its weight over the vertices around it.
    pub blur: bool,
}

impl Strategy {
    /// The names of the parameters that this strategy takes.
    pub(crate) fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Spine => &["growth", "remember"],
            Self::SpineTopdown | Self::SpineLiteral | Self::Robust => &["growth"],
            Self::Weighted => &["trust", "blur"],
            Self::Minimax => &["slope"],
            Self::Trace | Self::Centroid | Self::Bayes | Self::Custom => &[],
        }
    }
}

impl Parameters {
    pub const DEFAULT: Self =
        Self { growth: 2 * ONE, trust: ONE, slope: ONE / 2 * 3, remember: true, blur: true };

    /// Parses `key=value` settings of a strategy.
    pub fn parse(strategy: Strategy, settings: &[&str]) -> Result<Self> {
        let (mut parameters, known, mut given) = (Self::DEFAULT, strategy.parameters(), Vec::new());
        for setting in settings {
            let (key, text) = setting.split_once('=').unwrap_or((setting, ""));
            let (key, text) = (key.trim(), text.trim());
            let fault = if known.is_empty() {
                let all = Strategy::ALL.iter().filter(|other| !other.parameters().is_empty());
                let all =
                    all.map(|other| format!("{other} takes {}", other.parameters().join(" and ")));
                format!("`{strategy}` takes no parameters; {}", Vec::from_iter(all).join(", "))
            } else if !known.contains(&key) {
                unknown(&format!("parameter of `{strategy}`:"), key, known)
            } else if given.contains(&key) {
                format!("`{strategy}` is given `{key}` twice")
            } else if let Err(values) = parameters.set(key, text) {
                format!("`{key}` of `{strategy}` must be {values}, not {text:?}")
            } else {
                given.push(key);
                continue;
            };
            return Err(Error::Invalid(fault));
        }
        Ok(parameters)
    }

    /// An error says which values the parameter can have.
    fn set(&mut self, key: &str, text: &str) -> Result<(), &'static str> {
        let millionths = |number: f64| (number * f64::from(ONE)).round() as u32;
        let flag = || switch(&text.to_lowercase()).map_err(|_| "true or false");
        match key {
            "growth" => {
                let factor = text.parse().ok().filter(|factor| (1.01..=1000.0).contains(factor));
                self.growth = millionths(factor.ok_or("a number from 1.01 to 1000")?);
            }
            "trust" => {
                let share = parse_share(text).filter(|share| (0.0..=1.0).contains(share));
                self.trust = millionths(share.ok_or("a share from 0 to 1")?);
            }
            "slope" => {
                // With a steeper slope, the ranks of the largest tree would not fit a `RankSet`.
                let slope = text.parse().ok().filter(|slope| (0.0..=3.0).contains(slope));
                self.slope = millionths(slope.ok_or("a number from 0 to 3")?);
            }
            "remember" => self.remember = flag()?,
            _ => self.blur = flag()?,
        }
        Ok(())
    }

    /// The offset that an exponential search tries after this one. It is rounded up, so it grows.
    pub fn grown(self, offset: u32) -> u32 {
        let exact = u64::from(offset) * u64::from(self.growth);
        exact.div_ceil(ONE.into()).try_into().unwrap_or(u32::MAX)
    }

    /// `⌊slope · log2(distance + 1)⌋`: how many more queries `minimax` allows at this distance than at
    /// the prediction.
    pub fn allowance(self, distance: u32) -> u32 {
        (f64::from(self.slope) * libm::log2(f64::from(distance) + 1.0) / f64::from(ONE)) as u32
    }

    pub fn growth(self) -> f64 {
        f64::from(self.growth) / f64::from(ONE)
    }

    pub fn slope(self) -> f64 {
        f64::from(self.slope) / f64::from(ONE)
    }

    pub fn trust(self) -> f64 {
        f64::from(self.trust) / f64::from(ONE)
    }
}
