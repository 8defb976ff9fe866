//! The worst cases of a report, with their bounds and their pairs.

use std::collections::HashMap;

use kspine::{Experiment, Samples};

use crate::model::{Plain, Random};
use crate::support::{Dir, assert_holds, rows, size, text};

#[test]
fn each_worst_pair_takes_the_most_queries_and_keeps_its_bound() {
    let (dir, mut random) = (Dir::new(), Random::new(9));
    let names = "trace centroid spine spine:growth=3 spine-topdown spine-literal robust weighted \
                 weighted:trust=0.5 weighted:blur=false bayes minimax minimax:slope=0";
    for _ in 0..size(2, 12) {
        let tree = Plain::random(10 + random.below(size(25, 80)), &mut random).tree();
        let experiment =
            Experiment::new().distances(0..=tree.info().diameter).samples(Samples::All);
        let experiment =
            experiment.tuned_strategies(names.split(' ').map(|name| name.parse().unwrap()));
        let worst_of = |experiment: Experiment<'_>| {
            let files = experiment.report(&tree, "t").unwrap().files().unwrap();
            text(&files.into_iter().find(|file| file.0 == "worst.csv").unwrap().1)
        };
        let worst = worst_of(experiment.clone().log(dir.path("log.csv")).threads(1));
        assert_eq!(
            worst,
            worst_of(experiment.threads(3)),
            "the order of the pairs does not matter"
        );
        let log = dir.read("log.csv");
        let columns: HashMap<_, usize> = log.lines().next().unwrap().split(',').zip(0..).collect();
        let log = rows(&log);
        for row in rows(&worst) {
            let (column, number) =
                (columns[&*row[2]], |cell: &String| cell.parse::<u64>().unwrap());
            let at_distance = || log.iter().filter(|logged| logged[2] == row[1]);
            assert_eq!(
                at_distance().map(|logged| number(&logged[column])).max(),
                Some(number(&row[3]))
            );
            assert_eq!(
                at_distance().find(|logged| logged[..2] == row[6..]).unwrap()[column],
                row[3]
            );
            assert!(number(&row[3]) <= number(&row[4]) && row[5] == "true", "{row:?}");
        }
    }
}

#[test]
fn the_summary_has_a_pair_that_a_search_repeats_and_a_sweep_keeps_it() {
    let dir = Dir::new();
    dir.write("s.toml", "distances = [0, 5, 40]\nsamples = 50\nstrategies = ['spine', 'minimax']\n[[dataset]]\npath = 'g.mtx'");
    let printed = dir.ok("kspine generate road -n 2000 --out g.mtx; kspine sweep s.toml --out out");
    assert_holds(&printed, &["Consistency", "Robustness", "a sample"]);
    assert_holds(&dir.read("out/report.html"), &["worst case in the sample", "proven bound"]);
    let (summary, first) = (dir.json("out/summary.json"), dir.read("out/worst.csv"));
    let worst = &summary["datasets"][0]["worst"]["spine"];
    assert_eq!((&worst["consistency"], &worst["is_exact"]), (&1.into(), &false.into()));
    let (prediction, target) = (&worst["prediction"], &worst["target"]);
    let search = format!(
        "kspine search g.mtx --strategy spine --prediction {prediction} --target {target} --json"
    );
    assert_eq!(worst["queries"], dir.ok_json(&search)["queries"].as_array().unwrap().len());
    assert_holds(&dir.both("kspine sweep s.toml --out out").1, &["0 distances to run"]);
    assert_eq!(dir.read("out/worst.csv"), first);
}
