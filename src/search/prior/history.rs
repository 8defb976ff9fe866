//! Learns a prior on the target from past pairs of a prediction and its target.
//!
//! A prediction is taken to be right about as often as it was before. When it is wrong, the target
//! is either a vertex that this prediction was confused with before, or a new vertex, as in a
//! Pitman-Yor process. A new target lies about as far off as the predictor's other mistakes did,
//! and is more likely to be a vertex that has often been a target.
//!
//! A *confusion* is a distinct pair whose target is not its prediction. Fitting takes one distance
//! computation for each confusion.

use std::collections::BTreeMap;

use twox_hash::XxHash3_64;

use super::{Density, Fit, Metric, Profile};
use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

/// The Pitman-Yor discount. It is taken off the count of each confusion, and given to the targets
/// that this prediction has never had.
const DISCOUNT: f64 = 0.625;
/// The Pitman-Yor concentration: the count that new targets get on top of the discounts.
const NOVELTY: f64 = 1.0;
/// A past prediction `a` with target `b` also counts this much as a prediction `b` with target `a`.
const MIRRORED: f64 = 0.25;
/// The share of the prior that is spread evenly over all vertices. It bounds the number of queries
/// for any target.
const DOUBT: f64 = 1.0 / 1024.0;

/// How often each prediction had each target.
#[derive(Default)]
pub struct PastPairs(BTreeMap<(Vertex, Vertex), u64>);

/// How often one predicted vertex was the target, and how often it was not.
#[derive(Clone, Copy, Default)]
struct PredictionCounts {
    hits: u64,
    misses: u64,
    /// The number of distinct targets among the misses.
    confusions: u64,
}

/// What has been learned from the past pairs.
pub struct History {
    by_prediction: BTreeMap<Vertex, PredictionCounts>,
    /// The hits and the misses that are added to every prediction's counts, as a beta prior.
    pseudo_counts: [f64; 2],
    /// Each prediction, a target that it was confused with, and the discounted count of that pair.
    /// They are sorted by prediction and then by target.
    confusions: Vec<(Vertex, Vertex, f64)>,
    /// The distribution of the distance from a wrong prediction to its target.
    errors: Profile,
    /// How often each vertex is a target.
    frequency: Density,
    pub fingerprint: u64,
}

impl PastPairs {
    pub fn add(&mut self, prediction: Vertex, target: Vertex) {
        *self.0.entry((prediction, target)).or_default() += 1;
    }

    pub fn fit(self, tree: &Tree) -> Result<History> {
        let mut distance = tree.ruler();
        if self.0.is_empty() {
            return Err(Error::Invalid("a history needs at least one past pair".into()));
        }
        let (mut by_prediction, mut targets) =
            (BTreeMap::<_, PredictionCounts>::new(), BTreeMap::new());
        let (mut confusions, mut errors, mut fingerprint) = (Vec::new(), Fit::default(), 0);
        for ((prediction, target), times) in self.0 {
            let words = [prediction.0.into(), target.0.into(), times];
            fingerprint = XxHash3_64::oneshot_with_seed(fingerprint, bytemuck::bytes_of(&words));
            *targets.entry(target).or_default() += times;
            let record = by_prediction.entry(prediction).or_default();
            if prediction == target {
                record.hits = times;
                continue;
            }
            (record.misses, record.confusions) = (record.misses + times, record.confusions + 1);
            let weight = times as f64 - DISCOUNT;
            confusions
                .extend([(prediction, target, weight), (target, prediction, MIRRORED * weight)]);
            // Each distinct mistake counts once: its repeats say nothing more about new mistakes.
            errors.add(distance(prediction, target).into());
        }
        confusions.sort_by_key(|&(prediction, target, _)| (prediction, target));
        Ok(History {
            pseudo_counts: pseudo_counts(by_prediction.values()),
            by_prediction,
            confusions,
            errors: errors.finish().unwrap_or_default(),
            frequency: frequency(tree.tables().shape.len(), &targets),
            fingerprint,
        })
    }
}

/// The beta prior on a prediction's accuracy, as counts of hits and misses. A grid search finds the
/// prior that best predicts each past pair from all the others (leave-one-out).
fn pseudo_counts<'a>(records: impl Iterator<Item = &'a PredictionCounts>) -> [f64; 2] {
    let mut alike = BTreeMap::<_, f64>::new();
    records.for_each(|record| *alike.entry([record.hits, record.misses]).or_default() += 1.0);
    let score = |start: &[f64; 2]| {
        let sum = start[0] + start[1];
        let of_outcome = |counts: &[u64; 2], outcome: usize| {
            let (count, all) = (counts[outcome] as f64, (counts[0] + counts[1]) as f64);
            count * libm::log(((count - 1.0).max(0.0) + start[outcome]) / (all - 1.0 + sum))
        };
        let fit = alike
            .iter()
            .map(|(counts, times)| times * (of_outcome(counts, 0) + of_outcome(counts, 1)));
        // The second term adds one hit and one miss, so that a short history does not give
        // certainty. If no prediction occurs twice, every `sum` fits equally well, and the third
        // term then favours a sum near 2.
        fit.sum::<f64>() + libm::log(start[0] * start[1] / (sum * sum))
            - 0.1 * libm::log(sum / 2.0).abs()
    };
    let sizes = || (-16..=16).map(|power| libm::exp2(f64::from(power) / 2.0));
    let starts = sizes().flat_map(|hits| sizes().map(move |misses| [hits, misses]));
    starts
        .map(|start| (score(&start), start))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default()
        .1
}

/// How often each vertex is a target. The vertices that never were a target share the probability
/// that the Good-Turing estimate gives to unseen outcomes.
fn frequency(vertices: u32, targets: &BTreeMap<Vertex, u64>) -> Density {
    let (pairs, once) =
        (targets.values().sum::<u64>(), targets.values().filter(|&&times| times == 1));
    let new = (once.count() + 1) as f64 / (pairs + 1) as f64;
    let unseen = new / (vertices as usize - targets.len()).max(1) as f64;
    let seen = |times: u64| {
        ((1.0 - new) * times as f64 / pairs as f64).max(unseen.min(1.0 / pairs as f64))
    };
    let points: Vec<_> = targets.iter().map(|(&target, &times)| (target, seen(times))).collect();
    Density::of_points(vertices, &points, unseen).with_total(1.0)
}

impl History {
    /// The prior on the target, given these predictions, whose shares sum to 1. If there is a
    /// `profile`, it replaces the learned distribution of the errors.
    pub fn around(
        &self,
        metric: &dyn Metric,
        profile: Option<&Profile>,
        predictions: &[(Vertex, f64)],
    ) -> Density {
        let (mut known, mut new) = (Vec::new(), Vec::new());
        for &(prediction, share) in predictions {
            let record = self.by_prediction.get(&prediction).copied().unwrap_or_default();
            let [hits, misses] = [
                record.hits as f64 + self.pseudo_counts[0],
                record.misses as f64 + self.pseudo_counts[1],
            ];
            let first = self.confusions.partition_point(|confusion| confusion.0 < prediction);
            let past_confusions = || {
                self.confusions[first..].iter().take_while(|confusion| confusion.0 == prediction)
            };
            let novelty = NOVELTY + DISCOUNT * record.confusions as f64;
            let counts = novelty + past_confusions().map(|confusion| confusion.2).sum::<f64>();
            let each = share * misses / (hits + misses) / counts;
            known.push((prediction, share * hits / (hits + misses)));
            known.extend(past_confusions().map(|&(_, target, count)| (target, each * count)));
            new.push((prediction, each * novelty));
        }
        known.sort_by_key(|point| point.0);
        let errors = profile.unwrap_or(&self.errors).without_hits();
        // The square root damps the frequency, since a frequent target owes part of its count to
        // the predictions that it has already had.
        let new = metric
            .blurred(&errors, &new)
            .combine(&self.frequency, |near, frequency| near * frequency.sqrt())
            .with_total(new.iter().map(|point| point.1).sum());
        let doubt = DOUBT / f64::from(metric.vertex_count());
        Density::of_points(metric.vertex_count(), &known, 0.0)
            .combine(&new, |known, new| known + new + doubt)
    }

    /// The prior on the target if there is no prediction.
    pub fn targets(&self, metric: &dyn Metric) -> Density {
        self.frequency.combine(&Density::even(metric.vertex_count(), DOUBT), |frequency, doubt| {
            frequency + doubt
        })
    }
}
