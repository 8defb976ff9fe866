//! `minimax` against an exhaustive search, and against a plain model of its ranking.

use std::collections::HashMap;

use kspine::{Experiment, Samples, Search, Setup, Tree};

use crate::model::{Plain, Random, finish};
use crate::support::{Dir, assert_holds, public_data, rounds, rows, size};

const SLOPES: [f64; 6] = [0.0, 0.5, 1.0, 1.5, 2.25, 3.0];

fn allowance(slope: f64, distance: usize) -> i64 {
    (slope * (distance as f64 + 1.0).log2()).floor() as i64
}

fn start<'t>(tree: &'t Tree, slope: f64, prediction: &str) -> Search<'t> {
    let setup = Setup::new(tree).tuned_strategy(format!("minimax:slope={slope}").parse().unwrap());
    setup.search(Some(prediction)).unwrap()
}

/// Tries every query on every set of candidates, each set being a bit for each vertex.
struct Exhaustive {
    /// For each vertex, the vertices that each of its answers leaves.
    sides: Vec<Vec<u16>>,
    allowances: Vec<i64>,
    known: HashMap<u16, i64>,
}

impl Exhaustive {
    /// The least c with which every candidate is found within c queries and its allowance.
    fn least_constant(&mut self, candidates: u16) -> i64 {
        if let Some(&least) = self.known.get(&candidates) {
            return least;
        }
        let mut least = i64::MAX;
        for vertex in (0..self.sides.len()).filter(|vertex| candidates >> vertex & 1 == 1) {
            let mut most = -self.allowances[vertex];
            for index in 0..self.sides[vertex].len() {
                let left = self.sides[vertex][index] & candidates;
                if left != 0 {
                    most = most.max(self.least_constant(left));
                }
            }
            least = least.min(1 + most);
        }
        self.known.insert(candidates, least);
        least
    }
}

#[test]
fn no_search_of_a_small_tree_has_a_better_worst_case() {
    let mut random = Random::new(5);
    for _ in 0..rounds(size(100, 1000)) {
        let plain = Plain::random(2 + random.below(13), &mut random);
        let (tree, prediction) = (plain.tree(), random.below(plain.len()));
        let from = Vec::from_iter((0..plain.len()).map(|target| plain.from(target)));
        let sides_of = |vertex| {
            let parts = plain.parts((0..plain.len()).filter(|&other| other != vertex));
            parts.iter().map(|part| part.iter().map(|other| 1 << other).sum()).collect()
        };
        let sides: Vec<Vec<u16>> = (0..plain.len()).map(sides_of).collect();
        for slope in SLOPES {
            let allowances =
                Vec::from_iter(from[prediction].iter().map(|&(d, _)| allowance(slope, d)));
            let search = start(&tree, slope, &prediction.to_string());
            let excess = |target: usize| {
                finish(search.clone(), &from[target]).len() as i64 - allowances[target]
            };
            let worst = (0..plain.len()).map(excess).max().unwrap();
            let mut all = Exhaustive { sides: sides.clone(), allowances, known: HashMap::new() };
            let least = all.least_constant((1 << plain.len()) - 1);
            let guaranteed = search.guarantee(0).unwrap() as i64;
            assert_eq!(
                (worst, guaranteed),
                (least, least),
                "slope {slope} from {prediction} in {:?}",
                plain.parents
            );
        }
    }
}

/// The constant by the rule in docs/algorithms.md, with no subtree copied and from another root.
fn constant_by_the_rule(plain: &Plain, slope: f64, prediction: usize) -> i64 {
    let (from, mut seen) = (plain.from(prediction), vec![Vec::<i64>::new(); plain.len()]);
    let mut order = Vec::from_iter(0..plain.len());
    order.sort_by_key(|&vertex| std::cmp::Reverse(from[vertex].0));
    let mut highest = i64::MIN;
    for vertex in order {
        let (mut visible, (distance, parent)) = (std::mem::take(&mut seen[vertex]), from[vertex]);
        visible.sort_unstable();
        let above_twins = visible.windows(2).filter(|two| two[0] == two[1]).map(|two| two[0] + 1);
        let lowest = above_twins.fold(-allowance(slope, distance), i64::max);
        let rank = (lowest..).find(|rank| !visible.contains(rank)).unwrap();
        seen[parent].extend(visible.into_iter().filter(|&other| other > rank).chain([rank]));
        highest = highest.max(rank);
    }
    highest + 1
}

#[test]
fn a_large_tree_has_the_constant_of_the_rule_and_keeps_it() {
    let mut random = Random::new(6);
    for round in 0..size(8, 40) {
        let plain = Plain::random(if round % 4 == 0 { 9000 } else { 400 }, &mut random);
        let (tree, prediction, slope) =
            (plain.tree(), random.below(plain.len()), SLOPES[round % 6]);
        let (id, constant) =
            (prediction.to_string(), constant_by_the_rule(&plain, slope, prediction));
        assert_eq!(start(&tree, slope, &id).guarantee(0), Some(constant as u64));
        let pairs = tree.vertices().map(|target| (id.as_str(), target));
        let strategy = format!("minimax:slope={slope}").parse().unwrap();
        let experiment =
            Experiment::new().pairs(&tree, pairs).unwrap().tuned_strategies([strategy]);
        let rows = experiment.run(&tree).unwrap();
        let excesses =
            rows.iter().map(|row| row.max as i64 - allowance(slope, row.distance as usize));
        assert_eq!(excesses.max(), Some(constant));
    }
}

#[test]
fn a_real_search_says_what_it_guarantees_before_its_first_query() {
    let dir = Dir::new();
    dir.ok("kspine generate path -n 1000 --out g.mtx");
    let search = "kspine search g.mtx --strategy minimax";
    let (_, said) = dir.both(&format!("echo quit | {search}:slope=1 --prediction 500 || true"));
    assert_holds(&said, &["at most 4 + log2(d + 1) queries"]);
    let (_, said) = dir.both(&format!("{search}:slope=0 --target 7"));
    assert_holds(&said, &["at most 10 queries"]);
    let found = dir.ok_json(&format!("{search} --prediction 500 --target 7 --json"));
    assert_eq!(found["guarantee"], serde_json::json!({"constant": 3, "slope": 1.5}));
    dir.exits(2, search, &["needs a --prediction"]);
    dir.exits(2, &format!("{search}:slope=4 --prediction 1"), &["from 0 to 3"]);
    dir.fails(&format!("{search} --prediction 1 --tree none"), &["ranks the vertices of a tree"]);
}

#[test]
#[ignore = "needs public data"]
fn luxembourg_has_the_bounds_of_an_independent_model() {
    let (file, dir) = (public_data("road-luxembourg-osm.zip"), Dir::new());
    let tree = Tree::open(&file).unwrap();
    assert_eq!(start(&tree, 0.0, "1").guarantee(0), Some(16));
    let ids = Vec::from_iter(tree.vertices().step_by(573));
    for (slope, usual) in [(1.0, 6), (1.5, 3)] {
        let constants = ids.iter().map(|id| start(&tree, slope, id).guarantee(0).unwrap());
        assert!(constants.filter(|&constant| constant <= usual).count() >= 190);
    }
    let strategies =
        ["minimax:slope=0", "minimax:slope=1", "minimax"].map(|name| name.parse().unwrap());
    let experiment = Experiment::new().distances([0, 7, 31, 255, 1023]).samples(Samples::Count(40));
    experiment.tuned_strategies(strategies).log(dir.path("log.csv")).run(&tree).unwrap();
    for row in rows(&dir.read("log.csv")) {
        for (slope, queries) in [0.0, 1.5, 1.0].into_iter().zip([&row[4], &row[3], &row[5]]) {
            let guarantee = start(&tree, slope, &row[0]).guarantee(row[2].parse().unwrap());
            assert!(queries.parse().ok() <= guarantee, "{row:?}");
        }
    }
}
