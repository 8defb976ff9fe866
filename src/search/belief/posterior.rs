//! A probability for every vertex, from a prior and the answers. It is computed in two passes over
//! the ranges on which both the prior and the likelihood are constant.

use std::cmp::Reverse;

use super::evidence::Evidence;
use crate::search::prior::{Density, Weights};
use crate::tree::Vertex;

/// The weights are integers with about this sum, so that sums of them are exact.
const WHOLE: f64 = (1u64 << 61) as f64;

#[derive(Clone, Default)]
pub struct Posterior {
    /// The weight of each vertex, given that there is a target. It is 0 only if the vertex is ruled
    /// out.
    pub weights: Weights,
    /// The probability that there is no target.
    pub absent: f64,
    /// The vertex with the most weight, or the first of them if several tie.
    pub likeliest: Vertex,
    /// The number of vertices that have any weight.
    pub candidates: u32,
}

impl Posterior {
    /// Computes the posterior anew. `absent` is the prior weight of there being no target.
    pub fn weigh(&mut self, prior: &Density, absent: f64, evidence: &Evidence) {
        let (likelihood, without) = evidence.likelihood();
        let mut total = 0.0;
        prior.zip(
            &likelihood,
            true,
            #[inline(always)]
            |range, prior, fit| {
                total += prior * fit * f64::from(range.end.0 - range.start.0);
            },
        );
        let (scale, mut likeliest, mut candidates) = (WHOLE / total, (Vertex::ROOT, 0), 0);
        let mut last = None;
        self.weights.clear();
        prior.zip(
            &likelihood,
            true,
            #[inline(always)]
            |range, prior, fit| {
                let each = ((prior * fit * scale) as i64 as u64).max(u64::from(prior * fit > 0.0));
                candidates += u32::from(each > 0) * (range.end.0 - range.start.0);
                if each > likeliest.1 {
                    likeliest = (range.start, each);
                }
                if last.replace(each) != Some(each) {
                    self.weights.push(range.start, each);
                }
            },
        );
        self.weights.push(Vertex(prior.vertices()), 0);
        (self.likeliest, self.candidates) = (likeliest.0, candidates);
        self.absent = if total > 0.0 { absent * without / (absent * without + total) } else { 1.0 };
    }

    /// Turns a sum of vertex weights into a probability, allowing for there being no target.
    pub fn share(&self, weight: u64) -> f64 {
        (1.0 - self.absent) * weight as f64 / self.weights.total().max(1) as f64
    }

    pub fn weight(&self, vertices: &[Vertex]) -> u64 {
        vertices.iter().map(|&vertex| self.weights.of_vertex(vertex)).sum()
    }

    /// Whether the claim has a probability of at least `least`, or is certain if `least` is `None`.
    /// The claim is that the target is one of these vertices, or if it is empty, that there is no
    /// target.
    pub fn shows(&self, claim: &[Vertex], least: Option<f64>) -> bool {
        let (weight, total) = (self.weight(claim), self.weights.total());
        match least {
            _ if claim.is_empty() => self.absent >= least.unwrap_or(1.0),
            Some(least) => (1.0 - self.absent) * weight as f64 >= least * total as f64,
            None => weight == total,
        }
    }

    /// A credible set: the likeliest vertices, until they have the share `least` of the weight. A
    /// range of equally likely vertices is taken whole. Without `least`, it is every vertex that
    /// has any weight.
    pub fn credible(&self, least: Option<f64>) -> Vec<Vertex> {
        let mut ranges: Vec<_> = self.weights.ranges().filter(|range| range.1 > 0).collect();
        ranges.sort_by_key(|range| Reverse(range.1));
        let mut missing = least.map_or(f64::INFINITY, |least| least * self.weights.total() as f64);
        let mut credible = Vec::new();
        for (range, each) in ranges {
            if missing > 0.0 {
                credible.extend((range.start.0..range.end.0).map(Vertex));
                missing -= each as f64 * f64::from(range.end.0 - range.start.0);
            }
        }
        credible
    }

    /// The mutual information, in nats, between the target and the answer to a yes/no question
    /// whose true answer is yes for the targets in `fits`. It includes what the answer tells about
    /// the target indirectly, by showing the oracle's error rates.
    pub fn information(&self, evidence: &Evidence, fits: &[Vertex]) -> f64 {
        let outlook = |(range, index, is_inside): (std::ops::Range<Vertex>, usize, bool)| {
            let share = if range.is_empty() {
                self.absent
            } else {
                self.share(self.weights.of_range(range))
            };
            (share, evidence.region(index).yes[usize::from(is_inside)])
        };
        let outlooks: Vec<_> = evidence.pieces(fits).map(outlook).collect();
        let mean: f64 = outlooks.iter().map(|(share, yes)| share * yes).sum();
        let divergence = |yes: f64| {
            yes * libm::log(yes / mean) + (1.0 - yes) * libm::log((1.0 - yes) / (1.0 - mean))
        };
        let outlooks = outlooks.iter().filter(|outlook| outlook.0 > 1e-13);
        outlooks.map(|&(share, yes)| share * divergence(yes).max(0.0)).sum()
    }
}
