//! Learning from past pairs where a prediction's target lies.
//!
//! A prediction is right about as often as it was before. When it is wrong, the target is one that
//! it was confused with before, or else a new one, as in a Pitman-Yor process. A new target lies as
//! far off as the predictor's other mistakes did, and favours vertices that have been targets.

use std::collections::BTreeMap;

use twox_hash::XxHash3_64;

use super::{Density, Fit, Metric, Profile};
use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

/// Each confusion's count gives up this much to targets that are new for its prediction.
const DISCOUNT: f64 = 0.625;
/// What new targets get besides.
const NOVELTY: f64 = 1.0;
/// Taking `a` for `b` counts this much toward taking `b` for `a`.
const MIRRORED: f64 = 0.25;
/// The share that all vertices have equally, which bounds the queries for any target.
const DOUBT: f64 = 1.0 / 1024.0;

/// How often each prediction had each target.
#[derive(Default)]
pub struct PastPairs(BTreeMap<(Vertex, Vertex), u64>);

/// How one prediction has fared.
#[derive(Clone, Copy, Default)]
struct Record {
    hits: u64,
    misses: u64,
    /// The distinct targets among the misses.
    confusions: u64,
}

pub struct History {
    records: BTreeMap<Vertex, Record>,
    /// The hits and misses that every prediction starts with.
    head_start: [f64; 2],
    /// By prediction and then target, with the discounted counts.
    confusions: Vec<(Vertex, Vertex, f64)>,
    /// How far off the mistakes are.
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
        let (mut records, mut targets) = (BTreeMap::<_, Record>::new(), BTreeMap::new());
        let (mut confusions, mut errors, mut fingerprint) = (Vec::new(), Fit::default(), 0);
        for ((prediction, target), times) in self.0 {
            let words = [prediction.0.into(), target.0.into(), times];
            fingerprint = XxHash3_64::oneshot_with_seed(fingerprint, bytemuck::bytes_of(&words));
            *targets.entry(target).or_default() += times;
            let record = records.entry(prediction).or_default();
            if prediction == target {
                record.hits = times;
                continue;
            }
            (record.misses, record.confusions) = (record.misses + times, record.confusions + 1);
            let weight = times as f64 - DISCOUNT;
            confusions
                .extend([(prediction, target, weight), (target, prediction, MIRRORED * weight)]);
            // A mistake that keeps coming back says no more about new ones than a single one does.
            errors.add(distance(prediction, target).into());
        }
        confusions.sort_by_key(|&(prediction, target, _)| (prediction, target));
        Ok(History {
            head_start: head_start(records.values()),
            records,
            confusions,
            errors: errors.finish().unwrap_or_default(),
            frequency: frequency(tree.tables().shape.len(), &targets),
            fingerprint,
        })
    }
}

/// The beta prior on a prediction's accuracy that best foretells each pair from all the others.
fn head_start<'a>(records: impl Iterator<Item = &'a Record>) -> [f64; 2] {
    let mut alike = BTreeMap::<_, f64>::new();
    records.for_each(|record| *alike.entry([record.hits, record.misses]).or_default() += 1.0);
    let score = |start: &[f64; 2]| {
        let sum = start[0] + start[1];
        let of_outcome = |counts: &[u64; 2], outcome: usize| {
            let (own, all) = (counts[outcome] as f64, (counts[0] + counts[1]) as f64);
            own * libm::log(((own - 1.0).max(0.0) + start[outcome]) / (all - 1.0 + sum))
        };
        let fit = alike
            .iter()
            .map(|(counts, times)| times * (of_outcome(counts, 0) + of_outcome(counts, 1)));
        // One more hit and one more miss keep a short history from being certain. Where no
        // prediction comes twice, every sum fits alike, and the last term settles it near 2.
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

/// The vertices that were never a target share what Good and Turing's estimate leaves them.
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
    /// The belief given these predictions, whose shares sum to 1. A `profile` replaces what was
    /// learned about how far off the mistakes are.
    pub fn around(
        &self,
        metric: &dyn Metric,
        profile: Option<&Profile>,
        predictions: &[(Vertex, f64)],
    ) -> Density {
        let (mut known, mut new) = (Vec::new(), Vec::new());
        for &(prediction, share) in predictions {
            let record = self.records.get(&prediction).copied().unwrap_or_default();
            let [hits, misses] = [
                record.hits as f64 + self.head_start[0],
                record.misses as f64 + self.head_start[1],
            ];
            let first = self.confusions.partition_point(|confusion| confusion.0 < prediction);
            let own = || {
                self.confusions[first..].iter().take_while(|confusion| confusion.0 == prediction)
            };
            let novelty = NOVELTY + DISCOUNT * record.confusions as f64;
            let counts = novelty + own().map(|confusion| confusion.2).sum::<f64>();
            let each = share * misses / (hits + misses) / counts;
            known.push((prediction, share * hits / (hits + misses)));
            known.extend(own().map(|&(_, target, count)| (target, each * count)));
            new.push((prediction, each * novelty));
        }
        known.sort_by_key(|point| point.0);
        let errors = profile.unwrap_or(&self.errors).without_hits();
        // A frequent target owes part of its count to the predictions that it has already had.
        let new = metric
            .blurred(&errors, &new)
            .combine(&self.frequency, |near, frequency| near * frequency.sqrt())
            .with_total(new.iter().map(|point| point.1).sum());
        let doubt = DOUBT / f64::from(metric.vertex_count());
        Density::of_points(metric.vertex_count(), &known, 0.0)
            .combine(&new, |known, new| known + new + doubt)
    }

    /// The belief without a prediction.
    pub fn targets(&self, metric: &dyn Metric) -> Density {
        self.frequency.combine(&Density::even(metric.vertex_count(), DOUBT), |frequency, doubt| {
            frequency + doubt
        })
    }
}
