//! Pair counts and the sampler, against enumeration.

use std::collections::BTreeMap;

use crate::model::{Plain, Random};
use crate::support::{Dir, assert_holds, rows, size};

fn pairs_by_distance(plain: &Plain) -> BTreeMap<usize, Vec<Vec<String>>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for prediction in 0..plain.len() {
        for (target, (distance, _)) in plain.from(prediction).into_iter().enumerate() {
            all.entry(distance).or_default().push(vec![prediction.to_string(), target.to_string()]);
        }
    }
    all.values_mut().for_each(|pairs| pairs.sort());
    all
}

#[test]
fn all_samples_are_each_ordered_pair_once() {
    let (dir, mut random) = (Dir::new(), Random::new(11));
    for round in (0..30).step_by(size(5, 1)) {
        let plain = Plain::random(1 + round * 4, &mut random);
        let root = random.below(plain.len());
        let run = format!("kspine run tree.csv --root {root} --strategies centroid");
        dir.write("tree.csv", plain.csv()).ok(&format!("{run} --samples all --distances 0-500 --log log.csv --out all; {run} --pairs log.csv --out own"));
        let (expected, mut found) = (pairs_by_distance(&plain), BTreeMap::<usize, Vec<_>>::new());
        rows(&dir.read("log.csv")).iter().for_each(|row| {
            found.entry(row[2].parse().unwrap()).or_default().push(row[..2].to_vec())
        });
        found.values_mut().for_each(|pairs| pairs.sort());
        assert_eq!(found, expected);
        let counts: Vec<usize> =
            rows(&dir.read("all/results.csv")).iter().map(|row| row[3].parse().unwrap()).collect();
        assert_eq!(counts, expected.values().map(Vec::len).collect::<Vec<_>>());
        // A file of pairs finds its distances and counts the tree's pairs in other ways.
        assert_eq!(dir.read("own/results.csv"), dir.read("all/results.csv"));
    }
}

#[test]
fn far_distances_are_counted_as_they_are_listed() {
    let dir = Dir::new();
    dir.ok("kspine generate road -n 1500 --out g.mtx; run='kspine run g.mtx --strategies centroid'
        $run --samples all --distances 3,64-70,96,128,400 --log log.csv --out listed
        $run --pairs log.csv --out counted --threads 1");
    assert_eq!(rows(&dir.read("listed/results.csv")).len(), 11);
    assert_eq!(dir.read("listed/results.csv"), dir.read("counted/results.csv"));
}

#[test]
fn samples_pass_a_chi_square_test() {
    let (dir, mut random) = (Dir::new(), Random::new(12));
    for round in 0..6 {
        let plain = Plain::random(60, &mut random);
        let all = pairs_by_distance(&plain);
        let distance = round * (all.len() - 1) / 5;
        let (pairs, mut seen) = (&all[&distance], BTreeMap::<_, f64>::new());
        let sample =
            format!("kspine sample tree.csv --distance {distance} --samples {}", 100 * pairs.len());
        rows(&dir.write("tree.csv", plain.csv()).ok(&sample))
            .into_iter()
            .for_each(|pair| *seen.entry(pair).or_default() += 1.0);
        assert!(seen.keys().eq(pairs));
        let chi_square: f64 = seen.values().map(|count| (count - 100.0).powi(2) / 100.0).sum();
        let freedom = (pairs.len() - 1) as f64;
        assert!(
            (chi_square - freedom).abs() < 4.5 * (2.0 * freedom).sqrt(),
            "{chi_square} with {freedom} degrees of freedom"
        );
    }
}

#[test]
fn sample_prints_the_pairs_that_run_uses() {
    let dir = Dir::new();
    dir.ok("kspine generate road -n 3000 --out g.mtx
        kspine sample g.mtx --distance 17 --samples 5000 --seed 9 > pairs.csv
        kspine run g.mtx --distances 17 --samples 5000 --seed 9 --out drawn
        kspine run g.mtx --pairs pairs.csv --out given --log log.csv.zst
        kspine run g.mtx --pairs log.csv.zst --out again");
    assert_eq!(dir.read("drawn/results.csv"), dir.read("given/results.csv"));
    assert_eq!(dir.read("drawn/results.csv"), dir.read("again/results.csv"));
    let summary = &dir.json("given/summary.json")["datasets"][0];
    assert_eq!(
        (&summary["cheapest"], &summary["overall"]["trace"]["mean"]),
        (&"weighted".into(), &18.0.into())
    );
}

#[test]
fn a_distance_past_the_diameter_gets_a_notice_and_no_row() {
    let dir = Dir::new();
    let (_, notices) = dir.both("kspine generate path -n 5 | kspine run - --distances 4-18446744073709551615 --strategies trace --out out");
    assert_holds(&notices, &["no pairs at distance 5-", "diameter is 4"]);
    assert_eq!(
        rows(&dir.read("out/results.csv")),
        [["stdin", "4", "trace", "2", "10000", "5.0", "0.0", "5", "5", "5", "5", "5"]]
    );
    assert_eq!(
        dir.ok("kspine generate path -n 5 | kspine sample - --distance 5"),
        "prediction,target\n"
    );
}

#[test]
fn a_few_samples_are_the_first_of_many() {
    // The few come from thin tables, and the many from whole ones.
    let dir = Dir::new();
    for (kind, threads) in
        [("road", 1), ("random", 2), ("recursive", 5)].into_iter().step_by(size(2, 1))
    {
        dir.ok(&format!("kspine generate {kind} -q -n 20000 --out g.mtx"));
        let logged = |samples: usize| {
            let run =
                "kspine run g.mtx --strategies trace --distances 0-12,20,33,90,400 --log log.csv";
            dir.ok(&format!("{run} --samples {samples} --threads {threads} --out r"));
            let (log, results) = (rows(&dir.read("log.csv")), rows(&dir.read("r/results.csv")));
            let firsts: Vec<_> =
                log.chunks(samples).flat_map(|of_distance| of_distance[..200].to_vec()).collect();
            (firsts, Vec::from_iter(results.into_iter().map(|row| row[..4].to_vec())))
        };
        assert_eq!(logged(200), logged(2000), "{kind}");
    }
}
