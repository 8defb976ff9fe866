//! A graph with cycles as a space. An answer fits the targets that some shortest path reaches
//! through that neighbour, so several answers may fit one target.

use std::cmp::Reverse;
use std::sync::{Mutex, MutexGuard};

use super::graph_median::Scales;
use super::interface::{Prices, Space};
use crate::base::parallel::lock;
use crate::base::random::Random;
use crate::search::prior::{Density, Metric, Profile, Weights};
use crate::search::query::{Answer, Reply};
use crate::search::settings::model::Model;
use crate::store::Tree;
use crate::tree::{Ground, Vertex};

/// So many guesses are spread one by one, and the lighter ones all together.
const SPREAD: usize = 8;

/// With costs or skips, so many vertices besides the median are tried.
const TRIED: usize = 4;

/// So many targets that cannot be asked are compared with the likeliest.
const RIVALS: usize = 16;

/// With more neighbours than this, the vertex with the most is the first guess at a median.
const HUB: usize = 256;

/// It keeps the last paths that it found, which saves time and changes no result.
pub struct GraphSpace<'t> {
    tree: &'t Tree,
    hub: Option<Vertex>,
    ground: Ground<'t>,
    /// They borrow nothing while they wait, so that a search can be used for a shorter lifetime.
    scales: Mutex<Scales<'static>>,
}

/// The scales, for as long as they are in use.
struct InUse<'a> {
    scales: Scales<'a>,
    home: MutexGuard<'a, Scales<'static>>,
}

impl Drop for InUse<'_> {
    fn drop(&mut self) {
        *self.home = std::mem::take(&mut self.scales).on(Ground::default());
    }
}

impl<'t> GraphSpace<'t> {
    /// If the tree stands for its whole graph.
    pub fn of(tree: &'t Tree) -> Option<Self> {
        let scales =
            Scales::new(tree.paths()?, tree.tables().shape.len()).on(Ground::default()).into();
        let hub = tree.busiest().filter(|hub| hub.1 > HUB).map(|hub| hub.0);
        Some(Self { tree, hub, ground: tree.ground()?, scales })
    }

    fn take(&self) -> InUse<'_> {
        let mut home = lock(&self.scales);
        InUse { scales: std::mem::take(&mut *home).on(self.ground), home }
    }

    /// The vertices of one shortest path, from its last to its first.
    pub fn way(&self, from: Vertex, to: Vertex) -> Vec<Vertex> {
        let paths = &mut self.take().scales.paths;
        paths.start(from);
        let last = paths.reach(to);
        let back = |&rank: &usize| (rank > 0).then(|| paths.parents[rank] as usize);
        std::iter::successors(Some(last), back).map(|rank| paths.vertex(rank)).collect()
    }

    /// The likeliest vertex if it cannot be asked, and then its likeliest rivals that cannot either.
    fn unaskable(weights: &Weights, prices: &Prices) -> Vec<Vertex> {
        let mut ranges: Vec<_> = weights.ranges().filter(|range| range.1 > 0).collect();
        ranges.sort_by_key(|range| Reverse(range.1));
        let least = ranges.first().map_or(0, |range| range.1 >> 16);
        let likely = ranges.into_iter().take_while(|range| range.1 > least);
        let mut likely = likely.flat_map(|(range, _)| (range.start.0..range.end.0).map(Vertex));
        let first = likely.next().filter(|&first| !prices.can_ask(first));
        let rivals =
            likely.filter(|&own| !prices.can_ask(own)).take(RIVALS * usize::from(first.is_some()));
        first.into_iter().chain(rivals).collect()
    }
}

/// The cheapest vertex that is sure to tell two others apart.
fn separator(scales: &mut Scales<'_>, ends: [Vertex; 2], prices: &Prices) -> Option<Vertex> {
    let askable = scales.paths.separators(ends).into_iter().filter(|&own| prices.can_ask(own));
    askable.min_by(|&a, &b| prices.of(a).total_cmp(&prices.of(b)))
}

/// The vertices that promise most for their price, if the paths from here were the only ones.
fn shortlist(scales: &mut Scales<'_>, prices: &Prices, floor: f64) -> Vec<Vertex> {
    scales.centroid(None);
    let total = scales.total;
    let surprise = |weight: u64| weight as f64 * libm::log2(total as f64 / weight.max(1) as f64);
    // The best few by the weight beyond them, and the best by its own, which always tells something.
    let (mut splits, mut hit) = (Vec::new(), (0.0, None));
    for (rank, (&beyond, &own)) in scales.work.iter().zip(&scales.weights).enumerate() {
        let vertex = scales.paths.vertex(rank);
        if beyond > 0 && prices.can_ask(vertex) {
            let price = prices.of(vertex).max(floor);
            let score =
                [own, beyond - own, total - beyond].map(surprise).iter().sum::<f64>() / price;
            splits.insert(splits.partition_point(|&(other, _)| other >= score), (score, vertex));
            splits.truncate(TRIED);
            hit = if own as f64 / price > hit.0 { (own as f64 / price, Some(vertex)) } else { hit };
        }
    }
    splits.into_iter().map(|split| split.1).chain(hit.1).collect()
}

impl Metric for GraphSpace<'_> {
    fn vertex_count(&self) -> u32 {
        self.tree.tables().shape.len()
    }

    fn blurred(&self, profile: &Profile, guesses: &[(Vertex, f64)]) -> Density {
        let (paths, mut guesses) = (&mut self.take().scales.paths, guesses.to_vec());
        guesses.sort_by_key(|guess| guess.0);
        guesses.dedup_by(|later, kept| (later.0 == kept.0).then(|| kept.1 += later.1).is_some());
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
                    group.iter().for_each(|&(guess, own)| weights[guess.index()] += own * hits);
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

    /// Ties are broken at random, but always alike for one vertex and one target.
    fn truth(&self, vertex: Vertex, target: Vertex) -> Answer<Vertex> {
        let steps = self.take().scales.paths.toward(vertex, target);
        let drawn = Random::new([vertex.0.into(), target.0.into(), 2]).below(steps.len() as u64);
        Answer::Toward(steps[drawn as usize])
    }

    fn is_true(&self, (vertex, answer): Reply, target: Vertex) -> bool {
        let steps = self.take().scales.paths.toward(vertex, target);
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
        let scales = &mut self.take().scales;
        scales.load(possible);
        scales.stand_at(vertex);
        let (steps, mut is_inside) =
            (scales.paths.first_steps(), vec![false; self.vertex_count() as usize]);
        if let Some(&step) = steps.iter().find(|&&own| scales.paths.vertex(own) == next) {
            let beyond = scales.beyond(step).into_iter();
            beyond.for_each(|rank| is_inside[scales.paths.vertex(rank as usize).index()] = true);
        }
        let mut borders = Vec::new();
        for (range, _) in possible.ranges().filter(|range| range.1 > 0) {
            for own in range.start.0..range.end.0 {
                if is_inside[own as usize] != (borders.len() % 2 == 1) {
                    borders.push(Vertex(own));
                }
            }
        }
        borders.extend((borders.len() % 2 == 1).then_some(Vertex(self.vertex_count())));
        borders
    }

    fn outlook(&self, vertex: Vertex, weights: &Weights) -> Vec<(Answer<Vertex>, u64)> {
        let scales = &mut self.take().scales;
        scales.load(weights);
        let sides = scales.sides_at(vertex).into_iter().chain([(0, weights.of_vertex(vertex))]);
        let sides: hashbrown::HashMap<_, _> = sides
            .map(|(rank, weight)| (Answer::Toward(scales.paths.vertex(rank)), weight))
            .collect();
        let weighed = |answer| (answer, sides.get(&answer).copied().unwrap_or(0));
        self.answers(vertex).into_iter().map(weighed).collect()
    }

    fn ends(&self) -> Option<[Vertex; 2]> {
        None
    }

    /// A median, or with costs or skips the best of a few vertices.
    fn best(&self, weights: &Weights, prices: &Prices, floor: f64) -> Option<(Vertex, f64)> {
        let scales = &mut self.take().scales;
        scales.load(weights);
        let start = match prices.last {
            // The paths from the last query are at hand, and show about where the rest is centred.
            Some(last) => {
                scales.stand_at(last);
                let centroid = scales.centroid(None);
                scales.paths.vertex(centroid)
            }
            None => {
                let (first, each) =
                    weights.ranges().map(|own| (own.0.start, own.1)).max_by_key(|own| own.1)?;
                let middle =
                    || self.hub.unwrap_or_else(|| weights.centroid(&self.tree.tables().shape));
                if each > weights.total() / 16 { first } else { middle() }
            }
        };
        let (median, sides) = scales.median(start);
        let gain = scales.gain(&sides);
        // Where lengths tie only by rounding, an answer that has been given may seem to tell more.
        let is_fresh = |own: Vertex| !prices.tested.contains(&own) || weights.of_vertex(own) > 0;
        if prices.are_even() && is_fresh(median) && (gain > 0.0 || scales.weights[0] > 0) {
            return Some((median, gain));
        }
        let sides = scales.sides_at(median);
        let gain = scales.gain(&sides);
        let mut options = shortlist(scales, prices, floor);
        if let [first, rivals @ ..] = &Self::unaskable(weights, prices)[..] {
            options.extend(
                rivals.iter().find_map(|&rival| separator(scales, [*first, rival], prices)),
            );
        }
        let tried = options.into_iter().filter(|&own| own != median).map(|vertex| {
            let sides = scales.sides_at(vertex);
            (vertex, scales.gain(&sides))
        });
        let all = tried.chain(prices.can_ask(median).then_some((median, gain)));
        let score = |&(vertex, gain): &(Vertex, f64)| gain / prices.of(vertex).max(floor);
        all.filter(|own| own.1 > 0.0 && is_fresh(own.0))
            .max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    fn alike(&self, weights: &Weights, prices: &Prices) -> Vec<Vertex> {
        let (scales, mut alike) = (&mut self.take().scales, Self::unaskable(weights, prices));
        let Some(&first) = alike.first() else {
            return Vec::from_iter(weights.ranges().max_by_key(|own| own.1).map(|own| own.0.start));
        };
        alike
            .retain(|&rival| rival == first || separator(scales, [first, rival], prices).is_none());
        alike.sort_unstable();
        alike
    }
}
