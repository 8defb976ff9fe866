//! What a sweep does with `[throughput]`. No test depends on how long anything takes.

use crate::support::{Dir, assert_holds, rows};

fn config(more: &str) -> String {
    format!(
        "samples = 20\ndistances = [2, 9]\nstrategies = ['centroid', 'spine']\n\
         [[dataset]]\nname = '=file'\npath = 'g.mtx'\ntrees = ['dfs', 'bfs']\nseeds = [1, 2]\n\
         [[dataset]]\npath = 'store'\n[[dataset]]\nname = 'made'\ngenerate = {{ kind = 'path', vertices = 99 }}\n\
         [throughput]\nthreads = [2, 1]\nseconds = 0.001\nturns = 2\n{more}\n"
    )
}

fn study() -> Dir {
    let dir = Dir::new();
    dir.write("s.toml", config(""))
        .ok("kspine generate road -n 2000 --out g.mtx; kspine build g.mtx --out store");
    dir
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn only_the_gathering_times_and_the_results_stay_as_they_are() {
    let dir = study();
    for shard in ["1/1", "2/2"] {
        assert!(
            !dir.both(&format!("kspine sweep s.toml --out out --shard {shard}"))
                .1
                .contains("timing")
        );
    }
    let printed = dir.ok("kspine sweep s.toml --out out; sed '/throughput/,$d' s.toml > plain.toml
        kspine sweep plain.toml --out plain > /dev/null; cmp {out,plain}/results.csv; cmp {out,plain}/summary.json");
    let text = dir.read("out/throughput.csv");
    assert!(text.starts_with(
        "dataset,strategy,distance,threads,searches_per_second,median_turn,slowest_turn,turns,"
    ));
    assert_eq!(rows(&text).len(), 4 * 2 * 2 * 2);
    assert!(
        rows(&text)
            .iter()
            .all(|row| [0.1, number(&row[6]), number(&row[5]), number(&row[4])].is_sorted())
    );

    let builds = rows(&dir.read("out/builds.csv"));
    let stages = |name: &str| {
        let of_dataset = builds.iter().filter(|row| row[0] == name && row[1] == "2");
        of_dataset.map(|row| &*row[2]).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(stages("'=file tree=bfs seed=1"), "parse sort root bfs decompose total");
    assert_eq!(
        (stages("store"), stages("made")),
        ("checksum root dfs decompose total".into(), "parse sort root dfs decompose total".into())
    );
    assert!(
        cfg!(not(target_os = "linux"))
            || builds.iter().all(|row| (row[2] == "total") != row[8].is_empty())
    );
    let processor = dir.json("out/machine.json")["processor"].as_str().unwrap().to_owned();
    for shown in [printed, dir.read("out/report.html")] {
        assert_holds(&shown, &["Searches a second", "2 threads", "slowest turn", &processor]);
    }
    assert!(dir.path("out/made-searches.svg").exists() && dir.path("out/made-builds.svg").exists());
}

#[test]
fn a_baseline_gives_ratios_for_the_same_work_alone() {
    let dir = study();
    dir.ok("kspine sweep s.toml --out old; sed -i.bak 's/\"host\": \".*\"/\"host\": \"elsewhere\"/' old/machine.json");
    dir.write("s.toml", config("baseline = 'old'").replace("vertices = 99", "vertices = 98"));
    assert_holds(
        &dir.both("kspine sweep s.toml --out new").1,
        &["the baseline lacks 8 of the 32 rates"],
    );
    for (file, ratio, speed) in [("throughput.csv", 8, (4, 1)), ("builds.csv", 9, (3, -1))] {
        for (then, now) in rows(&dir.read(&format!("old/{file}")))
            .iter()
            .zip(rows(&dir.read(&format!("new/{file}"))))
        {
            let expected = (number(&now[speed.0]) / number(&then[speed.0])).powi(speed.1);
            assert!(if now[0] == "made" {
                now[ratio].is_empty()
            } else {
                (number(&now[ratio]) - expected).abs() < 1e-3
            });
        }
    }
    assert_holds(
        &dir.read("new/report.html"),
        &["The baseline is old, from kspine", "elsewhere", "over the baseline"],
    );
}

#[test]
fn mistakes_in_the_table_are_found_before_any_work() {
    let dir = study();
    dir.write("bad/throughput.csv", "dataset,strategy\nx,spine\n");
    for (line, part) in [
        ("baseline = 'nowhere'", "results folder of a sweep that had [throughput]"),
        ("baseline = 'bad'", "not as kspine wrote it"),
        ("datasets = ['maed']", "did you mean \"made\""),
        ("treads = 2", "did you mean \"threads\""),
        ("distances = 'far'", "not a distance"),
    ] {
        dir.write("s.toml", config(line)).fails("kspine sweep s.toml --check", &["line 18", part]);
    }
    dir.write("s.toml", config("").replace("[2, 1]", "[0]"))
        .fails("kspine sweep s.toml --check", &["from 1 to 1024"]);
    dir.write("s.toml", config(""))
        .write("out/builds.csv", "mine")
        .fails("kspine sweep s.toml --out out", &["builds.csv"]);
    assert!(!dir.path("out/stores").exists());
}

/// Scales every speed in the folder `old`.
fn scale_baseline(dir: &Dir, searches: f64, builds: f64) {
    for (file, column, factor) in [("throughput.csv", 4, searches), ("builds.csv", 3, 1.0 / builds)]
    {
        let text = dir.read(&format!("first/{file}"));
        let scaled = rows(&text).into_iter().map(|mut row| {
            row[column] = (number(&row[column]) * factor).to_string();
            row.join(",") + "\n"
        });
        let header = text.lines().next().unwrap();
        dir.write(&format!("old/{file}"), format!("{header}\n{}", scaled.collect::<String>()));
    }
}

#[test]
fn fail_below_times_a_suspect_again_and_needs_something_to_compare() {
    let dir = study();
    dir.write("s.toml", config("datasets = ['made']")).ok("kspine sweep s.toml --out first");
    let guarded = config("datasets = ['made']\nbaseline = 'old'\nfail_below = 0.8");
    let (sweep, turns) = ("kspine sweep s.toml --out out", || {
        Vec::from_iter(rows(&dir.read("out/throughput.csv")).iter().map(|row| number(&row[7])))
    });
    dir.write("s.toml", &guarded);
    scale_baseline(&dir, 1e-6, 1e-6);
    dir.ok(sweep);
    assert_eq!(turns(), [2.0; 8]);
    scale_baseline(&dir, 1e6, 1e-6);
    dir.fails(sweep, &["the throughput of made failed", "spine at d = 9 on 2 threads has 0"]);
    assert!(turns().iter().all(|&turns| turns >= 4.0));
    assert_holds(&dir.read("out/report.html"), &["the throughput of made failed"]);
    scale_baseline(&dir, 1e-6, 1e6);
    dir.fails(sweep, &["the build on 1 thread has 0"]);

    scale_baseline(&dir, 1e-6, 1e-6);
    dir.fails(&format!("{sweep} --only store"), &["nothing was timed"]);
    dir.fails("kspine sweep s.toml --out old/", &["is the baseline"]);
    for (from, to, part) in [
        ("vertices = 99", "vertices = 98", "none of its searches could be compared"),
        ("[2, 9]", "[3]", "none of its searches could be compared"),
        ("0.8", "80", "such as 0.8"),
        ("baseline = 'old'", "", "needs a `baseline`"),
    ] {
        dir.write("s.toml", guarded.replace(from, to)).fails(sweep, &[part]);
    }
}
