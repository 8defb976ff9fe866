//! Asking a centroid of what is still possible (Onak and Parys): at most ⌊log2 n⌋ + 1 queries.

use super::oracle::{Oracle, Outcome};
use crate::spine::Centroids;

#[inline]
pub fn search(centroids: Centroids<'_>, oracle: &mut impl Oracle) -> Outcome {
    let mut centroid = centroids.first();
    loop {
        centroid = centroids.after(centroid, oracle.ask(centroid)?);
    }
}
