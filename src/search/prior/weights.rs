//! Integer vertex weights that are constant on ranges of the preorder, and their weighted centroid.
//!
//! Each range keeps the sum of the weights before it. A subtree is a range too, so its weight is
//! the difference of two prefix sums, each found by a binary search of the ranges.

use std::ops::Range;

use crate::tree::{Shape, Vertex};

/// A change in the weight of every vertex numbered `from` or higher. It is added with wrapping, so
/// it may stand for a negative number.
#[derive(Clone, Copy)]
pub struct WeightChange {
    from: Vertex,
    change: u64,
}

impl WeightChange {
    pub fn new(from: Vertex, change: u64) -> Self {
        Self { from, change }
    }

    fn add(&mut self, change: u64) {
        self.change = self.change.wrapping_add(change);
    }

    /// Sorts the changes by vertex, and adds up those at the same vertex.
    pub fn merge(steps: &mut Vec<Self>) {
        steps.sort_unstable_by_key(|step| step.from);
        steps.dedup_by(|later, kept| {
            let is_same_vertex = later.from == kept.from;
            if is_same_vertex {
                kept.add(later.change);
            }
            is_same_vertex
        });
    }
}

/// Consecutive vertices that all have the weight `each`. A piece ends where the next one starts.
#[derive(Clone, Copy)]
struct Piece {
    start: Vertex,
    each: u64,
    /// The weight of all the vertices before `start`.
    before: u64,
}

impl Piece {
    #[inline]
    fn before(&self, vertex: Vertex) -> u64 {
        self.before + self.each * u64::from(vertex.0 - self.start.0)
    }

    /// The deepest vertex whose subtree weighs more than `half`, in a part of a long path that lies
    /// within this piece. The first vertex of that part must be such a vertex. `later` has the
    /// pieces in which the subtrees end.
    #[inline]
    fn deepest_heavy(
        &self,
        Range { start: mut found, mut end }: Range<Vertex>,
        half: u64,
        shape: &Shape<'_>,
        mut later: &[Piece],
    ) -> Vertex {
        // Going down the path, `weight_to_end` never rises, and it falls little where the side
        // branches are light. So its value at a vertex above the answer limits how deep the answer
        // can be, and its value at a vertex below limits how high.
        while end.0 - found.0 > 16 && self.each > 0 {
            let (first, length) = (self.before(found), end.0 - found.0);
            let steps = |vertex: Vertex| {
                (weight_to_end(shape, later, vertex).1.saturating_sub(first + half + 1) / self.each)
                    .min(u64::from(length - 1))
            };
            let lowest = found.down(steps(found) as u32);
            (found, end) = (found.down(steps(lowest) as u32), lowest.down(1));
            if end.0 - found.0 > length / 4 {
                break;
            }
        }
        // The binary search probes multiples of powers of two, since earlier searches have left
        // those vertices in the cache.
        let mut last = end.0 - 1;
        while found.0 < last {
            let step = 1 << (found.0 ^ last).ilog2();
            let probe = Vertex(last & !(step - 1));
            for offset in [step / 2, step / 4, step / 4 * 3] {
                shape.prefetch_link(Vertex(probe.0 - offset));
                shape.prefetch_link(Vertex(probe.0 + offset));
            }
            let (index, weight) = weight_to_end(shape, later, probe);
            let is_heavy = weight - self.before(probe) > half;
            later = std::hint::select_unpredictable(is_heavy, &later[..=index], &later[index..]);
            (found, last) =
                std::hint::select_unpredictable(is_heavy, (probe, last), (found, probe.0 - 1));
        }
        found
    }

    fn rest_from(&self, start: Vertex) -> Self {
        Self { start, each: self.each, before: self.before(start) }
    }
}

/// The weights of the vertices that may still be the target. All other vertices weigh 0.
#[derive(Clone, Default)]
pub struct Weights {
    /// The pieces cover one subtree. The last is a sentinel of weight 0, which marks the end.
    pieces: Vec<Piece>,
}

/// The index of the piece that contains `vertex`. The vertex must not come before the first piece.
#[inline]
fn find(pieces: &[Piece], vertex: Vertex) -> usize {
    pieces.partition_point(|piece| piece.start <= vertex) - 1
}

/// The index of the piece in which the subtree of `vertex` ends, and the weight of all the vertices
/// before that end.
#[inline]
fn weight_to_end(shape: &Shape<'_>, pieces: &[Piece], vertex: Vertex) -> (usize, u64) {
    let end = shape.link(vertex).end;
    let index = find(pieces, end);
    (index, pieces[index].before(end))
}

impl Weights {
    /// As [`set`](Self::set), from changes in any order.
    pub fn of_changes(mut steps: Vec<WeightChange>) -> Self {
        let mut weights = Self::default();
        WeightChange::merge(&mut steps);
        weights.set(&steps);
        weights
    }

    /// Sets the weights to the running sum of `steps`. These must be in vertex order, starting at
    /// the root and ending just past the last vertex.
    pub fn set(&mut self, steps: &[WeightChange]) {
        let mut last = Piece { start: Vertex::ROOT, each: 0, before: 0 };
        self.pieces.clear();
        self.pieces.extend(steps.iter().map(move |step| {
            last = Piece { each: last.each.wrapping_add(step.change), ..last.rest_from(step.from) };
            last
        }));
    }

    pub fn clear(&mut self) {
        self.pieces.clear();
    }

    /// Gives the weight `each` to every vertex from `start` up to the next call's `start`. The
    /// first call must start at the root, and the last just past the last vertex.
    #[inline]
    pub fn push(&mut self, start: Vertex, each: u64) {
        let before = self.pieces.last().map_or(0, |last| last.before(start));
        self.pieces.push(Piece { start, each, before });
    }

    /// The ranges of constant weight, each with the weight of one vertex in it.
    pub fn ranges(&self) -> impl Iterator<Item = (Range<Vertex>, u64)> {
        self.pieces.windows(2).map(|two| (two[0].start..two[1].start, two[0].each))
    }

    pub fn total(&self) -> u64 {
        self.pieces[self.pieces.len() - 1].before - self.pieces[0].before
    }

    pub fn of_vertex(&self, vertex: Vertex) -> u64 {
        self.pieces[find(&self.pieces, vertex)].each
    }

    pub fn of_range(&self, Range { start, end }: Range<Vertex>) -> u64 {
        let first = find(&self.pieces, start);
        let rest = &self.pieces[first..];
        let is_within = rest.get(1).is_none_or(|next| end <= next.start);
        rest[if is_within { 0 } else { find(rest, end) }].before(end) - rest[0].before(start)
    }

    pub fn of_subtree(&self, shape: &Shape<'_>, top: Vertex) -> u64 {
        self.of_range(top..shape.link(top).end)
    }

    /// The deepest vertex whose subtree has more than half of the weight.
    pub fn centroid(&self, shape: &Shape<'_>) -> Vertex {
        let pieces = &self.pieces[..];
        let half = self.total() / 2;
        // Such a subtree is a range with more than half of the weight, so it contains the weighted
        // median of the preorder. The centroid is therefore the median or one of its ancestors.
        let middle = pieces[0].before + half;
        let index = pieces.partition_point(|piece| piece.before <= middle) - 1;
        let median =
            pieces[index].start.down(((middle - pieces[index].before) / pieces[index].each) as u32);
        let (earlier, later) = (&pieces[..=index], &pieces[index..]);
        let is_heavy =
            |vertex: Vertex, before: u64| weight_to_end(shape, later, vertex).1 - before > half;

        // Climb from the median one long path at a time, until a path's top has more than half of
        // the weight. Then search down that path: first for the piece, then for the vertex.
        let mut low = median;
        let (top, first) = loop {
            // The root's long path has much of a deep tree, and is known without a read of memory.
            let top = if low.0 <= shape.height() { Vertex::ROOT } else { shape.link(low).top };
            let top = top.max(pieces[0].start);
            let first = find(earlier, top);
            if is_heavy(top, earlier[first].before(top)) {
                break (top, first);
            }
            low = shape.link(top).parent;
        };
        let on_path = &earlier[first + 1..=find(earlier, low)];
        let heavy = on_path.partition_point(|piece| is_heavy(piece.start, piece.before));
        let piece = &earlier[first + heavy];
        let end = on_path.get(heavy).map_or(low.down(1), |next| next.start);
        piece.deepest_heavy(top.max(piece.start)..end, half, shape, later)
    }

    /// Sets `self` to the weights of `wider` that remain when a query at `vertex` points to its
    /// neighbour `answer`.
    pub fn narrow(&mut self, shape: &Shape<'_>, wider: &Self, vertex: Vertex, answer: Vertex) {
        let (start, pieces) = (vertex.max(answer), &wider.pieces[..]);
        let end = shape.link(start).end;
        let (first, last) = (find(pieces, start), find(pieces, end));
        let (opening, closing) = (pieces[first].rest_from(start), pieces[last].rest_from(end));
        self.pieces.clear();
        if answer > vertex {
            self.pieces.push(opening);
            self.pieces.extend_from_slice(&pieces[first + 1..=last]);
            self.pieces.push(Piece { each: 0, ..closing });
        } else {
            self.pieces.extend_from_slice(&pieces[..=first]);
            self.pieces.push(Piece { each: 0, ..opening });
            let removed = closing.before - opening.before;
            let lowered = |piece: &Piece| Piece { before: piece.before - removed, ..*piece };
            self.pieces.push(lowered(&closing));
            self.pieces.extend(pieces[last + 1..].iter().map(lowered));
        }
    }
}
