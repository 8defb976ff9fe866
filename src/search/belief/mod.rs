//! What a search believes about the target: the prior times the likelihood of the answers. This
//! works the same in every space, and takes answers at any vertices in any order.
//!
//! Both factors are constant on ranges of vertex numbers. So an update takes time in proportion to
//! the number of ranges, not the number of vertices.
//!
//! A *claim* is a set of vertices that is said to contain the target. The empty claim says that
//! there is no target.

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

/// When a claim is checked, a range of vertices that all fit the same answers counts as at most
/// this many vertices. So the user's guess is trusted that a large range is unlikely, but the
/// answers must still speak against every range.
const RIVALS: f64 = 32.0;

#[derive(Clone)]
pub struct Belief {
    prior: Arc<Density>,
    /// 1 where the prior is positive, and 0 elsewhere. It has far fewer ranges than the prior.
    support: Arc<OnceLock<Density>>,
    pub evidence: Evidence,
    /// The prior odds that there is no target. They are 0 if no question could show that.
    absent: f64,
    /// It is updated only by `weigh`, and not by adding to the evidence.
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

    /// The posterior from the answers alone, without the user's guesses, for checking `claim`. The
    /// claim's vertices must be sorted.
    pub fn unguided(&self, claim: &[Vertex]) -> Posterior {
        self.favouring(claim, 1.0)
    }

    /// As `unguided`, but with the claim scaled up to at least half of the probability. The query
    /// that best splits this posterior tests the claim against all that the answers leave open.
    pub fn challenge(&self, claim: &[Vertex]) -> Posterior {
        let unguided = self.unguided(claim);
        self.favouring(claim, (1.0 / unguided.share(unguided.weight(claim)) - 1.0).max(1.0))
    }

    /// The posterior for a prior of `factor` on each vertex of the claim, and an even prior on the
    /// other vertices, capped by `RIVALS`.
    fn favouring(&self, claim: &[Vertex], factor: f64) -> Posterior {
        let (vertices, mut posterior) = (self.prior.vertices(), Posterior::default());
        let most = if claim.is_empty() { f64::INFINITY } else { RIVALS };
        let rivals = self.evidence.pieces(&[]).map(|(range, ..)| {
            (range.start, (most / f64::from(range.end.0 - range.start.0)).min(1.0))
        });
        let rivals = Density::new(vertices, rivals);
        let points: Vec<_> = claim.iter().map(|&vertex| (vertex, factor)).collect();
        let prior = Density::of_points(vertices, &points, 0.0).combine(&rivals, f64::max);
        // A vertex that the prior rules out, such as a commit after the bad end, stays ruled out.
        let support = self.support.get_or_init(|| self.prior.support());
        let prior = prior.combine(support, |weight, is_in| weight * is_in);
        posterior.weigh(&prior, self.absent * rivals.total(), &self.evidence);
        posterior
    }
}
