//! The most queries that each strategy is proven to take, with the paper's oracle on a tree.
//! `docs/algorithms.md` has the formulas and their proofs.

use super::label::Label;
use crate::search::prior::Profile;
use crate::search::settings::parameters::Parameters;
use crate::search::settings::strategy::Strategy;
use crate::store::Info;

/// Weights are rounded to integers, which changes no bound by more than this.
const ROUNDING: f64 = 0.001;

/// The bound for a target at this `distance` from the prediction. A strategy of the user's has none.
/// That of `minimax` depends on the prediction, and comes from its plan.
pub fn proven_bound(label: Label, info: &Info, profile: &Profile, distance: u32) -> Option<u32> {
    let Label { strategy, parameters, .. } = label;
    let (vertices, is_default) = (info.tree_vertices as f64, parameters == Parameters::DEFAULT);
    let centroid = info.tree_vertices.ilog2() + 1;
    let topdown = |farthest: u32| info.pathwidth * phase_bound(parameters, farthest) + 1;
    let weight = profile.least_weight(distance, vertices);
    // The queries that miss, if each divides the weight that is left by `factor` or more.
    let misses =
        |weight: f64, factor: f64| (ROUNDING - libm::log(weight) / libm::log(factor)) as u32;
    Some(match strategy {
        Strategy::Trace => distance + 1,
        Strategy::Centroid => centroid,
        Strategy::Spine | Strategy::Robust if distance == 0 => 1,
        Strategy::Spine => topdown(distance) + 1,
        Strategy::SpineTopdown => topdown(distance),
        Strategy::SpineLiteral => topdown(info.diameter as u32),
        Strategy::Robust => 2 * centroid.min(topdown(distance) + 1),
        Strategy::Weighted if is_default && distance == 0 => 1,
        Strategy::Weighted if is_default => 2 + misses(weight, 2.0),
        Strategy::Weighted => {
            let guessed = if parameters.blur { weight } else { f64::from(distance == 0) };
            let weight = parameters.trust() * guessed + (1.0 - parameters.trust()) / vertices;
            1 + if weight > 0.0 { misses(weight, 2.0) } else { centroid }
        }
        Strategy::Bayes => 1 + misses(weight, 1.5),
        Strategy::Minimax | Strategy::Custom => return None,
    })
}

/// The most queries of a phase of Algorithm 1 that leaves its spine within `steps` of the anchor.
fn phase_bound(parameters: Parameters, steps: u32) -> u32 {
    let (growth, reach) = (parameters.growth(), f64::from(steps) + 1.0);
    if growth == 2.0 {
        return 2 * (steps + 1).next_power_of_two().ilog2() + 1;
    }
    let outward = (libm::log(reach) / libm::log(growth)).ceil();
    2 + (outward + libm::log2(((growth - 1.0) * reach).ceil()).ceil()) as u32
}
