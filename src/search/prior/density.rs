//! A real weight for every vertex, kept as ranges of the preorder on which it is constant. All
//! work is in proportion to the ranges, however many vertices they hold.

use std::ops::Range;

use crate::tree::Vertex;

/// Where each range starts, and the weight of each vertex in it. The first starts at the root, and
/// a last one without vertices marks the end of the tree.
#[derive(Clone)]
pub struct Density(Vec<(Vertex, f64)>);

impl Density {
    /// From the starts of ranges in rising order. Of several with one start, the last counts.
    pub fn new(vertices: u32, ranges: impl IntoIterator<Item = (Vertex, f64)>) -> Self {
        let (mut kept, end) = (Vec::<(Vertex, f64)>::new(), Vertex(vertices));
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
    pub fn even(vertices: u32, total: f64) -> Self {
        Self::new(vertices, [(Vertex::ROOT, total / f64::from(vertices))])
    }

    /// The weights of some vertices, in rising order, and `rest` for every other. The weights of a
    /// vertex that comes several times are added.
    pub fn of_points(vertices: u32, points: &[(Vertex, f64)], rest: f64) -> Self {
        let ranges = points.chunk_by(|a, b| a.0 == b.0).flat_map(|same| {
            [(same[0].0, same.iter().map(|point| point.1).sum()), (same[0].0.down(1), rest)]
        });
        Self::new(vertices, [(Vertex::ROOT, rest)].into_iter().chain(ranges))
    }

    /// Calls `each` on the ranges on which both are constant, with the weight in each. With
    /// `skips`, a range on which `other` is 0 comes whole, however this density varies in it.
    #[inline]
    pub fn zip(&self, other: &Self, skips: bool, mut each: impl FnMut(Range<Vertex>, f64, f64)) {
        let mut own = &self.0[..];
        for two in other.0.windows(2) {
            let ((mut start, theirs), end) = (two[0], two[1].0);
            if skips && theirs == 0.0 {
                each(start..end, 0.0, 0.0);
                (start, own) = (end, &own[own.partition_point(|range| range.0 <= end) - 1..]);
            }
            // Where this density has many ranges, nearly all lie wholly within one of the other's.
            while let [(_, weight), (next, _), ..] = *own
                && next <= end
            {
                each(start..next, weight, theirs);
                (start, own) = (next, &own[1..]);
            }
            if start < end {
                each(start..end, own[0].1, theirs);
            }
        }
    }

    pub fn combine(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let mut ranges = Vec::new();
        self.zip(other, false, |range, a, b| ranges.push((range.start, f(a, b))));
        Self::new(self.vertices(), ranges)
    }

    /// 1 wherever this has weight.
    pub fn support(&self) -> Self {
        let runs = self.0.chunk_by(|a, b| (a.1 > 0.0) == (b.1 > 0.0));
        Self::new(self.vertices(), runs.map(|run| (run[0].0, f64::from(run[0].1 > 0.0))))
    }

    pub fn vertices(&self) -> u32 {
        self.0[self.0.len() - 1].0.0
    }

    pub fn total(&self) -> f64 {
        self.0.windows(2).map(|two| two[0].1 * f64::from(two[1].0.0 - two[0].0.0)).sum()
    }

    /// Scales the weights to this sum.
    pub fn with_total(mut self, total: f64) -> Self {
        let sum = self.total();
        self.0.iter_mut().for_each(|range| range.1 *= total / sum);
        self
    }
}
