//! One search for every kind of oracle: keep a belief, ask the question that promises most for its
//! cost, and multiply each vertex's weight by the chance of the answer.
//!
//! The prior and the chance of the answers are both constant on ranges of the preorder. So a step
//! takes time for those ranges, and not for the `n` vertices.

mod choose;
mod evidence;
mod noise;
mod skips;

use std::sync::Arc;

use super::answer::{Answer, Question, Reply, Side};
use super::costs::Costs;
use super::model::Model;
use super::prior::Density;
use super::weighted::Weights;
use crate::tree::{Shape, Vertex};
use choose::Chooser;
use evidence::Evidence;
use noise::Noise;
use skips::Skips;

/// The belief's weights are integers with about this sum, so that sums of them are exact.
const WHOLE: f64 = (1u64 << 61) as f64;

/// What a search does next.
#[derive(Clone)]
pub enum Step {
    Ask(Vertex),
    Found(Vertex),
    /// No vertex that can be asked tells these apart.
    Tied(Vec<Vertex>),
}

#[derive(Clone)]
pub struct Bayes {
    question: Question,
    /// The probability at which to stop.
    threshold: Option<f64>,
    /// The search ends only when the target has answered that it is the target.
    confirms: bool,
    costs: Option<Arc<Costs>>,
    prior: Arc<Density>,
    noise: Option<Noise>,
    evidence: Evidence,
    skips: Skips,
    /// As of the last call of `decide`, like the next two.
    pub belief: Weights,
    /// The first of the heaviest vertices, and its weight.
    pub likeliest: (Vertex, u64),
    /// The vertices that have any weight.
    pub candidates: u32,
}

impl Bayes {
    pub fn new(model: &Model, prior: Arc<Density>, confirms: bool) -> Self {
        let threshold = model.threshold();
        Self {
            question: model.question,
            threshold,
            confirms: confirms && model.question == Question::Direction && threshold.is_none(),
            costs: model.costs.clone(),
            prior,
            noise: model.error_rate.filter(|_| model.is_noisy()).map(Noise::new),
            evidence: Evidence::default(),
            skips: Skips::default(),
            belief: Weights::default(),
            likeliest: (Vertex::ROOT, 0),
            candidates: 0,
        }
    }

    /// Bisection, which is `centroid` for yes/no questions.
    pub fn halving(shape: &Shape<'_>) -> Self {
        let model = Model { question: Question::Under, ..Model::default() };
        Self::new(&model, Density::even(shape, 1.0).into(), false)
    }

    /// Whether some target would still be possible after an answer with this side.
    pub fn admits(&self, shape: &Shape<'_>, side: &Side) -> bool {
        self.noise.is_some() || self.evidence.leaves_some(shape, side)
    }

    /// Takes an answer at any vertex, which it must admit.
    pub fn tell(&mut self, shape: &Shape<'_>, (vertex, answer): Reply) {
        let Some(side) = Side::of(shape, (vertex, answer)) else { return self.skips.add(vertex) };
        self.skips.add_tested(vertex);
        self.confirms &= answer != Answer::Toward(vertex);
        // A wrong direction is any of the others, of which there are as many as neighbours.
        let is_one_of_many = self.noise.is_some() && self.question == Question::Direction;
        let others = if is_one_of_many { shape.neighbours(vertex).count().max(1) } else { 1 };
        self.evidence.add(&side, answer != Answer::No, others);
    }

    /// Brings the belief up to date, and says what follows from it.
    pub fn decide(&mut self, shape: &Shape<'_>) -> Step {
        self.weigh(shape);
        let (total, (likeliest, weight)) = (self.belief.total(), self.likeliest);
        let is_enough = |weight: u64| {
            weight == total
                || self.threshold.is_some_and(|least| weight as f64 >= least * total as f64)
        };
        if is_enough(weight) {
            let asks = self.confirms && self.can_ask(likeliest);
            return if asks { Step::Ask(likeliest) } else { Step::Found(likeliest) };
        }
        if self.threshold.is_some() && (self.costs.is_some() || !self.skips.is_empty()) {
            // A connected set with most of the weight holds the centroid.
            let tied = self.tied_with(shape, self.belief.centroid(shape));
            if is_enough(tied.iter().map(|&vertex| self.belief.of_vertex(vertex)).sum()) {
                return Step::Tied(tied);
            }
        }
        let chooser = Chooser {
            shape: *shape,
            belief: &self.belief,
            question: self.question,
            rewards_hits: self.confirms,
            costs: self.costs.as_deref(),
            skips: &self.skips,
        };
        chooser.best().map_or_else(|| Step::Tied(self.tied_with(shape, likeliest)), Step::Ask)
    }

    fn weigh(&mut self, shape: &Shape<'_>) {
        let likelihood = self.evidence.likelihood(shape, self.noise.as_ref());
        let weights = self.prior.zip(&likelihood).map(|(range, prior, fit)| (range, prior * fit));
        let total: f64 = weights
            .clone()
            .map(|(range, each)| each * f64::from(range.end.0 - range.start.0))
            .sum();
        let (scale, mut likeliest, mut candidates) = (WHOLE / total, (Vertex::ROOT, 0), 0);
        let whole = weights.map(|(range, each)| {
            // Only a vertex that is ruled out has no weight.
            let each = ((each * scale) as i64 as u64).max(u64::from(each > 0.0));
            candidates += u32::from(each > 0) * (range.end.0 - range.start.0);
            if each > likeliest.1 {
                likeliest = (range.start, each);
            }
            (range.start, each)
        });
        self.belief.set_ranges(shape, whole);
        (self.likeliest, self.candidates) = (likeliest, candidates);
    }

    fn can_ask(&self, vertex: Vertex) -> bool {
        !self.skips.contains(vertex)
            && self.costs.as_ref().is_none_or(|costs| costs.of(vertex).is_finite())
    }

    /// The possible targets that would get the same answer as `start` from every vertex that can
    /// be asked.
    fn tied_with(&self, shape: &Shape<'_>, start: Vertex) -> Vec<Vertex> {
        let is_blind = |a: Vertex, b: Vertex| match self.question {
            Question::Under => !self.can_ask(a.max(b)),
            Question::Direction => !self.can_ask(a) && !self.can_ask(b),
        };
        let (mut tied, mut stack) = (Vec::new(), vec![(start, start)]);
        while let Some((vertex, from)) = stack.pop() {
            tied.extend((self.belief.of_vertex(vertex) > 0).then_some(vertex));
            let further =
                shape.neighbours(vertex).filter(|&next| next != from && is_blind(vertex, next));
            stack.extend(further.map(|next| (next, vertex)));
        }
        tied
    }
}
