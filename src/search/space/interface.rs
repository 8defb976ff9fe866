//! What a search needs of its space, and what it tells the space about its queries.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use crate::search::prior::{Density, Weights};
use crate::search::query::{Answer, Reply};
use crate::search::settings::costs::Costs;
use crate::search::settings::model::Model;
use crate::tree::Vertex;

/// Its vertices are numbered from 0. A search is quick if the targets that fit an answer are a few
/// ranges of those numbers.
pub trait Space: Send + Sync {
    /// How likely each vertex is before the first query.
    fn prior(&self, model: &Model, prediction: Option<Vertex>) -> Density;

    /// All that a vertex can answer, but for a skip.
    fn answers(&self, vertex: Vertex) -> Vec<Answer<Vertex>>;

    /// What it answers if it is not wrong.
    fn truth(&self, vertex: Vertex, target: Vertex) -> Answer<Vertex>;

    /// Whether an answer is a true one, of which there may be several.
    fn is_true(&self, (vertex, answer): Reply, target: Vertex) -> bool {
        self.truth(vertex, target) == answer
    }

    /// The targets that an answer fits, as the rising numbers at which they start and stop. If the
    /// last range does not stop, the answer also fits there being no target.
    fn fits(&self, reply: Reply) -> Vec<Vertex>;

    /// The same, where only those with weight matter.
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

    /// For yes/no questions: the *top*, whose true answer is yes for every target, and a *bottom*,
    /// whose true answer is no for all but itself.
    fn ends(&self) -> Option<[Vertex; 2]>;

    /// The question whose true answer has the most entropy for its price, and that entropy. No cost
    /// counts as less than `floor`. There is none if nothing that can be asked would tell anything.
    fn best(&self, weights: &Weights, prices: &Prices, floor: f64) -> Option<(Vertex, f64)>;

    /// Possible targets that no question tells apart. If any such set has most of the weight, it is
    /// that one.
    fn alike(&self, weights: &Weights, prices: &Prices) -> Vec<Vertex>;
}

/// What is known about asking each vertex.
#[derive(Clone, Default)]
pub struct Prices {
    pub costs: Option<Arc<Costs>>,
    pub skipped: BTreeSet<Vertex>,
    pub tested: BTreeSet<Vertex>,
    /// The last of those.
    pub last: Option<Vertex>,
    /// The target must be asked in any case, so a query that hits it is as good as free.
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
