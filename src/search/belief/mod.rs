//! What a search believes: the prior, times the chance of the answers. It is the same in every
//! space, and takes any answers in any order.
//!
//! Both factors are constant on ranges of the vertices. So a step takes time for those ranges, and
//! not for the `n` vertices.

mod evidence;
mod noise;
mod posterior;

use std::sync::{Arc, OnceLock};

use super::prior::Density;
use crate::tree::Vertex;
use evidence::ABSENT;
pub use evidence::Evidence;
pub use noise::Noise;
pub use posterior::Posterior;

/// Against a claim, a range of vertices that all fit the same answers counts as at most so many. So
/// a guess may vouch for their being unlikely, but the answers must still speak against each.
const RIVALS: f64 = 32.0;

#[derive(Clone)]
pub struct Belief {
    prior: Arc<Density>,
    /// That of the prior, which takes far fewer ranges.
    support: Arc<OnceLock<Density>>,
    pub evidence: Evidence,
    /// The odds of no target. They are 0 if no question could show it.
    absent: f64,
    /// As of the last call of `weigh`.
    pub posterior: Posterior,
}

impl Belief {
    pub fn new(prior: Density, noise: Noise) -> Self {
        let evidence = Evidence::new(prior.vertices(), noise);
        Self {
            prior: prior.into(),
            support: Arc::default(),
            evidence,
            absent: 0.0,
            posterior: Posterior::default(),
        }
    }

    /// Brings the posterior up to date.
    pub fn weigh(&mut self, may_be_absent: bool) {
        self.absent = if may_be_absent && self.evidence.is_noisy() { ABSENT } else { 0.0 };
        let absent = if self.absent > 0.0 { self.absent * self.prior.total() } else { 0.0 };
        self.posterior.weigh(&self.prior, absent, &self.evidence);
    }

    /// What the answers alone say about a claim, whose vertices are in rising order.
    pub fn unguided(&self, claim: &[Vertex]) -> Posterior {
        self.favouring(claim, 1.0)
    }

    /// The same, but with at least half on the claim. What splits this best tests the claim against
    /// all that the answers leave open.
    pub fn challenge(&self, claim: &[Vertex]) -> Posterior {
        let unguided = self.unguided(claim);
        self.favouring(claim, (1.0 / unguided.share(unguided.weight(claim)) - 1.0).max(1.0))
    }

    fn favouring(&self, claim: &[Vertex], factor: f64) -> Posterior {
        let (vertices, mut posterior) = (self.prior.vertices(), Posterior::default());
        let most = if claim.is_empty() { f64::INFINITY } else { RIVALS };
        let rivals = self.evidence.pieces(&[]).map(|(range, ..)| {
            (range.start, (most / f64::from(range.end.0 - range.start.0)).min(1.0))
        });
        let rivals = Density::new(vertices, rivals);
        let points: Vec<_> = claim.iter().map(|&vertex| (vertex, factor)).collect();
        let prior = Density::of_points(vertices, &points, 0.0).combine(&rivals, f64::max);
        // What is no target before any guess, such as a commit after the bad end, is no rival.
        let support = self.support.get_or_init(|| self.prior.support());
        let prior = prior.combine(support, |own, is_in| own * is_in);
        posterior.weigh(&prior, self.absent * rivals.total(), &self.evidence);
        posterior
    }
}
