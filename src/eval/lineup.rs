//! Which strategies take part in an experiment, and whether they can cope with its oracle.

use crate::base::error::Result;
use crate::search::{Need, Strategy};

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
pub fn check(strategies: &[Strategy], needs: &[Need]) -> Result<()> {
    let refusal = |&strategy: &Strategy| Some(vital_unmet(needs, strategy)?.refusal(strategy));
    strategies.iter().find_map(refusal).map_or(Ok(()), Err)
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
