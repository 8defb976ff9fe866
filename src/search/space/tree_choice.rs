//! Finds the question in a tree with the most entropy for its cost, by branch and bound.
//!
//! A question's *score* is the entropy of its true answer, divided by its price. A *stretch* is a
//! part of a long path (see `tree`) with all the branches that hang from it. Four prefix sums and
//! two range minima bound the score of every question in a stretch, so only the few stretches that
//! could beat the best so far are ever opened.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::interface::Prices;
use super::skips::likely_skips;
use crate::search::prior::Weights;
use crate::search::query::Question;
use crate::tree::{Shape, Vertex};

/// The bound assumes two answers, but a direction can have more. So in a search by directions, a
/// stretch with more than `1 / HEAVY` of the weight is always opened.
const HEAVY: u64 = 16;

/// The working state for choosing one question.
struct TreeChoice<'a> {
    shape: Shape<'a>,
    question: Question,
    belief: &'a Weights,
    prices: &'a Prices,
    floor: f64,
    total: u64,
    likely_skips: Vec<(Range<Vertex>, f64)>,
    /// A vertex is asked only if no answer would leave more than this weight. For directions at
    /// equal prices, that is two thirds of the total, which a centroid always meets and which
    /// bounds the number of queries. Otherwise it is the total.
    most_left: u64,
    /// The best question so far, with its entropy.
    best: Option<(Vertex, f64)>,
    /// The entropy of `best`, divided by its price.
    score: f64,
    /// The stretches still to open: the bound on the score, and the first and last vertex on the
    /// path. The bound is stored as its bits, which sort as positive floats do.
    stretches: BinaryHeap<(u64, Vertex, Vertex)>,
}

pub fn best(
    shape: Shape<'_>,
    question: Question,
    belief: &Weights,
    prices: &Prices,
    floor: f64,
) -> Option<(Vertex, f64)> {
    let (total, is_bounded) =
        (belief.total(), question == Question::Direction && prices.are_even());
    let mut choice = TreeChoice {
        shape,
        question,
        belief,
        prices,
        floor,
        total,
        likely_skips: likely_skips(&prices.skipped, &prices.tested, |vertex| {
            shape.link(vertex).top..vertex.down(shape.reach(vertex).height + 1)
        }),
        most_left: if is_bounded { total / 3 * 2 } else { total },
        best: None,
        score: 0.0,
        stretches: BinaryHeap::new(),
    };
    choice.queue_branch(Vertex::ROOT);
    while let Some((bound, first, last)) = choice.stretches.pop()
        && f64::from_bits(bound) > choice.score
    {
        choice.open(first, last);
    }
    choice.best
}

impl TreeChoice<'_> {
    fn under(&self, top: Vertex) -> u64 {
        self.belief.of_subtree(&self.shape, top)
    }

    /// The weight of the subtree of the next vertex down the long path.
    fn below(&self, vertex: Vertex) -> u64 {
        self.belief.of_range(vertex.down(1)..self.shape.link(vertex).second)
    }

    fn least_cost(&self, range: Range<Vertex>) -> f64 {
        self.prices.least(range).max(self.floor)
    }

    /// What an answer with this weight adds to the entropy.
    fn surprise(&self, weight: u64) -> f64 {
        let share = weight as f64 / self.total as f64;
        if weight == 0 { 0.0 } else { -share * libm::log2(share) }
    }

    /// The greatest entropy of a question with two answers, if the weight of one answer is between
    /// `low` and `high`.
    fn best_split(&self, low: u64, high: u64) -> f64 {
        let weight = (self.total / 2).clamp(low, high);
        self.surprise(weight) + self.surprise(self.total - weight)
    }

    /// A lower bound on the price of any vertex in a part of a long path, allowing for likely
    /// skips.
    fn price(&self, path: Range<Vertex>) -> f64 {
        let covering = self
            .likely_skips
            .iter()
            .filter(|(range, _)| range.start <= path.start && path.end <= range.end);
        covering.map(|suspect| suspect.1).fold(1.0, f64::max) * self.least_cost(path)
    }

    fn queue_branch(&mut self, top: Vertex) {
        self.queue(top, top.down(self.shape.reach(top).height));
    }

    fn queue(&mut self, first: Vertex, last: Vertex) {
        let Self { shape, belief, question, .. } = *self;
        let (whole, below) = (self.under(first), self.below(last));
        if below.max(self.total - whole) > self.most_left {
            return;
        }
        let branches = shape.link(last).second..shape.link(first).end;
        let bound = if question == Question::Direction && whole - below > self.total / HEAVY {
            f64::INFINITY
        } else {
            let on_path = self.best_split(below, whole) / self.price(first..last.down(1));
            let off_path = self.best_split(0, belief.of_range(branches.clone()));
            on_path.max(off_path / self.least_cost(branches))
        };
        if bound > self.score {
            self.stretches.push((bound.to_bits(), first, last));
        }
    }

    /// Tries one vertex of a stretch, and queues the parts that are left.
    fn open(&mut self, first: Vertex, last: Vertex) {
        let shape = self.shape;
        let (whole, below, half) = (self.under(first), self.below(last), self.total / 2);
        let split = if (below..whole).contains(&half) { half } else { below.midpoint(whole) };
        // A binary search finds the deepest vertex whose subtree weighs more than `split`.
        let (mut pivot, mut end) = (first, last.down(1));
        while end.0 - pivot.0 > 1 {
            let middle = Vertex(pivot.0.midpoint(end.0));
            if self.under(middle) > split { pivot = middle } else { end = middle }
        }
        self.consider(pivot);
        if pivot > first {
            self.queue(first, Vertex(pivot.0 - 1));
        }
        if pivot < last {
            self.queue(pivot.down(1), last);
        }
        // A vertex may have a million leaves as children. Once one branch proves too light to beat
        // the best score, every branch that is no heavier is passed over at once.
        let link = shape.link(pivot);
        let (cheapest, mut too_light) = (self.least_cost(link.second..link.end), 0);
        for child in shape.siblings(link.second, link.end) {
            match self.under(child) {
                weight if weight <= too_light => {}
                weight
                    if weight <= self.total / HEAVY
                        && self.best_split(0, weight) / cheapest <= self.score =>
                {
                    too_light = weight;
                }
                _ if shape.size(child) == 1 => self.consider(child),
                _ => self.queue_branch(child),
            }
        }
    }

    fn consider(&mut self, vertex: Vertex) {
        let total = self.total;
        let mut price = self.price(vertex..vertex.down(1));
        if price.is_infinite() || self.prices.skipped.contains(&vertex) {
            return;
        }
        let under = self.under(vertex);
        let mut entropy = self.surprise(total - under);
        if self.question == Question::Under {
            entropy += self.surprise(under);
        } else {
            let (vertex_weight, mut last) = (self.belief.of_vertex(vertex), (0, 0.0));
            for weight in self.shape.children(vertex).map(|child| self.under(child)) {
                if weight > self.most_left {
                    return;
                } else if weight != last.0 {
                    last = (weight, self.surprise(weight));
                }
                entropy += last.1;
            }
            entropy += self.surprise(vertex_weight);
            if self.prices.rewards_hits {
                price *= (total - vertex_weight) as f64 / total as f64;
            }
        }
        if total - under <= self.most_left && entropy / price > self.score {
            (self.best, self.score) = (Some((vertex, entropy)), entropy / price);
        }
    }
}
