//! Experiments whose searches have several guesses, or only a target.

use std::collections::BTreeMap;
use std::sync::Mutex;

use kspine::{
    CustomStrategy, Experiment, Oracle, Question, Search, Setup, Stop, Strategy, Tree, View,
};

use crate::model::{Plain, Random};
use crate::support::{Dir, assert_holds, public_data, rows, size};

type Guesses = Vec<(String, f64)>;

fn queries(mut search: Search<'_>, tree: &Tree, target: &str, question: Question) -> usize {
    let view = tree.view();
    while let Some(id) = search.next_query() {
        let vertex = view.vertex(id).unwrap();
        let is_under =
            (vertex..vertex + view.subtree_size(vertex)).contains(&view.vertex(target).unwrap());
        let answer = match question {
            Question::Under => ["no", "yes"][usize::from(is_under)],
            _ => tree.toward(id, target).unwrap(),
        };
        search.answer(answer).unwrap();
    }
    search.history().len()
}

fn heaviest(guesses: &Guesses) -> &str {
    &guesses.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

/// A random tree in `g.csv`, and searches of it in `top.csv`.
fn searches(dir: &Dir, count: usize) -> (Tree, Vec<(Guesses, String)>) {
    let (mut random, mut table) = (Random::new(4), "search,prediction,weight,target\n".to_owned());
    dir.write("g.csv", Plain::random(300, &mut random).csv());
    let mut all = Vec::new();
    for number in 0..count {
        let (first, target) = (random.below(300), random.below(300).to_string());
        let guess =
            |index: usize| (((first + 37 * index) % 300).to_string(), (1 + random.below(3)) as f64);
        let guesses: Guesses = (0..1 + number % 7).map(guess).collect();
        table.extend(
            guesses.iter().map(|(id, weight)| format!("{number},{id},{weight},{target}\n")),
        );
        all.push((guesses, target));
    }
    dir.write("top.csv", table);
    (kspine::Builder::new().root("0").read(dir.path("g.csv")).unwrap(), all)
}

#[test]
fn a_run_counts_what_the_single_searches_take() {
    let dir = Dir::new();
    let (tree, all) = searches(&dir, size(280, 900));
    let strategies = [Strategy::Trace, Strategy::Spine, Strategy::Weighted, Strategy::Bayes];
    let printed = dir.ok("kspine run g.csv --root 0 --pairs top.csv --strategies trace,spine,weighted,bayes --log log.csv --out out");
    assert!(dir.read("log.csv").starts_with(
        "prediction,target,distance,trace,spine,weighted,bayes,entropy,expected_distance\n"
    ));
    let (log, mut saved) = (rows(&dir.read("log.csv")), 0.0);
    let mut bands = BTreeMap::<_, Vec<usize>>::new();
    for ((guesses, target), row) in all.iter().zip(&log) {
        let alone = |strategy| Search::with_strategy(&tree, heaviest(guesses), strategy).unwrap();
        let count = |search| queries(search, &tree, target, Question::Direction);
        let counts = strategies.map(|strategy| match strategy {
            Strategy::Trace | Strategy::Spine => count(alone(strategy)),
            _ => count(
                Setup::new(&tree)
                    .prior(guesses.clone())
                    .unwrap()
                    .strategy(strategy)
                    .search(None)
                    .unwrap(),
            ),
        });
        assert_eq!(row[..3], [heaviest(guesses), target, &(counts[0] - 1).to_string()]);
        assert_eq!(row[3..7], counts.map(|count| count.to_string()));
        saved += count(alone(Strategy::Weighted)) as f64 - counts[2] as f64;

        let total: f64 = guesses.iter().map(|guess| guess.1).sum();
        let mean = |term: &dyn Fn(&str, f64) -> f64| {
            guesses
                .iter()
                .map(|(id, weight)| weight / total * term(id, weight / total))
                .sum::<f64>()
        };
        let measures = [
            mean(&|_, share| -share.log2()),
            mean(&|id, _| tree.distance(id, target).unwrap() as f64),
        ];
        assert!(
            row[7..]
                .iter()
                .zip(measures)
                .all(|(cell, value)| (cell.parse::<f64>().unwrap() - value).abs() < 1e-9)
        );
        bands.entry((2.0 * measures[0] + 1e-9) as u8).or_default().push(counts[2]);
    }
    assert_eq!(log.len(), all.len());
    let saving =
        &dir.json("out/summary.json")["datasets"][0]["distribution"]["savings"]["weighted"];
    assert_eq!(saving["saved"], saved / all.len() as f64);
    let mut found = rows(&dir.read("out/distributions.csv"));
    found.retain(|row| row[1] == "entropy" && row[4] == "weighted");
    let found = found.iter().map(|row| [2, 5, 6].map(|column| row[column].parse::<f64>().unwrap()));
    let expected = bands.iter().map(|(&band, counts)| {
        [
            f64::from(band) / 2.0,
            counts.len() as f64,
            counts.iter().sum::<usize>() as f64 / counts.len() as f64,
        ]
    });
    assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
    assert_holds(&printed, &["What the whole distribution saves over its heaviest guess"]);
    assert_holds(
        &dir.read("out/report.html"),
        &["by entropy", "by expected distance", "from the heaviest alone"],
    );

    // In memory, and by yes/no questions.
    let (setup, few) = (Setup::new(&tree).question(Question::Under), &all[..20]);
    let experiment = Experiment::new().setup(&setup).strategies([Strategy::Bayes]);
    let rows = experiment.searches(&tree, few.to_vec()).unwrap().run(&tree).unwrap();
    let single = |(guesses, target): &(Guesses, String)| {
        let setup = setup.clone().confirm(false).prior(guesses.clone()).unwrap();
        queries(setup.search(None).unwrap(), &tree, target, Question::Under)
    };
    let total: f64 = rows.iter().map(|row| row.mean * row.samples as f64).sum();
    assert_eq!(total.round() as usize, few.iter().map(single).sum::<usize>());
}

#[test]
fn a_table_of_guesses_is_read_as_people_write_it() {
    let dir = Dir::new();
    searches(&dir, 12);
    let run = "kspine run g.csv --strategies weighted --log log.csv --out out --quiet --pairs";
    let log_of = |script: String| dir.ok(&format!("{script} >&2; cat log.csv"));
    let clean = log_of(format!("{run} top.csv"));
    assert_eq!(clean.lines().count(), 13);
    for spelling in [
        "cat top.csv",
        "sed '1s/.*/Image ID,y_pred,Probability,y_true/; s/,/\\t/g; s/$/\\r/' top.csv",
        "sed '1s/.*/# search prediction weight target/; s/,/ /g' top.csv",
        "awk -F, -v OFS=';' '{ print NR == 1 ? \"\" : NR - 2, $4, $3, $2, $1 }' top.csv | gzip",
    ] {
        assert_eq!(log_of(format!("{run} <({spelling})")), clean, "{spelling}");
    }
    // As past searches, they count by their heaviest guesses.
    let hash_of = |file: &str| {
        dir.ok(&format!("kspine run g.csv --distances 1 --samples 1 --strategies bayes --history {file} --out out"));
        dir.json("out/summary.json")["datasets"][0]["hashes"]["history"].clone()
    };
    assert_eq!(hash_of("top.csv"), hash_of("log.csv"));

    // A column that groups searches, or one confidence for each, leaves the rows as pairs.
    dir.write("pairs.csv", "sample,prediction,confidence,target\nA,1,0.9,2\nA,3,0.8,4\n");
    assert_eq!(
        log_of(format!("{run} pairs.csv")).lines().next(),
        Some("prediction,target,distance,weighted")
    );
    let (_, said) =
        dir.both(&format!("{} <(cut -d, -f2- top.csv | head -n 9)", run.replace("--quiet", "")));
    assert_holds(&said, &["each row was read as a search by itself"]);
}

#[test]
fn a_wrong_row_is_an_error_with_its_line() {
    let dir = Dir::new();
    dir.write("g.csv", "1,2\n2,3\n3,4\n").write("prior.csv", "vertex,weight\n1,1\n");
    for (rows, parts) in [
        ("a,1,1,2\na,3,1,4", ["line 3", "two targets, \"2\" and \"4\""]),
        ("a,1,1,2\na,3,-1,2", ["line 3", "the weight of \"3\" is -1"]),
        ("a,1,1,2\na,3,,2", ["line 3", "is not a number"]),
        ("a,1,1,2\na,9,1,2", ["line 3", "\"9\""]),
        ("a,1,1,2\n,3,1,2", ["line 3", "names no search"]),
        ("a,1,1,2\nb,1,1,2\na,3,1,2", ["line 4", "sort the table by search"]),
        ("a,1,0,2\nb,1,1,2", ["top.csv", "the search \"a\" has no positive weight"]),
    ] {
        dir.write("top.csv", format!("search,prediction,weight,target\n{rows}\n"));
        dir.fails("kspine run g.csv --pairs top.csv", &parts);
    }
    dir.exits(2, "kspine run g.csv --pairs top.csv --prior prior.csv", &["guesses of its own"]);
    dir.exits(2, "kspine run g.csv --guesses 0", &["--guesses must be from 1 to"]);
    dir.exits(2, "kspine run g.csv --guesses 2 --pairs top.csv", &["cannot be used with"]);
}

#[test]
fn targets_alone_start_from_the_prior_or_from_nothing() {
    let dir = Dir::new();
    dir.write("prior.csv", "vertex,weight\n10,1\n90,3\n")
        .write("names.csv", "vertex,name\n88,big oak\n12,old elm\n");
    dir.ok("kspine generate path -n 127 --out g.mtx");
    let single = |flags: &str| {
        let found = dir.ok_json(&format!("kspine search g.mtx --target 88 --json {flags}"));
        found["queries"].as_array().unwrap().len().to_string()
    };
    let run = "kspine run g.mtx --pairs t.csv --names names.csv --log log.csv --out out";
    let weighted = single("--prior prior.csv");
    for table in [
        "target\n88\n12\n",
        "88\n12\n",
        ",y_true\n0,88\n1,12\n",
        "label\nbig oak\nold elm\n",
        "target;\n88;\n12;\n",
        "Trees to find\n\ntarget\n88\n12\n",
    ] {
        dir.write("t.csv", table)
            .ok(&format!("{run} --prior prior.csv --strategies trace,weighted"));
        let log = rows(&dir.read("log.csv"));
        assert_eq!(log[0][..5], ["90", "88", "2", "3", &weighted], "{table}");
        assert_eq!((log.len(), &*log[1][2]), (2, "78"));
    }
    dir.ok(run);
    assert!(
        dir.read("log.csv")
            .starts_with(&format!("prediction,target,distance,centroid\n,88,0,{}\n", single("")))
    );
    dir.exits(
        2,
        &format!("{run} --strategies spine"),
        &["`spine` needs a prediction", "only targets"],
    );

    // A sweep's saved work is that of one prior.
    dir.write("s.toml", "pairs = 't.csv'\nnames = 'names.csv'\nprior = 'prior.csv'\nstrategies = 'trace'\n[[dataset]]\npath = 'g.mtx'");
    for (prior, mean) in [("88,1", 39.0), ("1,1", 50.0)] {
        dir.write("prior.csv", prior).ok("kspine sweep s.toml --out swept");
        assert_eq!(dir.json("swept/summary.json")["datasets"][0]["overall"]["trace"]["mean"], mean);
    }
}

/// Walks from the heaviest guess, and keeps the guesses of every search.
#[derive(Default)]
struct Listener(Mutex<Vec<Vec<(u32, f64)>>>);

impl CustomStrategy for Listener {
    fn name(&self) -> &str {
        // Programs could use this name before there was a built-in strategy that has it.
        "minimax"
    }

    fn search(&self, _: &View<'_>, mut vertex: u32, oracle: &mut Oracle<'_>) -> Result<(), Stop> {
        assert_eq!(oracle.guesses()[0].0, vertex);
        self.0.lock().unwrap().push(oracle.guesses().to_vec());
        loop {
            vertex = oracle.ask(vertex)?;
        }
    }
}

#[test]
fn a_strategy_of_the_users_own_gets_the_guesses() {
    let (tree, custom) =
        (Tree::from_rooted_edges(0, (0..999).map(|i| (i, i + 1))).unwrap(), Listener::default());
    let heard = || std::mem::take(&mut *custom.0.lock().unwrap());
    let (guesses, ranked) =
        ([("7", 1.0), ("3", 1.0), ("5", 1.0), ("5", 1.0)], [(5, 0.5), (7, 0.25), (3, 0.25)]);
    let experiment = Experiment::new().strategies([Strategy::Trace]).custom(&custom);
    experiment.clone().searches(&tree, [(guesses, "9")]).unwrap().run(&tree).unwrap();
    assert_eq!(heard(), [ranked]);
    let setup = Setup::new(&tree).prior(guesses).unwrap();
    experiment.clone().setup(&setup).targets(&tree, ["9"]).unwrap().run(&tree).unwrap();
    assert_eq!(heard(), [ranked]);
    assert_eq!(setup.custom(&custom).search(None).unwrap().next_query(), Some("5"));
    assert_eq!(heard(), [ranked]);
    experiment.clone().pairs(&tree, [("4", "9")]).unwrap().run(&tree).unwrap();
    assert_eq!(heard(), [[(4, 1.0)]]);
    assert!(experiment.clone().strategies([Strategy::Minimax]).run(&tree).is_err());

    // With four guesses the informed one is first in a quarter of the searches, and `trace` then
    // takes one query. Otherwise it walks a third of the path on average.
    let drawn = experiment
        .distances([0])
        .samples(kspine::Samples::Count(2000))
        .guesses(4)
        .run(&tree)
        .unwrap();
    assert!(drawn[0].mean == drawn[1].mean && (drawn[0].mean - 251.0).abs() < 20.0, "{drawn:?}");
    assert!(heard().iter().filter(|guesses| guesses.len() == 4).count() > 1950);
}

#[test]
fn entropy_can_be_swept_and_resumed() {
    let dir = Dir::new();
    let config = "samples = 40\nstrategies = ['centroid', 'weighted']\ngrid = { guesses = [1, 8] }\n\
                  [[dataset]]\nname = 'g'\ngenerate = { kind = 'road', vertices = 3000 }";
    dir.write("s.toml", format!("distances = [0, 3]\n{config}"));
    dir.ok("kspine sweep s.toml --out whole --threads 3; kspine sweep s.toml --out parts --set distances=3");
    dir.ok("kspine sweep s.toml --out parts --threads 1");
    for file in ["results.csv", "distributions.csv", "worst.csv"] {
        assert_eq!(dir.read(&format!("whole/{file}")), dir.read(&format!("parts/{file}")));
    }
    let runs = &dir.json("whole/summary.json")["datasets"];
    let [one, eight] = [0, 1].map(|run| &runs[run]["distribution"]);
    assert!(one["mean_entropy"] == 0.0 && eight["mean_entropy"].as_f64().unwrap() > 2.98);
    assert!(eight["savings"]["weighted"]["saved"].as_f64().unwrap() > 2.0, "{eight}");
    assert!(dir.list("whole").contains("g-by-entropy.svg"));

    // The graph itself can be searched too, and its record runs again.
    dir.ok("kspine generate road -n 300 --out g.mtx; kspine run g.mtx --tree none --guesses 3 --distances 2 --samples 9 --out run");
    dir.ok("kspine sweep run/study.toml --out again; cmp run/distributions.csv again/distributions.csv");
}

#[test]
#[ignore = "needs public data"]
fn wordnet_has_the_means_of_single_searches_by_an_earlier_release() {
    let (dir, files) = (
        Dir::new(),
        ["tree", "guesses"].map(|name| public_data(&format!("predictions/wordnet-{name}.csv"))),
    );
    let [tree, guesses] = files.each_ref().map(|path| path.display());
    dir.ok(&format!("kspine run '{tree}' --pairs '{guesses}' --strategies centroid,spine,weighted,bayes --out out"));
    let run = &dir.json("out/summary.json")["datasets"][0];
    let means =
        ["centroid", "spine", "bayes", "weighted"].map(|name| &run["overall"][name]["mean"]);
    let alone = &run["distribution"]["savings"]["weighted"]["from_heaviest"];
    let found =
        means.into_iter().chain([alone]).map(|mean| format!("{:.2}", mean.as_f64().unwrap()));
    assert_eq!(Vec::from_iter(found), ["7.13", "6.69", "4.52", "4.40", "5.66"]);
}
