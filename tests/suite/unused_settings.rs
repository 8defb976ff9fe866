//! A setting that has no effect gets a notice.

use std::sync::Mutex;

use kspine::{CustomStrategy, Experiment, Oracle, Progress, Samples, Stop, Sweep, Tree, View};
use serde_json::json;

use crate::support::{Dir, assert_holds};

#[derive(Default)]
struct Notices(Mutex<String>);

impl Progress for Notices {
    fn notice(&self, message: &str) {
        *self.0.lock().unwrap() += message;
    }
}

#[test]
fn distances_and_samples_are_for_drawn_pairs() {
    let dir = Dir::new();
    let hard = "[[dataset]]\nname = 'hard'\ngenerate = { kind = 'lower-bound', k = 1, l = 8 }\n";
    dir.write("plain.toml", hard)
        .write("set.toml", format!("samples = 10000\n{hard}distances = '1-3'"));
    assert!(!dir.both("kspine sweep plain.toml").1.contains("no effect"));
    assert_holds(
        &dir.both("kspine sweep set.toml").1,
        &["hard: ", "distances", "samples", "no effect"],
    );

    let (tree, notices) =
        (Tree::from_edges((0..9).map(|i| (i, i + 1))).unwrap(), Notices::default());
    let experiment = Experiment::new().progress(&notices).pairs(&tree, [("1", "5")]).unwrap();
    experiment.run(&tree).unwrap();
    assert_eq!(*notices.0.lock().unwrap(), "");
    experiment.samples(Samples::All).run(&tree).unwrap();
    assert_holds(&notices.0.lock().unwrap(), &["`samples = …` has no effect"]);
}

#[test]
fn the_report_says_which_tables_each_strategy_had() {
    let dir = Dir::new();
    dir.write("path", "1 2\n2 3\n3 4\n").write("prior.csv", "vertex,weight\n2,1\n");
    let run = "kspine run path --strategies weighted,bayes --prior prior.csv --samples 5 --out out";
    assert_holds(&dir.both(run).1, &["the prior guides only bayes, and not weighted"]);
    let settings = &dir.json("out/summary.json")["datasets"][0]["settings"];
    assert_eq!(settings["guided_by"], json!({"weighted": [], "bayes": ["prior"]}));
    assert_holds(&dir.read("out/report.html"), &["weighted: none; bayes: prior"]);
    dir.write("past.csv", "prediction,target\n1,2\n");
    for (named, says) in [("", false), ("--strategies centroid,weighted", true)] {
        let notices = dir.both(&format!("kspine run path --profile past.csv {named}")).1;
        assert_eq!(notices.contains("the profile guides only weighted"), says, "{notices}");
    }
}

#[test]
fn yes_no_questions_on_a_spanning_tree_say_so() {
    let dir = Dir::new();
    for (more, says) in [("", false), ("d,c\n", true)] {
        dir.write("terms.csv", format!("child,parent\nb,a\nc,a\nd,b\n{more}"));
        let notices = dir.both("kspine run terms.csv --question under --samples 5").1;
        assert_eq!(notices.contains("about the spanning tree"), says, "{notices}");
    }
}

struct Walk;

impl CustomStrategy for Walk {
    fn name(&self) -> &str {
        "walk"
    }

    fn search(&self, _: &View<'_>, mut vertex: u32, oracle: &mut Oracle<'_>) -> Result<(), Stop> {
        loop {
            vertex = oracle.ask(vertex)?;
        }
    }
}

#[test]
fn a_sweep_that_lacks_a_strategy_of_the_last_report_says_so() {
    let dir = Dir::new();
    dir.write("path", "1 2\n2 3\n").write("s.toml", "samples = 5\n[[dataset]]\npath = 'path'");
    Sweep::new(dir.path("s.toml")).out(dir.path("out")).custom(&Walk, "1").run().unwrap();
    assert_holds(
        &dir.both("kspine sweep s.toml --out out").1,
        &["the rows of walk", "work is kept"],
    );
}

#[test]
fn an_option_for_tables_has_no_effect_on_other_formats() {
    let dir = Dir::new();
    dir.write("g.dot", "graph { a -- b }").write("g.csv", "a,b\nb,c\n");
    let flags = "--columns 1,2 --no-header --delimiter ,";
    let notices = dir.both(&format!("kspine info g.dot {flags}")).1;
    assert_holds(&notices, &["--columns has no effect on DOT", "--header has", "--delimiter has"]);
    assert!(!dir.both(&format!("kspine info g.csv {flags}")).1.contains("no effect"));
}
