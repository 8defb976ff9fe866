//! A prior that the user gives: some vertices, each with a weight.

use std::sync::OnceLock;

use twox_hash::XxHash3_64;

use super::{Density, Metric, Profile};
use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

/// The share of the belief that allows for the guesses being off.
const DOUBT: f64 = 1.0 / 16.0;

/// That share is spread around this many of the heaviest guesses.
const BLURRED: usize = 256;

pub struct Guesses {
    /// In the order of the vertices. They are positive, and sum to 1.
    pub shares: Vec<(Vertex, f64)>,
    /// The same for the same guesses in any order.
    pub fingerprint: u64,
    density: OnceLock<Density>,
}

impl Guesses {
    /// Checks one guess.
    pub fn one(tree: &Tree, vertex: Vertex, weight: f64) -> Result<(Vertex, f64)> {
        if !(weight.is_finite() && weight >= 0.0) {
            return Err(Error::Invalid(format!(
                "the weight of {:?} is {weight}, but must be a finite number, 0 or more",
                tree.id(vertex)
            )));
        }
        Ok((vertex, weight))
    }

    pub fn new(mut shares: Vec<(Vertex, f64)>) -> Result<Self> {
        let hash = |(vertex, weight): &(Vertex, f64)| {
            XxHash3_64::oneshot_with_seed(vertex.0.into(), &weight.to_le_bytes())
        };
        let fingerprint = shares.iter().map(hash).fold(0, u64::wrapping_add);
        shares.retain(|guess| guess.1 > 0.0);
        // In a fixed order, so that the order of the rows cannot change how the sum rounds.
        shares.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let largest = shares.iter().map(|guess| guess.1).reduce(f64::max);
        let largest =
            largest.ok_or_else(|| Error::Invalid("the prior has no positive weight".into()))?;
        let total: f64 = shares.iter().map(|guess| guess.1 / largest).sum();
        shares.iter_mut().for_each(|guess| guess.1 = guess.1 / largest / total);
        Ok(Self { shares, fingerprint, density: OnceLock::new() })
    }

    /// The guesses taken at their word, but for a small doubt.
    pub fn density(&self, metric: &dyn Metric) -> &Density {
        self.density.get_or_init(|| {
            let mut heaviest = self.shares.clone();
            heaviest.sort_by(|a, b| b.1.total_cmp(&a.1));
            heaviest.truncate(BLURRED);
            heaviest.shrink_to_fit();
            let near = metric.blurred(Profile::standard(), &heaviest);
            Density::of_points(metric.vertex_count(), &self.shares, 0.0)
                .combine(&near, |own, near| (1.0 - DOUBT) * own + DOUBT * near)
        })
    }
}
