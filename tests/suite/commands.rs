//! What all the commands have in common.

use crate::support::{Dir, assert_holds};

const COMMANDS: [&str; 12] = [
    "bisect",
    "run",
    "sweep",
    "search",
    "build",
    "info",
    "verify",
    "export",
    "sample",
    "generate",
    "bench",
    "completions",
];

#[test]
fn every_command_has_examples_and_completions() {
    let dir = Dir::new();
    let listed = dir.ok("kspine --help | sed -n '/^Commands:/,/^$/p' | grep -cE '^  [a-z]'");
    assert_eq!(listed.trim(), (COMMANDS.len() + 1).to_string());
    for command in COMMANDS {
        assert_holds(
            &dir.ok(&format!("kspine {command} --help")),
            &["Examples:", &format!("kspine {command} "), "--threads", "--quiet"],
        );
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_holds(&dir.ok(&format!("kspine completions {shell}")), &COMMANDS);
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let dir = Dir::new();
    for (arguments, part) in [
        ("run g --strategies spien", "did you mean \"spine\""),
        ("run g --distances 9-3", "rising"),
        ("run g --samples 0", "1 or more"),
        ("run g --threads 0", "--threads"),
        ("run g --pairs p --seed 3", "cannot be used"),
        ("info g --memory lots", "64MiB"),
        ("info g --format xls", "unknown format"),
        ("sweep c --shard 0/3", "from 1 to N"),
        ("search g --strategy spine", "--prediction"),
        ("search g --prediction 1 --target 2 --oracle true", "cannot be used"),
    ] {
        dir.exits(2, &format!("kspine {arguments}"), &[part]);
    }
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let dir = Dir::new();
    dir.ok("kspine generate path -n 50000 | kspine build - --out store");
    for command in [
        "generate social",
        "export tree store",
        "export spines store",
        "sample store --distance 3 --samples 99999999999",
        "search store --prediction 1 --target 50000 --strategy trace",
    ] {
        let (line, errors) = dir.both(&format!("kspine {command} | head -n 1"));
        assert!(line.lines().count() == 1 && errors.is_empty(), "{command}: {errors}");
    }
}

#[test]
fn a_run_with_no_options_writes_everything_and_quiet_is_quiet() {
    let dir = Dir::new();
    let (table, errors) = dir.both(
        "kspine generate caterpillar -n 24 --out comb.mtx; kspine run comb.mtx --quiet --threads 2",
    );
    assert!(table.lines().count() == 3 && table.contains("comb") && errors.is_empty());
    let files = [
        "comb-differences.svg",
        "comb-full.svg",
        "comb-spread.svg",
        "comb-worst.svg",
        "comb-zoom.svg",
        "differences.csv",
        "figure.tex",
        "report.html",
        "results.csv",
        "runs.csv",
        "study.toml",
        "summary.json",
        "table.md",
        "table.tex",
        "timings.json",
        "worst.csv",
    ];
    assert!(dir.list("kspine-results").iter().filter(|name| !name.starts_with('.')).eq(files));
    assert!(dir.read("kspine-results/results.csv").starts_with(
        "dataset,distance,strategy,pairs,samples,mean,stderr,min,p50,p90,p99,max\ncomb,0,trace,24,"
    ));
    let timings = dir.json("kspine-results/timings.json");
    let stages: Vec<_> = timings["stages"]
        .as_array()
        .unwrap()
        .iter()
        .map(|stage| stage["name"].as_str().unwrap())
        .collect();
    assert_eq!(stages, ["parse", "sort", "root", "dfs", "decompose", "levels", "evaluate"]);
    assert!(timings["threads"] == 2 && timings["peak_resident_bytes"].as_u64().unwrap() > 1 << 20);
}

#[test]
fn bench_has_a_rate_for_each_strategy_and_thread_count() {
    let rates = Dir::new().ok_json("kspine generate road -n 500 | kspine bench - --distances 4 --seconds 1ms --threads 3 --json");
    let rates = rates.as_array().unwrap();
    assert_eq!(
        rates.iter().map(|rate| rate["threads"].as_u64().unwrap()).collect::<Vec<_>>(),
        [1, 2, 3].repeat(7)
    );
    assert!(rates.iter().all(|rate| rate["searches_per_second"].as_u64().unwrap() > 0));
}
