//! Sweeps that vary settings: grids, `--set`, and plots against a setting.

use crate::support::{Dir, assert_holds, rows};

const CONFIG: &str = r#"
samples = 30
distances = [3, 8]
strategies = ["centroid", "spine"]
grid = { spine.growth = [2, 4] }

[[dataset]]
name = "T"
generate = { kind = "lower-bound", vertices = 500 }
pairs = ""
grid = { "generate.k" = [1, 2, 3], seed = [1, 2] }

[[plot]]
x = "pathwidth"
y = "max"
distance = 8
"#;

const SWEEP: &str = "kspine sweep s.toml --out out";

fn study(config: &str) -> Dir {
    let dir = Dir::new();
    dir.write("s.toml", config);
    dir
}

#[test]
fn every_combination_is_a_run_with_the_results_that_it_would_have_alone() {
    let dir = study(CONFIG);
    assert_holds(&dir.ok(&format!("{SWEEP} --dry-run")), &["12 runs in all"]);
    dir.ok(SWEEP);
    let runs = dir.read("out/runs.csv");
    assert!(runs.starts_with(
        "dataset,graph,tree_vertices,pathwidth,height,generate.k,spine.growth,seed\n"
    ));
    let runs = rows(&runs);
    assert_eq!((runs.len(), &*runs[11][0]), (12, "T generate.k=3 spine.growth=4 seed=2"));
    assert_eq!(
        [&runs[0][1..4], &runs[4][1..4], &runs[11][1..4]],
        [["T", "500", "1"], ["T", "528", "2"], ["T", "474", "3"]]
    );
    assert_eq!(dir.list("out/stores").iter().filter(|name| !name.contains('.')).count(), 3);

    dir.ok("kspine generate lower-bound -k 3 -l 6 --out g.mtx
        kspine run g.mtx --samples 30 --distances 3,8 --strategies centroid,spine:growth=4 --seed 2 \
        --name 'T generate.k=3 spine.growth=4 seed=2' --out alone
        cmp <(tail -n 4 out/results.csv) <(tail -n +2 alone/results.csv)");

    dir.ok("for shard in 2/3 1/3; do kspine sweep s.toml --out shards --shard $shard; done; kspine sweep s.toml --out shards
        diff -r -x timings.json -x stores -x units -x '.kspine*' out shards");
    let (_, status) = dir.write("s.toml", CONFIG.replace("[2, 4]", "[2, 3, 4]")).both(SWEEP);
    let busy = Vec::from_iter(status.lines().filter(|line| line.contains("2 distances to run")));
    assert!(busy.len() == 6 && busy.iter().all(|line| line.contains("spine.growth=3")), "{status}");
    assert_eq!(status.matches("0 distances to run").count(), 12);
}

#[test]
fn seeds_roots_and_trees_in_a_grid_are_the_same_runs_as_their_short_forms() {
    let start = "samples = 9\ndistances = 4\n[[dataset]]\nname = 'r'\ngenerate = { kind = 'road', vertices = 200 }\n";
    let dir = study(&format!("{start}seeds = [1, 2]\nroots = [5, 6]\ntrees = ['dfs', 'bfs']"));
    dir.write(
        "g.toml",
        format!("{start}[dataset.grid]\ntree = ['dfs', 'bfs']\nseed = [1, 2]\nroots = [5, 6]"),
    );
    let (_, status) = dir.both(&format!("{SWEEP}; cp out/results.csv first; kspine sweep g.toml --out out; cmp first out/results.csv"));
    assert_eq!(status.matches("0 distances to run").count(), 8);
    assert_eq!(rows(&dir.read("out/runs.csv"))[7][5..], ["6", "bfs", "2"]);
}

/// The numbers of the first line with this name in `plots.tex`, as (x, y).
fn line(dir: &Dir, name: &str) -> Vec<(f64, f64)> {
    let text = dir.read("out/plots.tex");
    let line = text.split(&format!("% {name}\n")).nth(1).unwrap().lines().next().unwrap();
    let points = line
        .split("coordinates")
        .nth(1)
        .unwrap()
        .split(['(', ')'])
        .filter_map(|point| point.split_once(','));
    points.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

#[test]
fn a_plot_has_the_rows_of_its_runs_with_their_seeds_pooled() {
    let dir = study(CONFIG);
    dir.ok(SWEEP);
    let results = rows(&dir.read("out/results.csv"));
    let most = |k: u32| {
        let start = format!("T generate.k={k} spine.growth=2 ");
        let of_seeds = results
            .iter()
            .filter(|row| row[0].starts_with(&start) && row[1] == "8" && row[2] != "centroid");
        (f64::from(k), of_seeds.map(|row| row[11].parse::<f64>().unwrap()).sum::<f64>() / 2.0)
    };
    assert_eq!(line(&dir, "spine"), [1, 2, 3].map(most));
    assert_eq!(line(&dir, "k log2 d"), [(1.0, 3.0), (2.0, 6.0), (3.0, 9.0)]);
    assert_holds(
        &dir.read("out/plot-1.svg"),
        &["T: max against pathwidth", "spine.growth=4 d = 8"],
    );
    assert_holds(&dir.read("out/T-by-spine-growth.svg"), &["generate.k=2"]);
    assert!(
        dir.path("out/T-by-generate-k.svg").exists() && !dir.path("out/T-by-seed.svg").exists()
    );
    let page = dir.read("out/report.html");
    assert_holds(
        page.split("<table").next().unwrap(),
        &["max against pathwidth", "spine is lowest with"],
    );

    let more = "[[plot]]\nx = 'error_rate'\n[[plot]]\nx = 'height'\ndistance = 99\n";
    let (_, notices) = dir.write("s.toml", format!("{CONFIG}{more}")).both(SWEEP);
    assert_holds(
        &notices,
        &["plot-2 is not drawn, because `error_rate` does not vary", "plot-3 is not drawn"],
    );
}

#[test]
fn a_grid_varies_the_oracle_and_the_files() {
    let dir = study(
        "samples = 20\ndistances = 2\nstrategies = 'bayes'\n[[dataset]]\nname = 'g'\n\
        grid = { path = ['a.txt', 'b.txt'], error_rate = [0.01, 0.2] }\n[[plot]]\nx = 'error_rate'\nlog_x = true",
    );
    dir.write("a.txt", "1 2\n2 3\n3 4\n").write("b.txt", "1 2\n1 3\n1 4\n1 5\n").ok(SWEEP);
    assert_eq!(rows(&dir.read("out/runs.csv"))[3][..3], ["g path=b.txt error_rate=0.2", "g", "5"]);
    let [(0.01, few), (0.2, many)] = line(&dir, "bayes")[..] else { panic!() };
    assert!(few < many);
    assert_holds(&dir.read("out/g-by-path.svg"), &["a.txt", "b.txt"]);
}

#[test]
fn set_overrides_a_key_wherever_it_stands() {
    let dir = study(&CONFIG.replace("pairs = ", "samples = 77\npairs = "));
    dir.ok(&format!("{SWEEP} --set samples=5 --set generate.k=2 --set distances=1-2 --set seed=9 --set grid.spine.growth=3,5"));
    let found = Vec::from_iter(
        rows(&dir.read("out/results.csv"))
            .iter()
            .map(|row| [0, 1, 2, 4].map(|at| &*row[at]).join("|")),
    );
    assert_eq!((found.len(), &*found[7]), (8, "T spine.growth=5|2|spine:growth=5|5"));
    let run = &dir.json("out/summary.json")["datasets"][0];
    assert_eq!((&run["pathwidth"], &run["settings"]["seed"]), (&2.into(), &9.into()));
    dir.ok("kspine sweep out/study.toml --out again; cmp {out,again}/results.csv");

    for (text, part) in [
        ("sample=5", "did you mean \"samples\""),
        ("samples", "write KEY=VALUE"),
        ("samples=many", "with its overrides, in \"samples = "),
        ("weighted.trust=0.5", "no dataset has what `weighted.trust` would set"),
    ] {
        dir.fails(&format!("{SWEEP} --set {text}"), &[part]);
    }
}

#[test]
fn mistakes_in_a_grid_or_a_plot_are_found_before_any_work() {
    let many = format!("{:?}", Vec::from_iter(0..1000));
    let dir = Dir::new();
    for (from, to, parts) in [
        ("\"generate.k\"", "generate.kk", ["line 11", "did you mean \"generate.k\""]),
        ("[1, 2, 3]", "[1, 2, 99]", ["line 9", "in T generate.k=99 spine.growth=2: `k` must be"]),
        ("[1, 2, 3]", "[1, 1]", ["line 7", "two runs named"]),
        ("[1, 2, 3]", "[]", ["line 11", "at least one"]),
        ("[2, 4]", "[2, 0.5]", ["line 5", "from 1.01 to 1000"]),
        ("\"spine\"]", "\"spine:growth=3\"]", ["line 5", "twice"]),
        ("seed = [1, 2]", "weighted.blur = [true]", ["line 11", "a dataset with `weighted`"]),
        ("pairs = \"\"", "seeds = [3, 4]", ["line 10", "in the grid too"]),
        (
            "seed = [1, 2]",
            &format!("seed = {many}, samples = {many}, memory = {many}"),
            ["6,000,000,000 runs", "10,000"],
        ),
        ("vertices = 500", "vertices = 500, l = 5", ["line 9", "not both"]),
        ("\"pathwidth\"", "\"pathwith\"", ["line 14", "did you mean \"pathwidth\""]),
        ("\"max\"", "\"worst\"", ["line 15", "known: mean, min"]),
        ("\"max\"\ndistance = 8", "\"p99\"", ["line 13", "needs a `distance`"]),
        ("\"max\"", "\"crossing\"", ["line 13", "takes no `distance`"]),
    ] {
        dir.write("s.toml", CONFIG.replace(from, to)).fails(SWEEP, &parts);
    }
    assert!(!dir.path("out").exists());
}

#[test]
fn a_large_grid_has_a_small_page_and_no_plots_for_each_run() {
    let samples = format!("{:?}", Vec::from_iter(1..=110));
    let dir = study(&format!(
        "distances = 2\nstrategies = 'spine'\ngrid.samples = {samples}\n[[dataset]]\nname = 'p'\ngenerate = {{ kind = 'path', vertices = 9 }}"
    ));
    assert_holds(&dir.ok(SWEEP), &["the first 100 of 110 rows"]);
    assert!(dir.list("out").iter().filter(|name| name.ends_with(".svg")).eq(["p-by-samples.svg"]));
    assert_holds(&dir.read("out/report.html"), &["110 runs have no plots by error"]);
    assert_holds(&dir.read("out/table.md"), &["| p samples=110 |"]);
}
