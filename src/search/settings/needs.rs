//! Which strategy can honour which setting, and which is chosen when the user names none.

use super::strategy::Strategy;
use crate::base::error::{Error, Result};
use crate::store::Tree;

/// A setting that not every strategy can honour.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Under,
    ErrorRate,
    Confidence,
    Skips,
    /// Some vertices have an infinite cost, and must never be asked.
    InfiniteCosts,
    Costs,
    History,
    Prior,
    PriorAndPrediction,
    Profile,
}

impl Need {
    /// Whether the setting only guides the choice of queries, so that a strategy that ignores it
    /// still finds the target.
    pub fn is_advice(self) -> bool {
        matches!(
            self,
            Self::Costs | Self::History | Self::Prior | Self::PriorAndPrediction | Self::Profile
        )
    }

    /// Whether `strategy` can honour this setting. `all` has every need of the same search.
    pub fn is_met_by(self, strategy: Strategy, all: &[Self]) -> bool {
        match strategy {
            Strategy::Bayes => true,
            Strategy::Centroid => {
                all.contains(&Self::Under) && matches!(self, Self::Under | Self::Skips)
            }
            Strategy::Weighted => matches!(self, Self::Prior | Self::Profile),
            Strategy::Custom => self == Self::Prior,
            _ => false,
        }
    }

    /// The error for a strategy that cannot honour this setting.
    pub fn refusal(self, strategy: impl std::fmt::Display) -> Error {
        let (what, able) = match self {
            Self::Under => {
                ("ask yes/no questions (`question = \"under\"`)", "`bayes` or `centroid`")
            }
            Self::ErrorRate => ("allow for wrong answers (`error_rate = …`)", "`bayes`"),
            Self::Confidence => ("stop at a confidence (`confidence = …`)", "`bayes`"),
            Self::Skips => ("skip a vertex", "`bayes`"),
            Self::InfiniteCosts => ("avoid vertices whose cost is inf (`costs = …`)", "`bayes`"),
            Self::Costs => ("choose by cost (`costs = …`)", "`bayes`"),
            Self::History => ("learn from past pairs (`history = …`)", "`bayes`"),
            Self::Prior => ("start from several guesses (`prior = …`)", "`weighted` or `bayes`"),
            Self::PriorAndPrediction => ("join a prior and a prediction (`prior = …`)", "`bayes`"),
            Self::Profile => ("use a profile (`profile = …`)", "`weighted` or `bayes`"),
        };
        Error::Invalid(format!("the strategy `{strategy}` cannot {what}; use {able}"))
    }
}

/// Chooses the strategy of one search: the `named` one, or a default if none is named. Fails if
/// that strategy cannot meet the needs, or needs a prediction and has none. With
/// `ignores_prediction`, the named strategy has parameters with which it needs none.
pub fn strategy_for(
    named: Option<Strategy>,
    needs: &[Need],
    has_prediction: bool,
    ignores_prediction: bool,
) -> Result<Strategy> {
    let has_prior = needs.contains(&Need::Prior);
    let both = (has_prior && has_prediction).then_some(Need::PriorAndPrediction);
    let unmet =
        |strategy| needs.iter().copied().chain(both).find(|need| !need.is_met_by(strategy, needs));
    let has_guess = has_prediction || has_prior;
    let strategy = named.unwrap_or(match unmet(Strategy::Weighted) {
        Some(_) => Strategy::Bayes,
        None if has_guess => Strategy::Weighted,
        None => Strategy::Centroid,
    });
    let lacks = |what: String| Err(Error::Invalid(format!("{what} needs a `prediction = …`")));
    match unmet(strategy) {
        _ if !has_guess && needs.contains(&Need::Profile) => {
            lacks("`profile = …`, unless there is a `prior = …`,".into())
        }
        Some(need) => Err(need.refusal(strategy)),
        None if has_guess
            || ignores_prediction
            || matches!(strategy, Strategy::Centroid | Strategy::Bayes) =>
        {
            Ok(strategy)
        }
        None => lacks(format!("the strategy `{strategy}`")),
    }
}

/// Fails if the strategy works only on a tree, and the search is on a graph (`tree = "none"`).
pub fn check_kind(tree: &Tree, strategy: Strategy, name: impl std::fmt::Display) -> Result<()> {
    use Strategy::{Bayes, Centroid, Custom, Trace, Weighted};
    let why = match strategy {
        _ if !tree.is_graph() => return Ok(()),
        Trace | Centroid | Weighted | Bayes => return Ok(()),
        Custom => "is shown a tree",
        Strategy::Minimax => "ranks the vertices of a tree",
        _ => "follows the spines of a tree",
    };
    Err(Error::Invalid(format!(
        "the strategy `{name}` {why}, and with `tree = \"none\"` there is none; use `trace`, \
         `centroid`, `weighted` or `bayes`"
    )))
}

/// The error for a caller that passes [`Strategy::Custom`] as if it were a built-in strategy.
pub fn no_custom() -> Error {
    Error::Invalid(
        "`Strategy::Custom` only labels rows; give your own to `Experiment::custom`".into(),
    )
}
