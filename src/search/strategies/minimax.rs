//! The strategy `minimax` finds every target within `c + ⌊slope · log2(d + 1)⌋` queries, with the
//! least `c` that any deterministic search of this tree from this prediction can have.
//!
//! It asks the highest candidate of a ranking (see `spine/ranking.rs`). The nearer a vertex is to the
//! prediction, the fewer queries it is allowed, and so the higher is the least rank that it may take.
//!
//! A prediction takes at most one pass over the tree. If all the vertices of a subtree have one least
//! rank, their ranks are those of the tree's free ranking raised by that much, so they are copied.

use std::ops::Range;

use super::oracle::{DirectionOracle, Outcome};
use crate::search::settings::parameters::Parameters;
use crate::spine::{FreeRanking, RankSet, Ranks, SeenBelow};
use crate::store::Tables;
use crate::tree::{Shape, Vertex};

/// The ranking for one slope and one prediction, in buffers that can serve the next.
#[derive(Default)]
pub struct Plan {
    made_for: Option<(Parameters, Vertex)>,
    /// For each distance from the prediction, the least rank of a vertex there.
    least_ranks: Vec<u8>,
    /// These are not used if all least ranks are 0, since the free ranking then serves.
    ranks: Ranks,
    /// The `c` of the guarantee.
    pub constant: u32,
}

impl Plan {
    /// Ranks the tree, unless this is the plan for these settings already.
    pub fn prepare(&mut self, tables: &Tables<'_>, parameters: Parameters, prediction: Vertex) {
        let (shape, free) = (tables.shape, tables.free_ranking());
        let before = self.made_for.replace((parameters, prediction));
        if before == self.made_for {
            return;
        } else if before.is_none_or(|(before, _)| before != parameters) {
            self.least_ranks = least_ranks(parameters, (2 * shape.height() + 1).min(shape.len()));
        }
        let least_ranks = &self.least_ranks[..];
        let visible = if least_ranks[0] == 0 {
            free.visible_from(Vertex::ROOT)
        } else {
            let rank =
                |ranks: &mut [u8]| Pass { shape, free, least_ranks, prediction, ranks }.run();
            self.ranks.fill(shape.len(), rank)
        };
        self.constant = visible.ilog2() - u32::from(least_ranks[0]) + 1;
    }

    /// Asks the candidate of the highest rank, again and again.
    pub fn search(&self, tables: &Tables<'_>, oracle: &mut impl DirectionOracle) -> Outcome {
        let ranks =
            if self.least_ranks[0] == 0 { &tables.free_ranking().ranks } else { &self.ranks };
        let with_highest = |range: Range<Vertex>| Some((ranks.highest(range.clone())?, range));
        let end = Vertex(tables.shape.len());
        // The candidates are a few ranges of vertices, each after its highest rank and vertex.
        let mut candidates = Vec::from_iter(with_highest(Vertex::ROOT..end));
        let mut narrowed = Vec::new();
        loop {
            let (_, vertex) =
                candidates.iter().map(|(highest, _)| *highest).max().unwrap_or_default();
            let answer = oracle.ask(vertex)?;
            let top = vertex.max(answer);
            let subtree = top..tables.shape.link(top).end;
            let sides = match answer > vertex {
                true => [subtree, end..end],
                false => [Vertex::ROOT..subtree.start, subtree.end..end],
            };
            for (highest, range) in candidates.drain(..) {
                for side in &sides {
                    let kept = range.start.max(side.start)..range.end.min(side.end);
                    if kept.contains(&highest.1) {
                        narrowed.push((highest, kept));
                    } else if !kept.is_empty() {
                        narrowed.extend(with_highest(kept));
                    }
                }
            }
            std::mem::swap(&mut candidates, &mut narrowed);
        }
    }
}

/// The least rank at each distance below `distances`. It falls by 1 for each further query that a
/// distance is allowed, down to 0.
fn least_ranks(parameters: Parameters, distances: u32) -> Vec<u8> {
    let (most, mut ranks) = (parameters.allowance(distances - 1), Vec::new());
    while ranks.len() < distances as usize {
        let allowance = parameters.allowance(ranks.len() as u32);
        let (mut last, mut end) = (ranks.len() as u32, distances);
        while end - last > 1 {
            let middle = last.midpoint(end);
            *(if parameters.allowance(middle) == allowance { &mut last } else { &mut end }) =
                middle;
        }
        ranks.resize(end as usize, (most - allowance) as u8);
    }
    ranks
}

/// Ranks the tree for one prediction. It goes up each long path, and ranks the side branches of a
/// vertex just before that vertex. So its stack has one entry for each long path above.
struct Pass<'a> {
    shape: Shape<'a>,
    free: &'a FreeRanking,
    least_ranks: &'a [u8],
    prediction: Vertex,
    ranks: &'a mut [u8],
}

/// A long path that is being ranked.
struct Climb {
    top: Vertex,
    /// The path's vertex that is nearest to the prediction, and its distance.
    nearest: (Vertex, u32),
    vertex: Vertex,
    /// The next child of `vertex` to rank. If it is past that vertex's subtree, there is none.
    child: Vertex,
    seen: SeenBelow,
}

impl Pass<'_> {
    /// Returns the ranks that are visible from the root.
    fn run(mut self) -> RankSet {
        let (mut climb, mut visible) = self.enter(Vertex::ROOT, 0);
        let mut waiting = Vec::new();
        loop {
            // `climb.vertex` has its rank, so its parent is next.
            if climb.vertex == climb.top {
                let Some(above) = waiting.pop() else { return visible };
                climb = above;
            } else {
                climb.vertex.0 -= 1;
                climb.child = self.shape.link(climb.vertex).second;
                climb.seen = SeenBelow::default();
            }
            climb.seen.add(visible);
            let (vertex, child) = (climb.vertex, climb.child);
            let distance = climb.nearest.1 + vertex.0.abs_diff(climb.nearest.0.0);
            if child < self.shape.link(vertex).end {
                waiting.push(Climb { child: self.shape.link(child).end, ..climb });
                (climb, visible) = self.enter(child, distance + 1);
            } else {
                visible = climb.seen.visible(self.least_ranks[distance as usize]);
                self.ranks[vertex.index()] = visible.trailing_zeros() as u8;
            }
        }
    }

    /// Starts the long path from `top`, by copying the ranks of its largest subtree that has one least
    /// rank. Also returns the ranks that are visible from there. `distance` is that of `top` from the
    /// prediction, and is not used if the prediction is under `top`.
    fn enter(&mut self, top: Vertex, mut distance: u32) -> (Climb, RankSet) {
        let Self { shape, free, least_ranks, prediction, .. } = *self;
        let (mut nearest, has_prediction) = (top, shape.is_under(prediction, top));
        if has_prediction {
            nearest = prediction;
            while shape.link(nearest).top != top {
                nearest = shape.link(shape.link(nearest).top).parent;
            }
            distance = shape.depth(prediction) - shape.depth(nearest);
        }
        let on_path = &least_ranks[distance as usize..][..=shape.reach(nearest).height as usize];
        let least = on_path[on_path.len() - 1];
        // A side branch of `nearest` may lead closer to the prediction, so that vertex is not copied.
        let skipped = usize::from(has_prediction && on_path.len() > 1);
        let steps = on_path.partition_point(|&rank| rank > least).max(skipped);
        let vertex = nearest.down(steps as u32);
        let subtree = vertex.index()..shape.link(vertex).end.index();
        let copies = self.ranks[subtree.clone()].iter_mut().zip(&free.ranks.all()[subtree]);
        copies.for_each(|(rank, free_rank)| *rank = free_rank + least);
        let (nearest, seen) = ((nearest, distance), SeenBelow::default());
        (Climb { top, nearest, vertex, child: vertex, seen }, free.visible_from(vertex) << least)
    }
}
