//! Every strategy on every pair, against its bound; and the search a step at a time.

use kspine::{Error, Experiment, Samples, Search, Strategy, Tree};

use crate::model::{Plain, Random, finish};
use crate::support::{Dir, assert_holds, rows, size};

/// The bounds that docs/algorithms.md states. That of `weighted` has its own tests.
fn bound(strategy: Strategy, tree: &Tree, d: u64) -> u64 {
    let info = tree.info();
    let topdown = |d: u64| {
        u64::from(info.pathwidth) * (2 * u64::from((d + 1).next_power_of_two().ilog2()) + 1) + 1
    };
    let centroid = u64::from(info.tree_vertices.ilog2()) + 1;
    match strategy {
        Strategy::Spine | Strategy::Robust | Strategy::Weighted if d == 0 => 1,
        Strategy::Trace => d + 1,
        Strategy::Centroid => centroid,
        Strategy::SpineTopdown => topdown(d),
        Strategy::SpineLiteral => topdown(info.diameter),
        Strategy::Spine => topdown(d) + 1,
        Strategy::Robust => 2 * centroid.min(topdown(d) + 1),
        _ => centroid + 12,
    }
}

/// Every small tree, and `count` random ones of fewer than `8 + spread` vertices.
fn trees(count: usize, spread: usize) -> impl Iterator<Item = Plain> {
    let mut random = Random::new(7);
    (1..=7)
        .flat_map(Plain::all)
        .chain((0..count).map(move |_| Plain::random(8 + random.below(spread), &mut random)))
}

#[test]
fn every_strategy_finds_every_target_within_its_bound_and_as_evaluation_counts() {
    for plain in trees(size(4, 16), size(20, 50)) {
        let tree = plain.tree();
        let experiment =
            Experiment::new().distances(0..=tree.info().diameter).samples(Samples::All);
        let rows = experiment.strategies(Strategy::ALL.iter().copied()).run(&tree).unwrap();
        let mut counts = vec![Vec::new(); rows.len()];
        for target in 0..plain.len() {
            let from_target = plain.from(target);
            for (prediction, &(d, _)) in from_target.iter().enumerate() {
                let search = |strategy: &Strategy| {
                    finish(
                        Search::with_strategy(&tree, &prediction.to_string(), *strategy).unwrap(),
                        &from_target,
                    )
                    .len() as u64
                };
                let queries: Vec<_> = Strategy::ALL.iter().map(search).collect();
                for (index, &strategy) in Strategy::ALL.iter().enumerate() {
                    assert!(
                        queries[index] <= bound(strategy, &tree, d as u64),
                        "{strategy} from {prediction} to {target} in {:?}",
                        plain.parents
                    );
                    counts[d * Strategy::ALL.len() + index].push(queries[index]);
                }
                assert!(
                    queries[5] <= 2 * queries[1].min(queries[2]),
                    "robust is within twice of centroid and spine"
                );
            }
        }
        for (row, counts) in rows.iter().zip(counts) {
            let mean = counts.iter().sum::<u64>() as f64 / counts.len() as f64;
            let stepped = (counts.len() as u64, mean, counts.iter().min(), counts.iter().max());
            assert_eq!((row.pairs, row.mean, Some(&row.min), Some(&row.max)), stepped, "{row:?}");
        }
    }
}

#[test]
fn bounds_hold_on_larger_trees_and_the_log_has_each_pairs_stepped_count() {
    let (dir, mut random) = (Dir::new(), Random::new(8));
    for _ in 0..size(1, 4) {
        let plain = Plain::random(3000, &mut random);
        dir.write("tree.csv", plain.csv())
            .ok("kspine run tree.csv --root 0 --samples 3 --log log.csv \
             --strategies trace,centroid,spine,spine-topdown,spine-literal,robust,weighted");
        let tree = plain.tree();
        for row in rows(&dir.read("log.csv")) {
            let from_target = plain.from(row[1].parse().unwrap());
            for (&strategy, logged) in Strategy::ALL.iter().zip(&row[3..]) {
                let queries =
                    finish(Search::with_strategy(&tree, &row[0], strategy).unwrap(), &from_target)
                        .len();
                assert_eq!(queries.to_string(), *logged, "{strategy} on {row:?}");
                assert!(queries as u64 <= bound(strategy, &tree, row[2].parse().unwrap()));
            }
        }
    }
}

#[test]
fn centroid_asks_a_centroid_of_what_is_still_possible() {
    for plain in trees(16, 50) {
        let tree = plain.tree();
        for target in 0..plain.len() {
            let (from_target, mut possible) =
                (plain.from(target), (0..plain.len()).collect::<Vec<_>>());
            for query in finish(Search::without_prediction(&tree), &from_target) {
                assert!(possible.contains(&query));
                let parts = plain.parts(possible.iter().copied().filter(|&vertex| vertex != query));
                assert!(parts.iter().all(|part| 2 * part.len() <= possible.len()));
                possible =
                    parts.into_iter().find(|part| part.contains(&target)).unwrap_or_default();
            }
        }
    }
}

#[test]
fn any_answer_is_taken_exactly_if_some_target_fits_and_can_be_undone() {
    let mut random = Random::new(9);
    for plain in trees(16, 50) {
        let (tree, toward): (_, Vec<_>) =
            (plain.tree(), (0..plain.len()).map(|target| plain.from(target)).collect());
        for &strategy in Strategy::ALL {
            let mut search =
                Search::with_strategy(&tree, &random.below(plain.len()).to_string(), strategy)
                    .unwrap();
            let mut possible: Vec<_> = (0..plain.len()).collect();
            while let Some(id) = search.next_query() {
                assert_eq!(search.candidates(), possible.len() as u64);
                assert_eq!(
                    search.target(),
                    (possible.len() == 1).then(|| possible[0].to_string()).as_deref()
                );
                let vertex: usize = id.parse().unwrap();
                let answer = random.pick(&[&plain.neighbours[vertex][..], &[vertex]].concat());
                let fitting: Vec<_> = possible
                    .iter()
                    .copied()
                    .filter(|&target| toward[target][vertex].1 == answer)
                    .collect();
                match search.answer(answer.to_string()) {
                    Ok(()) => assert!(!fitting.is_empty()),
                    Err(Error::Contradiction { earlier_vertex, earlier_answer, .. }) => {
                        let [asked, said] =
                            [earlier_vertex, earlier_answer].map(|id| id.parse::<usize>().unwrap());
                        assert!(
                            fitting.is_empty()
                                && !toward
                                    .iter()
                                    .any(|way| way[vertex].1 == answer && way[asked].1 == said)
                        );
                        continue;
                    }
                    Err(error) => panic!("{error}"),
                }
                if random.below(4) == 0 {
                    assert!(search.undo());
                    assert_eq!(search.next_query(), Some(id));
                } else {
                    possible = fitting;
                }
            }
        }
    }
}

#[test]
fn mistakes_with_the_library_are_errors() {
    let tree = Tree::from_edges([("pump", "valve"), ("valve", "tank")]).unwrap();
    assert_holds(
        &Search::new(&tree, "vlave").unwrap_err().to_string(),
        &["did you mean \"valve\""],
    );
    let mut search = Search::new(&tree, "pump").unwrap();
    assert!(!search.undo());
    assert!(matches!(search.answer("tank"), Err(Error::NotANeighbour { .. })));
    search.answer("pump").unwrap();
    assert_holds(&search.answer("pump").unwrap_err().to_string(), &["over"]);
    for (made, cause) in [
        (Tree::from_edges([(1, 2), (2, 3), (3, 1)]), "cycle"),
        (Tree::from_edges([(1, 2), (3, 4)]), "2 separate parts"),
        (Tree::from_edges([("a", "")]), "empty"),
        (Tree::from_parents([]), "no vertices"),
        (Tree::from_parents([None, Some(7)]), "not a vertex"),
        (Tree::from_parents([Some(0)]), "cycle"),
    ] {
        assert_holds(&made.unwrap_err().to_string(), &[cause]);
    }
    assert_eq!(Tree::from_edges([("1", "01")]).unwrap().distance("1", "01").unwrap(), 1);
    assert!(Experiment::new().samples(Samples::Count(0)).run(&tree).is_err());
}
