//! Finding the question in a DAG that promises most for its cost, by branch and bound.
//!
//! A question promises the entropy of its true answer, which follows from the weight below it. To
//! add that up takes a walk, but one pass bounds it for all the vertices, and on the main line of a
//! history the bounds meet. Only a vertex that could still beat the best is walked from, and each
//! walk tightens the bounds of those above and below it.

use std::collections::BinaryHeap;

use super::interface::Prices;
use super::skips::suspects;
use crate::search::prior::Weights;
use crate::tree::{Dag, Vertex};

/// No walk is made for a question that could promise at most this many times the best.
const GOOD_ENOUGH: f64 = 1.001;

/// The work of one choice. All is by place.
struct Choice<'a> {
    dag: &'a Dag,
    own: Vec<u64>,
    total: u64,
    /// The least and the most that can lie below.
    bounds: Vec<[u64; 2]>,
    prices: Vec<f64>,
    /// The top of the last walk that came by.
    walked: Vec<usize>,
}

/// A vertex that is ruled out is asked only where skips leave no other. So as a rule a search goes
/// down from one yes to the next, and ends at a real change even if there are several faults.
pub fn best(dag: &Dag, weights: &Weights, prices: Vec<f64>) -> Option<(Vertex, f64)> {
    let mut choice = Choice::new(dag, weights, prices);
    let place = choice.among(true).or_else(|| choice.among(false))?;
    Some((dag.vertices()[place], choice.entropy(place)))
}

/// The price of asking at each place. The places run along chains of commits, so runs of skips are
/// looked for in their order.
pub fn priced(dag: &Dag, prices: &Prices, floor: f64) -> Vec<f64> {
    let [skipped, tested] = [&prices.skipped, &prices.tested].map(|vertices| {
        vertices.iter().filter_map(|&own| Some(Vertex(dag.place(own)? as u32))).collect()
    });
    let mut factors = vec![1.0_f64; dag.vertices().len()];
    let whole = Vertex::ROOT..Vertex(factors.len() as u32);
    for (range, factor) in suspects(&skipped, &tested, |_| whole.clone()) {
        factors[range.start.index()..range.end.index()]
            .iter_mut()
            .for_each(|own| *own = own.max(factor));
    }
    skipped.iter().for_each(|place| factors[place.index()] = f64::INFINITY);
    let price = |(factor, &vertex): (f64, &Vertex)| factor * prices.of(vertex).max(floor);
    factors.into_iter().zip(dag.vertices()).map(price).collect()
}

impl<'a> Choice<'a> {
    fn new(dag: &'a Dag, weights: &Weights, prices: Vec<f64>) -> Self {
        let mut own = vec![0; prices.len()];
        for (range, each) in weights.ranges().filter(|range| range.1 > 0) {
            let places = (range.start.0..range.end.0).filter_map(|own| dag.place(Vertex(own)));
            places.for_each(|place| own[place] = each);
        }
        let mut before = vec![0];
        own.iter().for_each(|weight| before.push(before[before.len() - 1] + weight));
        let bounds = (0..own.len()).map(|place| dag.surely_below(place));
        let bounds = bounds.map(|sure| [before[sure.end] - before[sure.start], before[sure.end]]);
        let (total, walked) = (before[own.len()], vec![usize::MAX; own.len()]);
        let mut choice = Self { dag, bounds: bounds.collect(), own, total, prices, walked };
        choice.tighten_from(0);
        choice
    }

    /// A vertex has at least as much below it as any one of those next below, and at most their sum.
    fn tighten_from(&mut self, first: usize) {
        for place in first..self.own.len() {
            let [most, sum] = self.dag.lower(place).fold([0, 0], |[most, sum], lower| {
                let [low, high] = self.bounds[lower];
                [most.max(low), (sum + high).min(self.total)]
            });
            let ([low, high], own) = (self.bounds[place], self.own[place]);
            self.bounds[place] = [low.max(own + most), high.min(own + sum)];
        }
    }

    /// The most that the bounds allow.
    fn entropy(&self, place: usize) -> f64 {
        let [low, high] = self.bounds[place];
        let below = (self.total / 2).clamp(low, high);
        let shares = [below, self.total - below].map(|weight| weight as f64 / self.total as f64);
        if shares.contains(&0.0) {
            return 0.0;
        }
        shares.iter().map(|&share| -share * libm::log2(share)).sum()
    }

    fn score(&self, place: usize) -> f64 {
        self.entropy(place) / self.prices[place]
    }

    /// The best of the possible targets, or of the other vertices.
    fn among(&mut self, are_possible: bool) -> Option<usize> {
        let (mut best, mut most, mut open) = (None, 0.0, Vec::new());
        for place in (0..self.own.len()).filter(|&place| (self.own[place] > 0) == are_possible) {
            match (self.score(place), self.bounds[place]) {
                (score, _) if score <= most => {}
                (score, [low, high]) if low == high => (best, most) = (Some(place), score),
                // Equal bounds come in a scrambled order, so that each walk settles many others.
                (score, _) => open.push((score.to_bits(), place.reverse_bits())),
            }
        }
        let mut open = BinaryHeap::from(open);
        while let Some((bound, scrambled)) = open.pop()
            && f64::from_bits(bound) > GOOD_ENOUGH * most
        {
            let place = scrambled.reverse_bits();
            if self.score(place) > GOOD_ENOUGH * most {
                self.walk(place);
                if self.score(place) > most {
                    (best, most) = (Some(place), self.score(place));
                }
            }
        }
        best
    }

    /// Makes the bounds of `top` meet.
    fn walk(&mut self, top: usize) {
        let (mut below, mut next) = (vec![top], 0);
        while let Some(&place) = below.get(next) {
            for lower in self.dag.lower(place).filter(|&lower| self.bounds[lower][1] > 0) {
                below.extend(
                    (std::mem::replace(&mut self.walked[lower], top) != top).then_some(lower),
                );
            }
            next += 1;
        }
        let weight = below.iter().map(|&place| self.own[place]).sum();
        below.iter().for_each(|&place| self.bounds[place][1] = self.bounds[place][1].min(weight));
        self.bounds[top][0] = weight;
        if weight > self.total / 2 {
            self.tighten_from(top + 1);
        }
    }
}
