//! A graph with cycles as a space. An answer that names a neighbour fits the targets that some
//! shortest path reaches through that neighbour, so several answers may fit one target. Choosing a
//! query, or finding what an answer fits, takes shortest-path searches of the graph.
//!
//! A *rank* is the position of a vertex in the order in which such a search reached it.

use std::cmp::Reverse;
use std::sync::{Mutex, MutexGuard};

use super::graph_median::MedianFinder;
use super::interface::{Prices, Space};
use crate::base::parallel::lock;
use crate::base::random::Random;
use crate::search::prior::{Density, Metric, Profile, Weights};
use crate::search::query::{Answer, Reply};
use crate::search::settings::model::Model;
use crate::store::Tree;
use crate::tree::{Ground, Vertex};

/// This many of the heaviest guesses each get their own search of the graph to spread their weight.
/// All the lighter ones share one search.
const SPREAD: usize = 8;

/// With costs or skips, this many vertices that split the weight well are tried besides the median.
const TRIED: usize = 4;

/// If the likeliest vertex cannot be asked, it is compared with at most this many other candidates
/// that cannot be asked either.
const RIVALS: usize = 16;

/// If the vertex of highest degree has more neighbours than this, it is the first guess at a
/// median.
const HUB: usize = 256;

/// The space keeps the last shortest paths that it found, which saves time and changes no result.
pub struct GraphSpace<'t> {
    tree: &'t Tree,
    hub: Option<Vertex>,
    ground: Ground<'t>,
    /// Between uses, the finder does not borrow the graph. A lifetime inside the `Mutex` would be
    /// invariant, and a `Search` could then not be used for a shorter lifetime.
    finder: Mutex<MedianFinder<'static>>,
}

/// The finder while it is attached to the graph. Dropping this puts it back in the space.
struct BorrowedFinder<'a> {
    finder: MedianFinder<'a>,
    guard: MutexGuard<'a, MedianFinder<'static>>,
}

impl Drop for BorrowedFinder<'_> {
    fn drop(&mut self) {
        *self.guard = std::mem::take(&mut self.finder).on(Ground::default());
    }
}

impl<'t> GraphSpace<'t> {
    /// The space of the graph behind `tree`, or `None` unless it was built with `tree = "none"`.
    pub fn of(tree: &'t Tree) -> Option<Self> {
        let finder = MedianFinder::new(tree.paths()?, tree.tables().shape.len())
            .on(Ground::default())
            .into();
        let hub = tree.busiest().filter(|hub| hub.1 > HUB).map(|hub| hub.0);
        Some(Self { tree, hub, ground: tree.ground()?, finder })
    }

    fn take(&self) -> BorrowedFinder<'_> {
        let mut guard = lock(&self.finder);
        BorrowedFinder { finder: std::mem::take(&mut *guard).on(self.ground), guard }
    }

    /// The vertices of one shortest path, from its last to its first.
    pub fn way(&self, from: Vertex, to: Vertex) -> Vec<Vertex> {
        let paths = &mut self.take().finder.paths;
        paths.start(from);
        let last = paths.reach(to);
        let back = |&rank: &usize| (rank > 0).then(|| paths.parents[rank] as usize);
        std::iter::successors(Some(last), back).map(|rank| paths.vertex(rank)).collect()
    }

    /// The likeliest vertex, and then the likeliest other candidates that cannot be asked. It is
    /// empty if the likeliest vertex can be asked.
    fn unaskable(weights: &Weights, prices: &Prices) -> Vec<Vertex> {
        let mut ranges: Vec<_> = weights.ranges().filter(|range| range.1 > 0).collect();
        ranges.sort_by_key(|range| Reverse(range.1));
        let least = ranges.first().map_or(0, |range| range.1 >> 16);
        let likely = ranges.into_iter().take_while(|range| range.1 > least);
        let mut likely = likely.flat_map(|(range, _)| (range.start.0..range.end.0).map(Vertex));
        let first = likely.next().filter(|&first| !prices.can_ask(first));
        let rivals = likely
            .filter(|&vertex| !prices.can_ask(vertex))
            .take(RIVALS * usize::from(first.is_some()));
        first.into_iter().chain(rivals).collect()
    }
}

/// The cheapest askable vertex whose answer is sure to tell the two `ends` apart.
fn separator(finder: &mut MedianFinder<'_>, ends: [Vertex; 2], prices: &Prices) -> Option<Vertex> {
    let askable =
        finder.paths.separators(ends).into_iter().filter(|&vertex| prices.can_ask(vertex));
    askable.min_by(|&a, &b| prices.of(a).total_cmp(&prices.of(b)))
}

/// A few vertices with the most entropy for their price. The entropy is estimated as if the
/// finder's current tree of shortest paths were the whole graph.
fn shortlist(finder: &mut MedianFinder<'_>, prices: &Prices, floor: f64) -> Vec<Vertex> {
    finder.centroid(None);
    let total = finder.total;
    let surprise = |weight: u64| weight as f64 * libm::log2(total as f64 / weight.max(1) as f64);
    // `splits` has the vertices that best split the weight. `hit` is the vertex with the most
    // weight of its own for its price, since asking a candidate always tells something.
    let (mut splits, mut hit) = (Vec::new(), (0.0, None));
    for (rank, (&beyond, &weight)) in finder.work.iter().zip(&finder.weights).enumerate() {
        let vertex = finder.paths.vertex(rank);
        if beyond > 0 && prices.can_ask(vertex) {
            let price = prices.of(vertex).max(floor);
            let score =
                [weight, beyond - weight, total - beyond].map(surprise).iter().sum::<f64>() / price;
            splits.insert(splits.partition_point(|&(other, _)| other >= score), (score, vertex));
            splits.truncate(TRIED);
            hit = if weight as f64 / price > hit.0 {
                (weight as f64 / price, Some(vertex))
            } else {
                hit
            };
        }
    }
    splits.into_iter().map(|split| split.1).chain(hit.1).collect()
}

impl Metric for GraphSpace<'_> {
    fn vertex_count(&self) -> u32 {
        self.tree.tables().shape.len()
    }

    fn blurred(&self, profile: &Profile, guesses: &[(Vertex, f64)]) -> Density {
        let (paths, mut guesses) = (&mut self.take().finder.paths, guesses.to_vec());
        guesses.sort_by_key(|guess| guess.0);
        guesses.dedup_by(|later, kept| {
            let is_same_vertex = later.0 == kept.0;
            if is_same_vertex {
                kept.1 += later.1;
            }
            is_same_vertex
        });
        guesses.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (heavy, light) = guesses.split_at(guesses.len().min(SPREAD));
        let mut weights = vec![f64::MIN_POSITIVE.sqrt(); self.vertex_count() as usize];
        for group in heavy.chunks(1).chain(light.chunks(light.len().max(1))) {
            paths.start_counting(&Vec::from_iter(group.iter().map(|guess| guess.0)));
            while paths.grow() {}
            let share: f64 = group.iter().map(|guess| guess.1).sum();
            for (ranks, each) in profile.over_levels(&paths.levels) {
                if ranks.start == 0 {
                    let hits = each * group.len() as f64;
                    group
                        .iter()
                        .for_each(|&(guess, weight)| weights[guess.index()] += weight * hits);
                } else {
                    ranks.for_each(|rank| weights[paths.vertex(rank).index()] += share * each);
                }
            }
        }
        Density::new(self.vertex_count(), (0..).map(Vertex).zip(weights)).with_total(1.0)
    }
}

impl Space for GraphSpace<'_> {
    fn prior(&self, model: &Model, prediction: Option<Vertex>) -> Density {
        model.first_belief(self, prediction)
    }

    fn answers(&self, vertex: Vertex) -> Vec<Answer<Vertex>> {
        self.tree
            .sorted_neighbours(vertex)
            .into_iter()
            .chain([vertex])
            .map(Answer::Toward)
            .collect()
    }

    /// If several neighbours lie on shortest paths, one is drawn at random. The draw is always the
    /// same for the same vertex and target.
    fn truth(&self, vertex: Vertex, target: Vertex) -> Answer<Vertex> {
        let steps = self.take().finder.paths.toward(vertex, target);
        let drawn = Random::new([vertex.0.into(), target.0.into(), 2]).below(steps.len() as u64);
        Answer::Toward(steps[drawn as usize])
    }

    fn is_true(&self, (vertex, answer): Reply, target: Vertex) -> bool {
        let steps = self.take().finder.paths.toward(vertex, target);
        steps.into_iter().any(|step| answer == Answer::Toward(step))
    }

    fn fits(&self, reply: Reply) -> Vec<Vertex> {
        let mut all = Weights::default();
        all.push(Vertex::ROOT, 1);
        all.push(Vertex(self.vertex_count()), 0);
        self.fits_among(reply, &all)
    }

    fn fits_among(&self, (vertex, answer): Reply, possible: &Weights) -> Vec<Vertex> {
        let Answer::Toward(next) = answer else { return vec![Vertex::ROOT] };
        if next == vertex {
            return vec![vertex, vertex.down(1)];
        }
        let finder = &mut self.take().finder;
        finder.load(possible);
        finder.search_from(vertex);
        let (steps, mut is_inside) =
            (finder.paths.first_steps(), vec![false; self.vertex_count() as usize]);
        if let Some(&step) = steps.iter().find(|&&rank| finder.paths.vertex(rank) == next) {
            let beyond = finder.beyond(step).into_iter();
            beyond.for_each(|rank| is_inside[finder.paths.vertex(rank as usize).index()] = true);
        }
        let mut borders = Vec::new();
        for (range, _) in possible.ranges().filter(|range| range.1 > 0) {
            for number in range.start.0..range.end.0 {
                if is_inside[number as usize] != (borders.len() % 2 == 1) {
                    borders.push(Vertex(number));
                }
            }
        }
        if borders.len() % 2 == 1 {
            borders.push(Vertex(self.vertex_count()));
        }
        borders
    }

    fn outlook(&self, vertex: Vertex, weights: &Weights) -> Vec<(Answer<Vertex>, u64)> {
        let finder = &mut self.take().finder;
        finder.load(weights);
        let sides = finder.sides_at(vertex).into_iter().chain([(0, weights.of_vertex(vertex))]);
        let sides: hashbrown::HashMap<_, _> = sides
            .map(|(rank, weight)| (Answer::Toward(finder.paths.vertex(rank)), weight))
            .collect();
        let weighed = |answer| (answer, sides.get(&answer).copied().unwrap_or(0));
        self.answers(vertex).into_iter().map(weighed).collect()
    }

    fn ends(&self) -> Option<[Vertex; 2]> {
        None
    }

    /// A weighted median. With costs or skips, it is the best of the median and a few other
    /// vertices.
    fn best(&self, weights: &Weights, prices: &Prices, floor: f64) -> Option<(Vertex, f64)> {
        let finder = &mut self.take().finder;
        finder.load(weights);
        let start = match prices.last {
            // The shortest paths from the last query are still cached, and the centroid of their
            // tree is a good first guess at the median.
            Some(last) => {
                finder.search_from(last);
                let centroid = finder.centroid(None);
                finder.paths.vertex(centroid)
            }
            None => {
                let (first, each) = weights
                    .ranges()
                    .map(|range| (range.0.start, range.1))
                    .max_by_key(|range| range.1)?;
                let middle =
                    || self.hub.unwrap_or_else(|| weights.centroid(&self.tree.tables().shape));
                if each > weights.total() / 16 { first } else { middle() }
            }
        };
        let (median, sides) = finder.median(start);
        let gain = finder.gain(&sides);
        // Where path lengths tie only by rounding, a vertex that has been asked may still seem
        // informative. It is asked again only if it may itself be the target.
        let is_fresh =
            |vertex: Vertex| !prices.tested.contains(&vertex) || weights.of_vertex(vertex) > 0;
        if prices.are_even() && is_fresh(median) && (gain > 0.0 || finder.weights[0] > 0) {
            return Some((median, gain));
        }
        let sides = finder.sides_at(median);
        let gain = finder.gain(&sides);
        let mut options = shortlist(finder, prices, floor);
        if let [first, rivals @ ..] = &Self::unaskable(weights, prices)[..] {
            options.extend(
                rivals.iter().find_map(|&rival| separator(finder, [*first, rival], prices)),
            );
        }
        let tried = options.into_iter().filter(|&vertex| vertex != median).map(|vertex| {
            let sides = finder.sides_at(vertex);
            (vertex, finder.gain(&sides))
        });
        let all = tried.chain(prices.can_ask(median).then_some((median, gain)));
        let score = |&(vertex, gain): &(Vertex, f64)| gain / prices.of(vertex).max(floor);
        all.filter(|&(vertex, gain)| gain > 0.0 && is_fresh(vertex))
            .max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    fn alike(&self, weights: &Weights, prices: &Prices) -> Vec<Vertex> {
        let (finder, mut alike) = (&mut self.take().finder, Self::unaskable(weights, prices));
        let Some(&first) = alike.first() else {
            return Vec::from_iter(
                weights.ranges().max_by_key(|range| range.1).map(|range| range.0.start),
            );
        };
        alike
            .retain(|&rival| rival == first || separator(finder, [first, rival], prices).is_none());
        alike.sort_unstable();
        alike
    }
}
