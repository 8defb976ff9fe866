//! A real weight for every vertex, kept as ranges of the preorder on which it is constant. All
//! work is in proportion to the ranges, however many vertices they hold.

use std::ops::Range;

use crate::search::weighted::{Profile, blur};
use crate::tree::{Shape, Vertex};

/// Where each range starts, and the weight of each vertex in it. The first starts at the root, and
/// a last one without vertices marks the end of the tree.
#[derive(Clone)]
pub struct Density(Vec<(Vertex, f64)>);

impl Density {
    /// From the starts of ranges in rising order. Of several with one start, the last counts.
    pub fn new(shape: &Shape<'_>, ranges: impl IntoIterator<Item = (Vertex, f64)>) -> Self {
        let (mut kept, end) = (Vec::<(Vertex, f64)>::new(), Vertex(shape.len()));
        for (start, each) in ranges.into_iter().filter(|range| range.0 < end) {
            kept.pop_if(|last| last.0 == start);
            if kept.last().is_none_or(|last| last.1 != each) {
                kept.push((start, each));
            }
        }
        kept.push((end, 0.0));
        Self(kept)
    }

    /// An equal share of `total` for every vertex.
    pub fn even(shape: &Shape<'_>, total: f64) -> Self {
        Self::new(shape, [(Vertex::ROOT, total / f64::from(shape.len()))])
    }

    /// The weights of some vertices, in rising order, and `rest` for every other. The weights of a
    /// vertex that comes several times are added.
    pub fn of_points(shape: &Shape<'_>, points: &[(Vertex, f64)], rest: f64) -> Self {
        let ranges = points.chunk_by(|a, b| a.0 == b.0).flat_map(|same| {
            [(same[0].0, same.iter().map(|point| point.1).sum()), (same[0].0.down(1), rest)]
        });
        Self::new(shape, [(Vertex::ROOT, rest)].into_iter().chain(ranges))
    }

    /// Guesses, each spread over the distances around it by `profile`. No vertex is left without
    /// weight, and the weights sum to 1.
    pub fn blurred(shape: &Shape<'_>, profile: &Profile, guesses: &[(Vertex, f64)]) -> Self {
        let total: f64 = guesses.iter().map(|guess| guess.1).sum();
        let shares: Vec<_> =
            guesses.iter().map(|&(guess, weight)| (guess, weight / total)).collect();
        let weights = blur(shape, profile, &shares);
        Self::new(shape, weights.ranges().map(|(range, each)| (range.start, each as f64)))
            .with_total(1.0)
    }

    /// The ranges on which both are constant, with the weight in each.
    pub fn zip(&self, other: &Self) -> impl Iterator<Item = (Range<Vertex>, f64, f64)> + Clone {
        let (mut own, mut theirs) = (&self.0[..], &other.0[..]);
        std::iter::from_fn(move || {
            let (&[a, after_a], &[b, after_b]) = (own.first_chunk()?, theirs.first_chunk()?);
            let end = after_a.0.min(after_b.0);
            own = &own[usize::from(after_a.0 == end)..];
            theirs = &theirs[usize::from(after_b.0 == end)..];
            Some((a.0.max(b.0)..end, a.1, b.1))
        })
    }

    pub fn combine(&self, shape: &Shape<'_>, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self::new(shape, self.zip(other).map(|(range, a, b)| (range.start, f(a, b))))
    }

    /// Scales the weights to this sum.
    pub fn with_total(mut self, total: f64) -> Self {
        let sum: f64 =
            self.0.windows(2).map(|two| two[0].1 * f64::from(two[1].0.0 - two[0].0.0)).sum();
        self.0.iter_mut().for_each(|range| range.1 *= total / sum);
        self
    }
}
