//! A prior that the user gives: some vertices, each with a weight.

use std::sync::OnceLock;

use twox_hash::XxHash3_64;

use super::{Density, Metric, Profile};
use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

/// The share of the prior that is spread around the guesses, in case the target is only near one.
const DOUBT: f64 = 1.0 / 16.0;

/// The `DOUBT` share is spread around at most this many guesses, the heaviest ones.
const BLURRED: usize = 256;

pub struct Guesses {
    /// Each guess with its share of the weight, sorted by vertex. The shares are positive, and sum
    /// to 1.
    pub shares: Vec<(Vertex, f64)>,
    /// A hash of the guesses that does not depend on their order.
    pub fingerprint: u64,
    density: OnceLock<Density>,
}

impl Guesses {
    /// Checks that the weight of one guess is finite and not negative.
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
        // Sorting first keeps the order of the user's rows from changing how the sum rounds.
        shares.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let largest = shares.iter().map(|guess| guess.1).reduce(f64::max);
        let largest =
            largest.ok_or_else(|| Error::Invalid("the prior has no positive weight".into()))?;
        let total: f64 = shares.iter().map(|guess| guess.1 / largest).sum();
        shares.iter_mut().for_each(|guess| guess.1 = guess.1 / largest / total);
        Ok(Self { shares, fingerprint, density: OnceLock::new() })
    }

    /// The prior that the guesses give. Most of it lies on the guesses themselves, and the `DOUBT`
    /// share on the vertices around them. It is computed on the first call.
    pub fn density(&self, metric: &dyn Metric) -> &Density {
        self.density.get_or_init(|| {
            let mut heaviest = self.shares.clone();
            heaviest.sort_by(|a, b| b.1.total_cmp(&a.1));
            heaviest.truncate(BLURRED);
            heaviest.shrink_to_fit();
            let near = metric.blurred(Profile::standard(), &heaviest);
            Density::of_points(metric.vertex_count(), &self.shares, 0.0)
                .combine(&near, |exact, near| (1.0 - DOUBT) * exact + DOUBT * near)
        })
    }
}
