//! `run` and `sweep` with oracles that are not the paper's.

use crate::support::{Dir, assert_holds, rows, size};

fn samples() -> u32 {
    size(200, 1500)
}

fn study() -> Dir {
    let dir = Dir::new();
    dir.ok(&format!("kspine generate random -n 400 --out g.mtx; kspine sample g.mtx --distance 3 --samples {} > pairs.csv", samples()));
    dir.ok("kspine export tree g.mtx > tree.csv
        (echo vertex,cost; seq 400 | awk '{print $1 \",\" ($1 % 3 ? 0.25 : 40)}') > costs.csv");
    dir
}

fn overall(dir: &Dir, flags: &str) -> serde_json::Value {
    dir.ok(&format!("kspine run tree.csv --pairs pairs.csv --out out {flags}"));
    dir.json("out/summary.json")["datasets"][0]["overall"].clone()
}

#[test]
fn the_share_right_and_the_mean_cost_are_those_of_the_log() {
    let dir = study();
    for pairs in ["--pairs pairs.csv --seed 2", &format!("--distances 3 --samples {}", samples())] {
        let flags =
            "--question under --error-rate 0.2 --confidence 0.8 --skip-rate 0.05 --costs costs.csv";
        let run = format!("kspine run tree.csv {pairs} {flags}");
        assert_holds(
            &dir.ok(&format!("{run} --out out --log log.csv")),
            &["Mean cost", "Found right"],
        );
        dir.ok(&format!("{run} --threads 1 --out one; cmp out/results.csv one/results.csv"));
        let (results, log) = (dir.read("out/results.csv"), dir.read("log.csv"));
        assert_holds(&results, &["p99,max,share_right,mean_cost\n"]);
        assert_holds(&log, &["distance,bayes,bayes_right,bayes_cost\n"]);
        let mean = |column: usize| {
            rows(&log).iter().map(|row| row[column].parse::<f64>().unwrap()).sum::<f64>()
                / f64::from(samples())
        };
        let row = &rows(&results)[0];
        assert_eq!(
            [5, 12, 13].map(|column| row[column].parse::<f64>().unwrap()),
            [3, 4, 5].map(mean)
        );
        assert!((0.4..0.9).contains(&mean(4)), "{row:?}");
    }
}

#[test]
fn every_strategy_is_priced_and_bayes_is_cheapest() {
    let dir = study();
    let (plain, priced) = (overall(&dir, ""), overall(&dir, "--costs costs.csv"));
    for (strategy, scores) in plain.as_object().unwrap() {
        assert_eq!((&priced[strategy]["mean"], scores.get("mean_cost")), (&scores["mean"], None));
        assert!(priced[strategy]["mean_cost"].as_f64() > priced["bayes"]["mean_cost"].as_f64());
    }
    assert_eq!(dir.json("out/summary.json")["datasets"][0]["cheapest"], "bayes");
    assert_holds(
        &dir.both("kspine run tree.csv --costs costs.csv --samples 1 --out out").1,
        &["only bayes chooses by cost"],
    );

    let barred = overall(dir.write("bars.csv", "vertex,cost\n7,inf\n"), "--costs bars.csv");
    assert_eq!(barred.as_object().unwrap().keys().collect::<Vec<_>>(), ["bayes"]);
    dir.fails(
        "kspine run tree.csv --costs bars.csv --strategies spine --out out",
        &["`spine` cannot avoid"],
    );
}

#[test]
fn a_learned_rate_is_simulated_with_the_true_one() {
    let dir = study();
    let mean = |flags: &str| overall(&dir, flags)["bayes"]["mean"].as_f64().unwrap();
    assert!(mean("--error-rate learn") + 1.0 < mean("--error-rate learn --true-error-rate 0.15"));
    assert_holds(
        &dir.both("kspine run tree.csv --error-rate learn --samples 1 --out out").1,
        &["--true-error-rate"],
    );
}

#[test]
fn a_sweep_equals_run_and_repeats_only_what_a_setting_changes() {
    let (dir, samples) = (study(), size(20, 200));
    let config = |rate: &str| {
        format!(
            "distances = [2, 5]\nsamples = {samples}\nerror_rate = {rate}\n\
             [[dataset]]\nname = 'flaky'\npath = 'tree.csv'\nquestion = 'under'\nhistory = 'pairs.csv'\ncosts = 'costs.csv'\n\
             [[dataset]]\nname = 'plain'\npath = 'g.mtx'\nerror_rate = ''\n"
        )
    };
    dir.write("s.toml", config("0.1")).ok(&format!("kspine sweep s.toml --dry-run
        kspine sweep s.toml --out sweep --shard 2/2; kspine sweep s.toml --out sweep
        kspine run tree.csv --name flaky --distances 2,5 --samples {samples} --error-rate 0.1 --question under \
          --history pairs.csv --costs costs.csv --out run"));
    let swept = rows(&dir.read("sweep/results.csv"));
    assert_eq!(swept[..2], rows(&dir.read("run/results.csv")));
    assert!(
        swept[2..].iter().all(|row| row[12] == "1.0" && row[13] == row[5]) && swept.len() == 10
    );
    let settings = &dir.json("sweep/summary.json")["datasets"][0]["settings"];
    assert_eq!(
        (settings["error_rate"].as_f64(), settings["costs"].as_str()),
        (Some(0.1), Some("costs.csv"))
    );

    let again = || dir.both("kspine sweep s.toml --out sweep").1;
    assert_holds(&again(), &["flaky: 0 distances to run"]);
    for change in
        ["echo 1,2 >> pairs.csv", "sed -i.bak s/,40/,41/ costs.csv", "sed -i.bak s/0.1/0.2/ s.toml"]
    {
        dir.ok(change);
        assert_holds(&again(), &["flaky: 2 distances to run", "plain: 0 distances to run"]);
    }
    dir.write("s.toml", config("0.7"))
        .fails("kspine sweep s.toml --check", &["line 3", "less than 0.5"]);
    dir.write("s.toml", format!("strategies = ['spine']\n{}", config("'5%'")));
    dir.fails("kspine sweep s.toml --check", &["`spine` cannot ask yes/no"]);
}
