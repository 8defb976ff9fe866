//! Strategies against one another, and what a report claims between sampled distances.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use kspine::{CustomStrategy, Oracle, Stop, Strategy, Sweep, View};

use crate::support::{Dir, assert_holds, rows};

#[test]
fn differences_are_those_of_the_logged_pairs_however_they_are_searched() {
    let dir = Dir::new();
    dir.ok("kspine generate road -n 900 --out g.mtx
        for d in 3 9; do kspine sample g.mtx --distance $d --samples 700; done | grep -v pred > p");
    for flags in [
        "--distances 0,3,9 --samples 1500",
        "--distances 3,9 --samples 1500 --strategies centroid,spine",
        "--distances 3,9 --samples 40 --tree none",
        "--pairs p",
    ] {
        // Without a log, the pairs are searched in another order.
        dir.ok(&format!(
            "kspine run g.mtx {flags} --out a --log log.csv; kspine run g.mtx {flags} --out b"
        ));
        let (log, text) = (dir.read("log.csv"), dir.read("a/differences.csv"));
        assert_eq!(text, dir.read("b/differences.csv"));
        assert!(text.starts_with("dataset,distance,strategy,rival,mean_difference,stderr\n"));
        let names: Vec<_> = log.lines().next().unwrap().split(',').collect();
        let mut expected = BTreeMap::<_, Vec<f64>>::new();
        for row in rows(&log) {
            for (a, b) in (3..names.len()).flat_map(|a| (3..names.len()).map(move |b| (a, b))) {
                let difference = row[a].parse::<f64>().unwrap() - row[b].parse::<f64>().unwrap();
                if a != b {
                    expected
                        .entry([&*row[2], names[a], names[b]].join(" "))
                        .or_default()
                        .push(difference);
                }
            }
        }
        assert_eq!(rows(&text).len(), expected.len());
        for row in rows(&text) {
            let all = &expected[&row[1..4].join(" ")];
            let (n, mean) = (all.len() as f64, all.iter().sum::<f64>() / all.len() as f64);
            let error = (all.iter().map(|difference| (difference - mean).powi(2)).sum::<f64>()
                / (n - 1.0)
                / n)
                .sqrt();
            for (cell, value) in [(&row[4], mean), (&row[5], error)] {
                assert!((cell.parse::<f64>().unwrap() - value).abs() < 1e-9, "{flags}: {row:?}");
            }
        }
    }
}

/// Walks, after asking the prediction so many times. It counts its searches.
struct Dawdling(u32, AtomicU64);

impl CustomStrategy for Dawdling {
    fn name(&self) -> &str {
        "mine"
    }

    fn search(&self, _: &View, mut vertex: u32, oracle: &mut Oracle) -> Result<(), Stop> {
        self.1.fetch_add(1, Relaxed);
        (0..self.0).try_for_each(|_| oracle.ask(vertex).map(drop))?;
        loop {
            vertex = oracle.ask(vertex)?;
        }
    }
}

const PATH: &str = "samples = 50\ndistances = '0-30'\nstrategies = ['centroid', 'weighted']\n\
                    [[dataset]]\nname = 'line'\ngenerate = { kind = 'path', vertices = 5000 }\n";

#[test]
fn a_sweep_says_where_a_strategy_of_ones_own_leads_and_keeps_it_by_its_version() {
    let dir = Dir::new();
    dir.write("s.toml", PATH).ok("kspine sweep s.toml --out out");
    let sweep = |repeats, version, out| {
        let dawdling = Dawdling(repeats, AtomicU64::new(0));
        let report = Sweep::new(dir.path("s.toml"))
            .out(dir.path(out))
            .custom(&dawdling, version)
            .run()
            .unwrap();
        let last = report.rows().last().unwrap().1.mean;
        (dawdling.1.load(Relaxed), last, report.to_string())
    };
    let (searches, last, printed) = sweep(0, "a", "out");
    assert_eq!((searches, last), (31 * 50, 31.0));
    assert_holds(&printed, &["Head to head", "The rival leads at"]);
    let page = dir.read("out/report.html");
    assert_holds(&page, &["mine leads weighted for d = ", " to 30.</li>", "line: head to head"]);
    for file in ["report.html", "table.md", "table.tex"] {
        assert_holds(&dir.read(&format!("out/{file}")), &["Mean queries on line", "31.00"]);
    }
    // Those that were saved have been run beside it.
    sweep(0, "a", "fresh");
    assert_eq!(dir.read("out/differences.csv"), dir.read("fresh/differences.csv"));
    assert_eq!(sweep(0, "a", "out").0, 0);
    assert_eq!(sweep(2, "b", "out").1, 33.0);

    let named = Sweep::new(dir.path("s.toml")).out(dir.path("out")).strategies([Strategy::Trace]);
    assert!(named.run().unwrap().rows().all(|row| row.1.name() == "trace"));
}

#[test]
fn two_strategies_that_were_saved_apart_are_run_together() {
    let dir = Dir::new();
    for names in ["'centroid'", "'weighted'", "'centroid', 'weighted'"] {
        dir.write("s.toml", PATH.replace("'centroid', 'weighted'", names));
        assert_holds(&dir.both("kspine sweep s.toml --out out").1, &["31 distances to run"]);
    }
    assert!(rows(&dir.read("out/differences.csv")).iter().all(|row| !row[5].is_empty()));
    assert_holds(&dir.both("kspine sweep s.toml --out out").1, &["0 distances to run"]);
}

#[test]
fn an_old_sweep_folder_has_its_differences_and_says_what_they_lack() {
    let dir = Dir::new();
    let (_, notices) = dir.both(
        "cp -R \"$PROJECT/tests/formats/v1/.\" .; kspine sweep sweep.toml --out sweep; cp sweep/*.{csv,html} .
        rm -r sweep/units; kspine sweep sweep.toml --out sweep -q",
    );
    for text in [notices, dir.read("report.html")] {
        assert_holds(
            &text,
            &["lack their standard errors at 2 distances", "delete the folder `units`"],
        );
    }
    let [old, new] = ["differences.csv", "sweep/differences.csv"].map(|name| rows(&dir.read(name)));
    assert!(!old.is_empty() && old.len() == new.len());
    assert!(
        old.iter()
            .zip(&new)
            .all(|(old, new)| old[..5] == new[..5] && old[5].is_empty() && !new[5].is_empty())
    );
    assert!(!dir.read("sweep/report.html").contains("lack their"));
}

#[test]
fn a_crossing_among_distances_that_were_passed_over_is_a_bracket() {
    let dir = Dir::new();
    dir.ok("kspine generate path -n 1000 --out g.mtx");
    let run = |distances: &str| {
        let printed = dir.ok(&format!(
            "kspine run g.mtx --strategies centroid,spine --samples 300 --distances {distances} --out out"
        ));
        (printed, dir.json("out/summary.json")["datasets"][0]["strategies"]["spine"].clone())
    };
    let (printed, every) = run("0-64");
    assert!(
        printed.contains('±')
            && !printed.contains("not sampled")
            && every["crossing_bracket"].is_null()
    );
    let (printed, sparse) = run("8,10,60");
    assert_holds(&printed, &["8–10 ", "10–60", "some d not sampled"]);
    assert!(!printed.contains('±'));
    assert_eq!(sparse["crossing_bracket"], serde_json::json!([10, 60]));
    assert!(sparse["crossing"].is_f64() && sparse["crossing_stderr"].is_f64());
    assert_holds(&dir.read("out/report.html"), &["crosses centroid between 10 and 60"]);
}
