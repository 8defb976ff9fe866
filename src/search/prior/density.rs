//! A real weight for every vertex, stored as the ranges of vertex numbers on which the weight is
//! constant. Every operation takes time in proportion to the number of ranges, however many
//! vertices they hold.

use std::ops::Range;

use crate::tree::Vertex;

/// The first vertex of each range, and the weight of each vertex in that range. The first range
/// starts at the root. The last entry is a sentinel, whose start is the number of vertices.
#[derive(Clone)]
pub struct Density(Vec<(Vertex, f64)>);

impl Density {
    /// Takes the start of each range, in rising order, with the weight of a vertex in it. If
    /// several ranges have the same start, the last of them counts.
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

    /// Gives the vertices in `points` their weights, and every other vertex the weight `rest`.
    /// `points` must be sorted by vertex. If a vertex is listed several times, its weights are
    /// added.
    pub fn of_points(vertices: u32, points: &[(Vertex, f64)], rest: f64) -> Self {
        let ranges = points.chunk_by(|a, b| a.0 == b.0).flat_map(|same| {
            [(same[0].0, same.iter().map(|point| point.1).sum()), (same[0].0.down(1), rest)]
        });
        Self::new(vertices, [(Vertex::ROOT, rest)].into_iter().chain(ranges))
    }

    /// Calls `each` for every range on which both densities are constant, with the weight of a
    /// vertex in `self` and in `other`. With `skips_zeros`, a range on which `other` is 0 is passed
    /// in one call with both weights 0, however `self` varies within it.
    #[inline]
    pub fn zip(
        &self,
        other: &Self,
        skips_zeros: bool,
        mut each: impl FnMut(Range<Vertex>, f64, f64),
    ) {
        let mut remaining = &self.0[..];
        for two in other.0.windows(2) {
            let ((mut start, theirs), end) = (two[0], two[1].0);
            if skips_zeros && theirs == 0.0 {
                each(start..end, 0.0, 0.0);
                (start, remaining) =
                    (end, &remaining[remaining.partition_point(|range| range.0 <= end) - 1..]);
            }
            // If `self` has many ranges, nearly all of them lie wholly within one range of `other`,
            // so this loop does most of the work.
            while let [(_, weight), (next, _), ..] = *remaining
                && next <= end
            {
                each(start..next, weight, theirs);
                (start, remaining) = (next, &remaining[1..]);
            }
            if start < end {
                each(start..end, remaining[0].1, theirs);
            }
        }
    }

    /// Applies `f` to the two weights of each vertex.
    pub fn combine(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let mut ranges = Vec::new();
        self.zip(other, false, |range, a, b| ranges.push((range.start, f(a, b))));
        Self::new(self.vertices(), ranges)
    }

    /// The density that is 1 at each vertex with a positive weight, and 0 elsewhere.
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
