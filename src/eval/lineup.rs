//! Which strategies take part in an experiment, and whether they can cope with its oracle.

use crate::base::error::{Error, Result};
use crate::search::{Label, Need, Strategy, no_custom};

const USUAL: [Strategy; 4] =
    [Strategy::Trace, Strategy::Centroid, Strategy::Spine, Strategy::Weighted];

/// A need without which the strategy could not finish its searches.
fn vital_unmet(needs: &[Need], strategy: Strategy) -> Option<Need> {
    needs.iter().copied().find(|&need| !need.is_advice() && !need.is_met_by(strategy, needs))
}

/// The usual strategies that can cope, and `bayes` if any need is beyond `weighted`.
pub fn default_strategies(needs: &[Need]) -> Vec<Strategy> {
    let wants_bayes = needs.iter().any(|&need| !need.is_met_by(Strategy::Weighted, needs));
    let usual = USUAL.into_iter().filter(|&strategy| vital_unmet(needs, strategy).is_none());
    usual.chain(wants_bayes.then_some(Strategy::Bayes)).collect()
}

/// Fails if one of the strategies cannot cope.
pub fn check(labels: &[Label], needs: &[Need]) -> Result<()> {
    let refusal = |label: &Label| Some(vital_unmet(needs, label.strategy)?.refusal(label));
    labels.iter().find_map(refusal).map_or(Ok(()), Err)
}

/// Fails unless the user's strategies, in order, have names that are fit for results.
pub fn check_names(built_in: &[Strategy], custom: impl Iterator<Item = Label>) -> Result<()> {
    if built_in.contains(&Strategy::Custom) {
        return Err(no_custom());
    }
    let mut last = None;
    for label @ Label { strategy, name } in custom {
        let fault = if strategy != Strategy::Custom || last.replace(label) == Some(label) {
            "another strategy has that name"
        } else if !name.starts_with(|first: char| first.is_alphanumeric() || first == '_') {
            "a name starts with a letter, a digit or an underscore"
        } else if name.chars().count() > 60 || name.contains(char::is_control) {
            "a name is one line of at most 60 characters"
        } else {
            continue;
        };
        return Err(Error::Invalid(format!("a strategy cannot be named {name:?}: {fault}")));
    }
    Ok(())
}

/// The tables that none of the strategies has a use for: each one's key, and who would use it.
pub fn unused(strategies: &[Strategy], needs: &[Need]) -> Vec<(&'static str, &'static str)> {
    let tables = [
        (Need::Profile, "profile", "the strategies `weighted` and `bayes`"),
        (Need::History, "history", "the strategy `bayes`"),
        (Need::PriorAndPrediction, "prior", "the strategy `bayes`"),
    ];
    let is_used = |need: Need| strategies.iter().any(|&strategy| need.is_met_by(strategy, needs));
    let unused = tables.into_iter().filter(|&(need, ..)| needs.contains(&need) && !is_used(need));
    unused.map(|(_, key, users)| (key, users)).collect()
}
