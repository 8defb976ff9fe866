//! The strategy `centroid` (Onak and Parys) asks a centroid of the vertices that are still
//! possible, and takes at most ⌊log2 n⌋ + 1 queries. The centroids were computed with the tree.

use super::oracle::{DirectionOracle, Outcome};
use crate::spine::Centroids;

#[inline]
pub fn search(centroids: Centroids<'_>, oracle: &mut impl DirectionOracle) -> Outcome {
    let mut centroid = centroids.first();
    loop {
        centroid = centroids.after(centroid, oracle.ask(centroid)?);
    }
}
