//! Sweeps: configs, resuming and shards.

use std::process::Stdio;

use crate::support::{Dir, assert_holds, project, rows, size, text, wait_until};

const CONFIG: &str = r#"
samples = 600
distances = "0-24"

[[dataset]]
name = "road"
generate = { kind = "road", vertices = 4000 }
random_roots = 1

[[dataset]]
path = "data/g.mtx"
seeds = [1, 2]
distances = [3, "5-9"]
strategies = ["centroid", "robust"]
published = { pathwidth = 9, tree_vertices = 512 }

[[dataset]]
name = "own"
path = "data/g.mtx"
pairs = "data/pairs.csv"
profile = "data/pairs.csv"
"#;

fn study() -> Dir {
    let dir = Dir::new();
    dir.write("study/c.toml", CONFIG)
        .write("study/data/pairs.csv", "prediction,target\n1,7\n9,300\n");
    dir.ok("kspine generate random -n 500 --out study/data/g.mtx");
    dir
}

fn sweep(dir: &Dir, out: &str) -> (String, String) {
    dir.both(&format!("kspine sweep study/c.toml --out {out} >&2; cat {out}/results.csv"))
}

#[test]
fn killed_sharded_and_undisturbed_sweeps_agree() {
    let dir = study();
    let (whole, _) = sweep(&dir, "whole");
    assert_holds(
        &dir.read("whole/table.md"),
        &[
            "road random-root=1",
            "g seed=2",
            "g (published) | spine | 512 | 9 | 2.00",
            "Spread",
            "by distance: own",
        ],
    );

    for (folder, count) in
        [("stores", 1), ("units", 2), ("units", 20), ("stores", 4), ("units", 40)]
    {
        let mut child = dir
            .command("exec kspine sweep study/c.toml --out killed -q")
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| dir.list(&format!("killed/{folder}")).len() >= count);
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    assert_eq!(sweep(&dir, "killed").0, whole);
    assert_eq!(dir.ok("find killed -name '.kspine-scratch*'"), "");

    let start = |index| {
        dir.command(&format!("kspine sweep study/c.toml --out shards --shard {index}/3"))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let outputs = [1, 2, 3].map(start).map(|shard| shard.wait_with_output().unwrap());
    assert!(outputs.iter().all(|output| output.status.success()));
    assert_eq!(
        outputs
            .iter()
            .map(|output| text(&output.stderr).matches("building").count())
            .sum::<usize>(),
        3
    );
    let (gathered, notices) = sweep(&dir, "shards");
    assert_eq!(gathered, whole);
    assert_eq!(notices.matches(": 0 distances to run").count(), 4);
    assert_eq!(
        dir.json("shards/timings.json")["stages"],
        serde_json::json!([]),
        "gathering does no work"
    );

    dir.ok("kspine run study/data/g.mtx --name 'g seed=2' --seed 2 --distances 3,5-9 --samples 600 --strategies robust --out one");
    assert!(rows(&dir.read("one/results.csv")).iter().all(|row| rows(&whole).contains(row)));
}

#[test]
fn a_changed_setting_or_input_is_never_served_from_old_work() {
    let dir = study();
    let config = CONFIG.replace("0-24", "4-5").replace("600", "200");
    dir.write("study/c.toml", config.replace("4000", size("300", "4000")));
    let mut last = sweep(&dir, "out").0;
    for (round, change) in [
        "sed -i.bak 's/samples = 200/samples = 201/' study/c.toml",
        "sed -i.bak 's/\\[1, 2\\]/[1, 3]/' study/c.toml",
        "sed -i.bak 's/vertices = [0-9]*00/&, seed = 5/' study/c.toml",
        "sed -i.bak 's/random_roots = 1/roots = [7, 8]/' study/c.toml",
        "sed -i.bak 's/\"robust\"/\"robust\", \"spine\"/' study/c.toml",
        "echo 5,80 >> study/data/pairs.csv",
        "sed -i.bak '/^profile/d' study/c.toml",
        // The same length and time, and other content.
        "cp -p study/data/g.mtx old; sed 's/^500 230$/500 111/' old > study/data/g.mtx; touch -r old study/data/g.mtx",
    ]
    .into_iter()
    .enumerate()
    {
        dir.ok(change);
        let resumed = sweep(&dir, "out").0;
        assert_ne!(resumed, last, "{change}");
        assert_eq!(resumed, sweep(&dir, &format!("fresh-{round}")).0, "{change}");
        last = resumed;
    }
    dir.ok("sed -i.bak 's/4-5/4-6/' study/c.toml");
    let (wider, notices) = sweep(&dir, "out");
    assert!(notices.contains("1 distance to run, 2 already done") && !notices.contains("building"));
    dir.ok("for file in out/units/* out/stores/*/tree; do echo >> $file; done");
    let (mended, notices) = sweep(&dir, "out");
    assert_eq!(mended, wider);
    assert_holds(&notices, &["building it again", "doing its work again"]);
}

#[test]
fn a_failing_dataset_is_named_and_stops_no_other() {
    let dir = Dir::new();
    dir.write("bad.txt", "1 2\n3\n")
        .write("good.txt", "1 2\n2 3\n")
        .write("c.toml", "[[dataset]]\npath = 'bad.txt'\n[[dataset]]\npath = 'good.txt'\n");
    dir.fails("kspine sweep c.toml --dry-run", &["bad would fail", "line 2"]);
    dir.fails("kspine sweep c.toml -q", &["bad failed", "line 2"]);
    assert_eq!(rows(&dir.read("kspine-results/c/results.csv")).len(), 12);
    assert_holds(&dir.read("kspine-results/c/report.html"), &["bad failed"]);
    assert_eq!(dir.json("kspine-results/c/summary.json")["failures"][0]["name"], "bad");
    dir.ok("kspine sweep c.toml --only good");
}

#[test]
fn the_config_is_checked_whole_before_any_work() {
    let dir = study();
    let broken = CONFIG
        .replace("samples", "smaples")
        .replace("\"road\", v", "\"raod\", v")
        .replace("\"robust\"", "\"robsut\"")
        .replace("pairs = \"data/pairs", "pairs = \"data/pair");
    dir.write("study/c.toml", broken).fails(
        "kspine sweep study/c.toml --out out",
        &[
            "line 2: unknown key `smaples`; did you mean \"samples\"",
            "line 7",
            "mean \"road\"",
            "line 14",
            "mean \"robust\"",
            "line 20",
            "mean \"pairs.csv\"",
        ],
    );
    for (config, parts) in [
        (&b"seed = 1\nseed = ="[..], &["line 2"][..]),
        (b"seed = -1", &["line 1", "whole number"]),
        (b"seed = 1", &["no [[dataset]]"]),
        (b"path = 'x'", &["belongs in a [[dataset]]"]),
        (b"\n[[dataset]]\nname = 'a'", &["line 2", "`path` or `generate`"]),
        (
            b"[[dataset]]\npath = 'data/g.mtx'\n[[dataset]]\npath = 'data/g.mtx'",
            &["line 3", "two runs named"],
        ),
        (b"\n# K\xfcche", &["line 2", "UTF-8"]),
    ] {
        dir.write("study/c.toml", config).fails("kspine sweep study/c.toml --out out", parts);
    }
    assert!(!dir.path("out").exists());
}

#[test]
fn a_dry_run_shows_the_plan_and_writes_nothing() {
    let dir = study();
    assert_holds(
        &dir.ok("kspine sweep study/c.toml --out out --dry-run"),
        &["road random-root=1", "4,000", "to build", "25 distances", "KiB for new stores"],
    );
    assert!(!dir.path("out").exists());
    let plan = dir.ok("kspine sweep study/c.toml --out out --shard 1/2; kspine sweep study/c.toml --out out --dry-run");
    assert_holds(&plan, &["12 of 25 distances left", "about 0 B for new stores"]);
}

#[test]
fn the_shipped_configs_are_valid() {
    let dir = Dir::new();
    assert_holds(
        &dir.ok("kspine sweep \"$PROJECT/config/demo.toml\" --dry-run"),
        &["road-like", "social"],
    );
    dir.write("config/paper.toml", std::fs::read(project("config/paper.toml")).unwrap());
    for name in ["road-luxembourg-osm", "sc-msdoor", "soc-orkut", "soc-orkut-dir"] {
        dir.write(&format!("data/{name}.zip"), "1 2\n");
    }
    assert_holds(
        &dir.ok("kspine sweep config/paper.toml --only luxembourg"),
        &["luxembourg (published)", "114,599", "10.28", "10–22", "23.0"],
    );
}
