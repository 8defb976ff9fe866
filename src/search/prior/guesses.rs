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

#[derive(Clone)]
pub struct Guesses {
    /// Each guess with its share of the weight, sorted by vertex. The shares are positive, and sum
    /// to 1.
    pub shares: Vec<(Vertex, f64)>,
    /// A hash of the guesses that does not depend on their order.
    pub fingerprint: u64,
    /// The vertices in the order in which they were given, which breaks ties in `ranked`.
    listed: Vec<Vertex>,
    ranked: OnceLock<Vec<(u32, f64)>>,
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
        let listed = shares.iter().map(|guess| guess.0).collect();
        // Sorting first keeps the order of the user's rows from changing how the sum rounds.
        shares.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let largest = shares.iter().map(|guess| guess.1).reduce(f64::max);
        let largest =
            largest.ok_or_else(|| Error::Invalid("the prior has no positive weight".into()))?;
        let total: f64 = shares.iter().map(|guess| guess.1 / largest).sum();
        shares.iter_mut().for_each(|guess| guess.1 = guess.1 / largest / total);
        Ok(Self { shares, fingerprint, listed, ranked: OnceLock::new(), density: OnceLock::new() })
    }

    /// Each distinct vertex by its number, with its share. The heaviest comes first, and those of
    /// equal weight are in the order in which they were given.
    pub fn ranked(&self) -> &[(u32, f64)] {
        self.ranked.get_or_init(|| {
            let mut is_taken = vec![false; self.shares.len()];
            let with_share = |&vertex: &Vertex| {
                let first = self.shares.partition_point(|guess| guess.0 < vertex);
                let same = self.shares[first..].iter().take_while(|guess| guess.0 == vertex);
                let is_new = !std::mem::replace(&mut is_taken[first], true);
                is_new.then(|| (vertex.0, same.map(|guess| guess.1).sum::<f64>()))
            };
            let mut ranked = Vec::from_iter(self.listed.iter().filter_map(with_share));
            ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
            ranked
        })
    }

    pub fn heaviest(&self) -> Vertex {
        Vertex(self.ranked()[0].0)
    }

    /// The entropy of the shares, in bits.
    pub fn entropy(&self) -> f64 {
        let weighty = self.ranked().iter().filter(|guess| guess.1 > 0.0);
        weighty.fold(0.0, |bits, &(_, share)| bits - share * libm::log2(share)).max(0.0)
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
