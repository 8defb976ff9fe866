//! Finds the question in a DAG with the most entropy for its cost, by branch and bound.
//!
//! The entropy of a vertex's true answer follows from the total weight below the vertex. Adding up
//! that weight takes a walk over all that is below. But one linear pass gives a lower and an upper
//! bound for every vertex, and on the main line of a history the two are equal. A walk is made only
//! from a vertex that could still beat the best so far, and each walk tightens the bounds of the
//! vertices above and below it.

use std::collections::BinaryHeap;

use super::interface::Prices;
use super::skips::likely_skips;
use crate::search::prior::Weights;
use crate::tree::{Dag, Vertex};

/// No walk is made from a vertex whose score can be at most this many times the best so far.
const GOOD_ENOUGH: f64 = 1.001;

/// The working state for choosing one question. Every vector is indexed by place.
struct DagChoice<'a> {
    dag: &'a Dag,
    /// The weight of each vertex.
    by_place: Vec<u64>,
    total: u64,
    /// A lower and an upper bound on the weight at or below each place.
    bounds: Vec<[u64; 2]>,
    prices: Vec<f64>,
    /// The place from which the last walk that visited this place started.
    walked: Vec<usize>,
}

/// The best question, and its entropy. A vertex that is ruled out as the target is asked only if
/// skips leave no other. So as a rule a search goes down from one yes to the next, and ends at a
/// real change even if there are several faults.
pub fn best(dag: &Dag, weights: &Weights, prices: Vec<f64>) -> Option<(Vertex, f64)> {
    let mut choice = DagChoice::new(dag, weights, prices);
    let place = choice.among(true).or_else(|| choice.among(false))?;
    Some((dag.vertices()[place], choice.entropy(place)))
}

/// The price of asking at each place: its cost, raised near skips. Consecutive places mostly follow
/// a chain of commits, so runs of skips are looked for in the order of the places.
pub fn priced(dag: &Dag, prices: &Prices, floor: f64) -> Vec<f64> {
    let [skipped, tested] = [&prices.skipped, &prices.tested].map(|vertices| {
        vertices.iter().filter_map(|&vertex| Some(Vertex(dag.place(vertex)? as u32))).collect()
    });
    let mut factors = vec![1.0_f64; dag.vertices().len()];
    let whole = Vertex::ROOT..Vertex(factors.len() as u32);
    for (range, factor) in likely_skips(&skipped, &tested, |_| whole.clone()) {
        factors[range.start.index()..range.end.index()]
            .iter_mut()
            .for_each(|greatest| *greatest = greatest.max(factor));
    }
    skipped.iter().for_each(|place| factors[place.index()] = f64::INFINITY);
    let price = |(factor, &vertex): (f64, &Vertex)| factor * prices.of(vertex).max(floor);
    factors.into_iter().zip(dag.vertices()).map(price).collect()
}

impl<'a> DagChoice<'a> {
    fn new(dag: &'a Dag, weights: &Weights, prices: Vec<f64>) -> Self {
        let mut by_place = vec![0; prices.len()];
        for (range, each) in weights.ranges().filter(|range| range.1 > 0) {
            let places =
                (range.start.0..range.end.0).filter_map(|number| dag.place(Vertex(number)));
            places.for_each(|place| by_place[place] = each);
        }
        let mut before = vec![0];
        by_place.iter().for_each(|weight| before.push(before[before.len() - 1] + weight));
        let bounds = (0..by_place.len()).map(|place| dag.surely_below(place));
        let bounds = bounds.map(|sure| [before[sure.end] - before[sure.start], before[sure.end]]);
        let (total, walked) = (before[by_place.len()], vec![usize::MAX; by_place.len()]);
        let mut choice = Self { dag, bounds: bounds.collect(), by_place, total, prices, walked };
        choice.tighten_from(0);
        choice
    }

    /// Tightens the bounds from place `first` on. Besides its own weight, a vertex has at least as
    /// much below it as any one vertex directly below it has, and at most the sum over those
    /// vertices.
    fn tighten_from(&mut self, first: usize) {
        for place in first..self.by_place.len() {
            let [most, sum] = self.dag.lower(place).fold([0, 0], |[most, sum], lower| {
                let [low, high] = self.bounds[lower];
                [most.max(low), (sum + high).min(self.total)]
            });
            let ([low, high], weight) = (self.bounds[place], self.by_place[place]);
            self.bounds[place] = [low.max(weight + most), high.min(weight + sum)];
        }
    }

    /// The greatest entropy that the bounds allow for a question at this place.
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

    /// The place with the best score: among the possible targets if `are_possible`, and otherwise
    /// among the vertices that are ruled out.
    fn among(&mut self, are_possible: bool) -> Option<usize> {
        let (mut best, mut most, mut open) = (None, 0.0, Vec::new());
        for place in
            (0..self.by_place.len()).filter(|&place| (self.by_place[place] > 0) == are_possible)
        {
            match (self.score(place), self.bounds[place]) {
                (score, _) if score <= most => {}
                (score, [low, high]) if low == high => (best, most) = (Some(place), score),
                // Reversing the bits scatters the places with equal scores along the history, so
                // that each walk settles many others.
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

    /// Adds up the exact weight below `top`, and uses it to tighten the bounds of other places.
    fn walk(&mut self, top: usize) {
        let (mut below, mut next) = (vec![top], 0);
        while let Some(&place) = below.get(next) {
            for lower in self.dag.lower(place).filter(|&lower| self.bounds[lower][1] > 0) {
                if std::mem::replace(&mut self.walked[lower], top) != top {
                    below.push(lower);
                }
            }
            next += 1;
        }
        let weight = below.iter().map(|&place| self.by_place[place]).sum();
        below.iter().for_each(|&place| self.bounds[place][1] = self.bounds[place][1].min(weight));
        self.bounds[top][0] = weight;
        if weight > self.total / 2 {
            self.tighten_from(top + 1);
        }
    }
}
