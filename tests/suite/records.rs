//! `study.toml`, which repeats a run or a sweep or says what has changed.

use kspine::{CustomStrategy, Experiment, Oracle, Stop, Sweep, Tree, View};

use crate::support::{Dir, assert_holds};

const AGAIN: &str = "kspine sweep out/study.toml --out again; cmp {out,again}/results.csv";

fn inputs() -> Dir {
    let dir = Dir::new();
    dir.write("in/e.csv", "w;child;parent\n1;x;y\n1;y;z\n1;007;z\n1;v;007\n1;u;007\n")
        .write("in/p.csv", "t,p\nx,z\n007,x\nu,v\n")
        .write("in/h.csv", "prediction,target\nx,y\nu,v\n")
        .ok("kspine generate road -n 400 --out in/g.mtx; kspine build in/g.mtx --tree dfs-random --seed 5 --out in/store");
    dir
}

#[test]
fn the_study_of_a_run_gives_the_same_results_from_any_place() {
    let dir = inputs();
    for flags in [
        "in/g.mtx --samples 40 --seed 18446744073709551615 --root 7 --tree dfs-random --strategies spine:growth=3",
        "in/store --samples 40 --distances 1-5,9",
        "in/g.mtx --tree none --samples 5 --distances 3",
        "in/e.csv --columns child,parent --delimiter ';' --header --text-ids --pairs in/p.csv --pairs-columns p,t \
         --history in/h.csv --question under --error-rate learn --true-error-rate 0.1 --seed 3",
    ] {
        dir.ok(&format!("kspine run {flags} --out out; {AGAIN}"));
    }
    dir.ok(&format!("mkdir moved; mv in out moved; cd moved; {AGAIN}; kspine sweep again/study.toml --out out; cmp {{out,again}}/study.toml"));
    assert_holds(&dir.read("moved/out/study.toml"), &["path = \"../in/e.csv\""]);
}

#[test]
fn a_changed_input_is_named_and_the_results_stay() {
    let dir = inputs();
    let config = "history = 'h.csv'\n[[dataset]]\npath = 'e.csv'\npairs = 'p.csv'\n[[dataset]]\npath = 'g.mtx'";
    dir.write("in/s.toml", config)
        .ok(&format!("kspine sweep in/s.toml --only e --out out; {AGAIN}; cp -R in kept"));
    let summary = dir.json("out/summary.json");
    assert!(
        summary["datasets"][0]["hashes"]
            .as_object()
            .unwrap()
            .keys()
            .eq(["graph", "history", "pairs"])
    );
    assert_eq!(summary["commit"].as_str(), dir.ok("kspine --version").split(['(', ')']).nth(1));
    for (file, row, part) in [
        ("h.csv", "y,z", "the history table ../in/h.csv has changed"),
        ("p.csv", "y,z", "the pairs table ../in/p.csv has changed"),
        ("e.csv", "1;q;z", "the graph ../in/e.csv has changed"),
    ] {
        dir.fails(
            &format!(
                "cp kept/*.csv in; echo '{row}' >> in/{file}; kspine sweep out/study.toml --out out"
            ),
            &[part],
        );
        assert_eq!(dir.json("out/summary.json"), summary);
    }
    dir.ok("sed '/^.recorded/,$d' out/study.toml > out/now.toml; kspine sweep out/now.toml --out again");
    dir.fails("rm in/h.csv; kspine sweep out/study.toml", &["cannot open", "h.csv"]);
    dir.fails(
        &format!("kspine run - --samples 5 --out out < in/g.mtx; {AGAIN}"),
        &["the graph was not read from a file"],
    );
}

struct Walk(&'static str);

impl CustomStrategy for Walk {
    fn name(&self) -> &str {
        "walk"
    }

    fn version(&self) -> Option<&str> {
        Some(self.0)
    }

    fn search(&self, _: &View<'_>, mut vertex: u32, oracle: &mut Oracle<'_>) -> Result<(), Stop> {
        loop {
            vertex = oracle.ask(vertex)?;
        }
    }
}

#[test]
fn a_strategy_of_the_users_own_must_be_there_and_unchanged() {
    let (dir, walk) = (inputs(), Walk("first"));
    let tree = Tree::open(dir.path("in/g.mtx")).unwrap();
    let experiment = Experiment::new().distances([4]).strategies([]).custom(&walk);
    experiment.report(&tree, "g").unwrap().save(dir.path("out"), &()).unwrap();
    assert!(
        dir.json("out/summary.json")["datasets"][0]["strategy_hashes"]["walk"]
            .as_str()
            .unwrap()
            .len()
            == 16
    );

    dir.fails(AGAIN, &["the strategy walk is missing"]);
    let sweep = |version| {
        Sweep::new(dir.path("out/study.toml")).out(dir.path("again")).custom(&walk, version).run()
    };
    assert_holds(&sweep("second").unwrap_err().to_string(), &["the strategy walk has changed"]);
    sweep("first").unwrap();
    assert_eq!(dir.read("again/results.csv"), dir.read("out/results.csv"));
}

#[test]
fn a_config_in_the_results_folder_keeps_its_name() {
    let (dir, config) = (inputs(), "samples = 5\ndataset = [{ path = 'in/g.mtx' }]");
    for _ in 0..2 {
        let (_, notices) = dir.write("study.toml", config).both("kspine sweep study.toml --out .");
        assert_holds(&notices, &["kspine's is kspine-study.toml"]);
    }
    assert_eq!(dir.read("study.toml"), config);
    dir.ok("kspine sweep kspine-study.toml --out again; cmp {.,again}/results.csv");
}
