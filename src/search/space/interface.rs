//! What a search needs of its space, and what it tells the space about its queries.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use crate::search::prior::{Density, Weights};
use crate::search::query::{Answer, Reply};
use crate::search::settings::costs::Costs;
use crate::search::settings::model::Model;
use crate::tree::Vertex;

/// What a search runs on. The vertices are numbered from 0, and a search is quick if the targets
/// that fit an answer form a few ranges of those numbers.
pub trait Space: Send + Sync {
    /// How likely each vertex is before the first query.
    fn prior(&self, model: &Model, prediction: Option<Vertex>) -> Density;

    /// Every answer that a vertex can give, except a skip.
    fn answers(&self, vertex: Vertex) -> Vec<Answer<Vertex>>;

    /// The answer at `vertex` of an oracle that is not wrong.
    fn truth(&self, vertex: Vertex, target: Vertex) -> Answer<Vertex>;

    /// Whether an answer is true for this target. In a graph with cycles, several answers may be.
    fn is_true(&self, (vertex, answer): Reply, target: Vertex) -> bool {
        self.truth(vertex, target) == answer
    }

    /// The targets that an answer *fits*, which are those for which it is true. They are given as
    /// the borders of ranges in rising order: start, end, start, end, and so on. If the last range
    /// has no end, the answer is also true if there is no target.
    fn fits(&self, reply: Reply) -> Vec<Vertex>;

    /// As `fits`, but the result need only be right for the vertices that have weight in
    /// `_possible`.
    fn fits_among(&self, reply: Reply, _possible: &Weights) -> Vec<Vertex> {
        self.fits(reply)
    }

    /// Each answer of a vertex, with the weight of the targets that it fits.
    fn outlook(&self, vertex: Vertex, weights: &Weights) -> Vec<(Answer<Vertex>, u64)> {
        let weight = |range: &[Vertex]| match *range {
            [start, end] => weights.of_range(start..end),
            _ => weights.total() - weights.of_range(Vertex::ROOT..range[0]),
        };
        let weighed = |answer| (answer, self.fits((vertex, answer)).chunks(2).map(weight).sum());
        self.answers(vertex).into_iter().map(weighed).collect()
    }

    /// The two *ends* of a space of yes/no questions: the *top*, whose true answer is yes for every
    /// target, and a *bottom*, whose true answer is no for every target but itself. A search by
    /// directions has none.
    fn ends(&self) -> Option<[Vertex; 2]>;

    /// The question whose true answer has the most entropy for its price, and that entropy. A cost
    /// below `floor` counts as `floor`. Returns `None` if no question that can be asked would tell
    /// anything.
    fn best(&self, weights: &Weights, prices: &Prices, floor: f64) -> Option<(Vertex, f64)>;

    /// A set of possible targets that no askable question tells apart. If such a set has most of
    /// the weight, that set is the one returned.
    fn alike(&self, weights: &Weights, prices: &Prices) -> Vec<Vertex>;
}

/// What it costs to ask each vertex, and which vertices have been skipped or have answered.
#[derive(Clone, Default)]
pub struct Prices {
    pub costs: Option<Arc<Costs>>,
    pub skipped: BTreeSet<Vertex>,
    pub tested: BTreeSet<Vertex>,
    /// The vertex that answered last, not counting skips.
    pub last: Option<Vertex>,
    /// Whether the search must ask the target before it ends. A query that hits the target is then
    /// as good as free, so likely targets get a discount.
    pub rewards_hits: bool,
}

impl Prices {
    /// Whether every vertex can be asked, at one price.
    pub fn are_even(&self) -> bool {
        self.costs.is_none() && self.skipped.is_empty()
    }

    /// The least cost in a range.
    pub fn least(&self, range: Range<Vertex>) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs.least(range))
    }

    pub fn of(&self, vertex: Vertex) -> f64 {
        self.least(vertex..vertex.down(1))
    }

    pub fn can_ask(&self, vertex: Vertex) -> bool {
        !self.skipped.contains(&vertex) && self.of(vertex).is_finite()
    }
}
