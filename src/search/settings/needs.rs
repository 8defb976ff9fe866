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
    /// Some costs are infinite.
    Bars,
    Costs,
    History,
    Prior,
    PriorAndPrediction,
    Profile,
}

impl Need {
    /// Whether it only guides the choice of queries, so that a strategy that pays it no heed still
    /// finds the target.
    pub fn is_advice(self) -> bool {
        matches!(
            self,
            Self::Costs | Self::History | Self::Prior | Self::PriorAndPrediction | Self::Profile
        )
    }

    /// `all` are the needs that it comes with.
    pub fn is_met_by(self, strategy: Strategy, all: &[Self]) -> bool {
        match strategy {
            Strategy::Bayes => true,
            Strategy::Centroid => {
                all.contains(&Self::Under) && matches!(self, Self::Under | Self::Skips)
            }
            Strategy::Weighted => matches!(self, Self::Prior | Self::Profile),
            _ => false,
        }
    }

    /// The error for a strategy that does not meet it.
    pub fn refusal(self, strategy: impl std::fmt::Display) -> Error {
        let (what, able) = match self {
            Self::Under => {
                ("ask yes/no questions (`question = \"under\"`)", "`bayes` or `centroid`")
            }
            Self::ErrorRate => ("allow for wrong answers (`error_rate = …`)", "`bayes`"),
            Self::Confidence => ("stop at a confidence (`confidence = …`)", "`bayes`"),
            Self::Skips => ("skip a vertex", "`bayes`"),
            Self::Bars => ("avoid vertices whose cost is inf (`costs = …`)", "`bayes`"),
            Self::Costs => ("choose by cost (`costs = …`)", "`bayes`"),
            Self::History => ("learn from past pairs (`history = …`)", "`bayes`"),
            Self::Prior => ("start from several guesses (`prior = …`)", "`weighted` or `bayes`"),
            Self::PriorAndPrediction => ("join a prior and a prediction (`prior = …`)", "`bayes`"),
            Self::Profile => ("use a profile (`profile = …`)", "`weighted` or `bayes`"),
        };
        Error::Invalid(format!("the strategy `{strategy}` cannot {what}; use {able}"))
    }
}

/// The strategy of one search: the one that is `named` if it meets the needs, or else the default.
pub fn strategy_for(
    named: Option<Strategy>,
    needs: &[Need],
    has_prediction: bool,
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
        None if has_guess || matches!(strategy, Strategy::Centroid | Strategy::Bayes) => {
            Ok(strategy)
        }
        None => lacks(format!("the strategy `{strategy}`")),
    }
}

/// Fails if a strategy needs a tree, and there is a graph.
pub fn check_kind(tree: &Tree, strategy: Strategy, name: impl std::fmt::Display) -> Result<()> {
    use Strategy::{Bayes, Centroid, Custom, Trace, Weighted};
    let why = match strategy {
        _ if !tree.is_graph() => return Ok(()),
        Trace | Centroid | Weighted | Bayes => return Ok(()),
        Custom => "is shown a tree",
        _ => "follows the spines of a tree",
    };
    Err(Error::Invalid(format!(
        "the strategy `{name}` {why}, and with `tree = \"none\"` there is none; use `trace`, \
         `centroid`, `weighted` or `bayes`"
    )))
}

/// The error for [`Strategy::Custom`] where a strategy is asked for.
pub fn no_custom() -> Error {
    Error::Invalid(
        "`Strategy::Custom` only labels rows; give your own to `Experiment::custom`".into(),
    )
}
