//! Finding the question that promises most for its cost, by branch and bound.
//!
//! A question promises the entropy of its true answer. A *stretch* is a part of a long path with
//! all that hangs from it. Four prefix sums and two range minima bound what any question in it can
//! promise, so only the few stretches that could beat the best so far are ever opened.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::interface::Prices;
use super::skips::suspects;
use crate::search::prior::Weights;
use crate::search::query::Question;
use crate::tree::{Shape, Vertex};

/// A direction has more than two answers, which the bound does not allow for. So a stretch that has
/// more than one part in this many of the weight is always opened.
const HEAVY: u64 = 16;

/// The work of one choice.
struct Choice<'a> {
    shape: Shape<'a>,
    question: Question,
    belief: &'a Weights,
    prices: &'a Prices,
    floor: f64,
    total: u64,
    suspects: Vec<(Range<Vertex>, f64)>,
    /// Only a direction that leaves at most this weight is asked. Where any vertex can be asked at
    /// one price, that is two thirds, which a centroid meets, and which bounds the queries.
    most_left: u64,
    /// With its entropy.
    best: Option<(Vertex, f64)>,
    /// What the best promises for its cost.
    score: f64,
    /// By their bounds' bits, which order positive numbers rightly; then their first and last.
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
    let mut choice = Choice {
        shape,
        question,
        belief,
        prices,
        floor,
        total,
        suspects: suspects(&prices.skipped, &prices.tested, |vertex| {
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

impl Choice<'_> {
    fn under(&self, top: Vertex) -> u64 {
        self.belief.of_subtree(&self.shape, top)
    }

    /// The weight further down the long path.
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

    /// The most entropy of a question with two answers, one of which weighs from `low` to `high`.
    fn best_split(&self, low: u64, high: u64) -> f64 {
        let weight = (self.total / 2).clamp(low, high);
        self.surprise(weight) + self.surprise(self.total - weight)
    }

    /// The least cost on a part of a long path, allowing for likely skips.
    fn price(&self, path: Range<Vertex>) -> f64 {
        let covering = self
            .suspects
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
        // The deepest vertex whose subtree weighs more than that.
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
        // A hub may have a million leaves. Once one branch proves too light, so is any no heavier.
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
            let (own, mut last) = (self.belief.of_vertex(vertex), (0, 0.0));
            for weight in self.shape.children(vertex).map(|child| self.under(child)) {
                if weight > self.most_left {
                    return;
                } else if weight != last.0 {
                    last = (weight, self.surprise(weight));
                }
                entropy += last.1;
            }
            entropy += self.surprise(own);
            if self.prices.rewards_hits {
                price *= (total - own) as f64 / total as f64;
            }
        }
        if total - under <= self.most_left && entropy / price > self.score {
            (self.best, self.score) = (Some((vertex, entropy)), entropy / price);
        }
    }
}
