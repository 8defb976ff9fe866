//! Strategies with parameters, against the bounds that docs/algorithms.md states.

use kspine::{Experiment, Samples, Setup, Tree, TunedStrategy};

use crate::model::{Plain, Random};
use crate::support::{Dir, assert_holds, rows, size};

const NAMES: [&str; 13] = [
    "spine",
    "spine:remember=false",
    "spine:growth=1.01",
    "spine:growth=1.5",
    "spine:growth=4",
    "spine-topdown:growth=3",
    "spine-literal:growth=1000",
    "robust:growth=8",
    "weighted:trust=0",
    "weighted:trust=0.5",
    "weighted:trust=0.5:blur=false",
    "weighted:blur=false",
    "weighted:trust=0.99",
];

fn bound(name: &str, tree: &Tree, d: usize) -> f64 {
    let (info, d) = (tree.info(), d as f64);
    let (k, n) = (f64::from(info.pathwidth), info.tree_vertices as f64);
    let number =
        |key: &str| Some(name.split_once(key)?.1.split(':').next()?.parse::<f64>().unwrap());
    let topdown = |x: f64| match number("growth=") {
        Some(g) => {
            k * (2.0 + (x + 1.0).log(g).ceil() + ((g - 1.0) * (x + 1.0)).ceil().log2().ceil()) + 1.0
        }
        None => k * (2.0 * (x + 1.0).log2().ceil() + 1.0) + 1.0,
    };
    // Without blur, a right prediction has all of the trusted weight.
    let guessed = f64::from(d == 0.0 && name.contains("blur=false"));
    match (name.split(':').next().unwrap(), number("trust=")) {
        ("spine", _) => topdown(d) + 1.0,
        ("spine-topdown", _) => topdown(d),
        ("spine-literal", _) => topdown(info.diameter as f64),
        ("robust", _) => 2.0 * (topdown(d) + 1.0).min(n.log2().floor() + 1.0),
        (_, Some(t)) => 1.001 + (1.0 / (t * guessed + (1.0 - t) / n)).log2(),
        _ if d == 0.0 => 1.0,
        _ => n.log2().floor() + 2.0,
    }
}

#[test]
fn each_keeps_its_bound_and_a_single_search_counts_as_the_experiment_does() {
    let (mut random, tuned) =
        (Random::new(11), NAMES.map(|name| name.parse::<TunedStrategy>().unwrap()));
    let path = Plain::new([None].into_iter().chain((0..size(24, 70)).map(Some)).collect());
    let trees =
        (0..size(3, 12)).map(|_| Plain::random(4 + random.below(size(16, 50)), &mut random));
    let mut repeats = 0;
    for plain in trees.chain([path]) {
        let tree = plain.tree();
        let mut totals = vec![[0; NAMES.len()]; plain.len()];
        for target in 0..plain.len() {
            let from_target = plain.from(target);
            for (prediction, &(d, _)) in from_target.iter().enumerate() {
                let queries = tuned.map(|strategy| {
                    let search = Setup::new(&tree)
                        .tuned_strategy(strategy)
                        .search(Some(&prediction.to_string()));
                    let mut search = search.unwrap();
                    let asked = std::iter::from_fn(|| {
                        let vertex: usize = search.next_query()?.parse().unwrap();
                        search.answer(from_target[vertex].1.to_string()).unwrap();
                        Some(vertex)
                    });
                    Vec::from_iter(asked.take(999))
                });
                for (index, name) in NAMES.iter().enumerate() {
                    let count = queries[index].len();
                    assert!(
                        count as f64 <= bound(name, &tree, d),
                        "{name}: {prediction} to {target} in {:?}",
                        plain.parents
                    );
                    assert_eq!(queries[index].last(), Some(&target));
                    totals[d][index] += count;
                }
                // Forgetting only adds a second query at the prediction.
                let mut forgetful = queries[1].clone();
                if let Some(again) =
                    forgetful.iter().skip(1).position(|&vertex| vertex == prediction)
                {
                    forgetful.remove(again + 1);
                    repeats += 1;
                }
                assert_eq!(forgetful, queries[0]);
            }
        }
        let experiment =
            Experiment::new().distances(0..=tree.info().diameter).samples(Samples::All);
        for row in experiment.tuned_strategies(tuned).run(&tree).unwrap() {
            let index = NAMES.iter().position(|&name| name == row.name()).unwrap();
            assert_eq!(
                row.mean,
                totals[row.distance as usize][index] as f64 / row.pairs as f64,
                "{row:?}"
            );
        }
    }
    assert!(repeats > 0);
}

#[test]
fn parameters_change_the_queries_as_they_say() {
    let dir = Dir::new();
    dir.write("prior.csv", "vertex,weight\n10,3\n90,1\n")
        .ok("kspine generate path -n 127 --out g.mtx");
    let asked = |flags: &str| {
        let found =
            dir.ok_json(&format!("kspine search g.mtx --target 60 --json --strategy {flags}"));
        assert_eq!(found["strategy"], flags.split(' ').next().unwrap());
        let queries = found["queries"].as_array().unwrap().iter();
        Vec::from_iter(queries.map(|query| query["vertex"].as_str().unwrap().to_owned())).join(" ")
    };
    assert!(asked("spine:growth=3 --prediction 40").starts_with("40 41 43 49 67 58 "));
    assert!(asked("spine:growth=1.5 --prediction 40").starts_with("40 41 42 43 45 48 52 58 67 "));
    assert!(asked("spine:remember=false --prediction 40").starts_with("40 40 41 42 44 "));
    for tree in ["dfs", "none"] {
        assert_eq!(
            asked(&format!("weighted:trust=0 --prediction 3 --tree {tree}")),
            "64 32 48 56 60"
        );
        assert_eq!(
            asked(&format!("weighted:blur=false --prediction 64 --tree {tree}")),
            "64 32 48 56 60"
        );
        assert!(
            asked(&format!("weighted:blur=false --prior prior.csv --tree {tree}"))
                .starts_with("10 90 50 ")
        );
    }

    // Default values change nothing but the name, which stays as it was typed.
    dir.ok("kspine run g.mtx --distances 9 --strategies spine,spine:growth=2.0,weighted,weighted:trust=1 --out out");
    let mut found = rows(&dir.read("out/results.csv"));
    let names = Vec::from_iter(found.iter_mut().map(|row| row.remove(2)));
    assert_eq!(names, ["spine", "spine:growth=2.0", "weighted", "weighted:trust=1"]);
    assert_eq!((&found[0], &found[2]), (&found[1], &found[3]));
}

#[test]
fn a_journal_resumes_a_search_that_asks_a_vertex_twice() {
    let dir = Dir::new();
    let search = "kspine search g.mtx --prediction 4 --journal j --strategy spine:remember=false";
    dir.run(&format!("kspine generate path -n 9 --out g.mtx; printf '5\\n5\\n' | {search}"));
    assert_holds(&dir.ok(&format!("echo 5 | {search}")), &["Found 5 after 3 queries"]);
    dir.fails(&search.replace(":remember=false", ""), &["spine:remember=false"]);
}

#[test]
fn a_bad_parameter_is_refused_with_what_there_is() {
    for (text, part) in [
        ("spine:grwoth=4", "(known: growth, remember); did you mean \"growth\""),
        ("spine:trust=0.5", "(known: growth, remember)"),
        ("centroid:growth=4", "takes no parameters; spine takes growth and remember"),
        ("spine:growth=1", "from 1.01 to 1000"),
        ("spine:growth=nan", "from 1.01 to 1000"),
        ("spine:growth", "from 1.01 to 1000"),
        ("spine:growth=3:growth=4", "twice"),
        ("weighted:trust=2", "a share from 0 to 1"),
        ("weighted:blur=no", "true or false"),
        ("growth=4", "a parameter follows a colon"),
    ] {
        assert_holds(&text.parse::<TunedStrategy>().unwrap_err().to_string(), &[part]);
    }
}
