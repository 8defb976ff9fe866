//! `kspine search` with oracles that say only yes or no, skip, err, and vary in cost.

use serde_json::{Value, json};

use crate::support::{Dir, assert_holds};

/// A chain from its root 0 down to 199.
fn chain() -> Dir {
    let (dir, rows) = (Dir::new(), (1..200).map(|child| format!("{child},{}\n", child - 1)));
    dir.write("chain.csv", "child,parent\n".to_owned() + &rows.collect::<String>());
    dir.write("down.sh", "v=$KSPINE_VERTEX; echo $((v < 120 ? v + 1 : v > 120 ? v - 1 : v))");
    dir
}

const SEARCH: &str = "kspine search chain.csv --json";
const TEST: &str = "[ $KSPINE_VERTEX -gt 120 ]";

fn asked(result: &Value) -> Vec<u64> {
    let queries = result["queries"].as_array().unwrap().iter();
    queries.map(|query| query["vertex"].as_str().unwrap().parse().unwrap()).collect()
}

#[test]
fn a_test_an_oracle_a_person_and_a_simulation_are_asked_alike() {
    let dir = chain();
    dir.write("costs.csv", "vertex,cost\n100,inf\n110,2.5\n")
        .write("past.csv", "prediction,target\n90,110\n80,80\n");
    for settings in [
        "--strategy centroid",
        "--prediction 90 --costs costs.csv --history past.csv --prior <(echo 110,1) --confidence 0.999",
    ] {
        let search = format!("{SEARCH} --question under {settings}");
        let simulated = dir.ok_json(&format!("{search} --target 120"));
        assert_eq!(simulated["target"], "120");
        let test = format!(
            "echo chatter; [ $KSPINE_PARENT = $((KSPINE_VERTEX - 1)) ] || exit 200; {TEST}"
        );
        assert_eq!(dir.ok_json(&format!("{search} --test '{test}'")), simulated);
        assert_eq!(
            dir.ok_json(&format!("{search} --oracle '{TEST} && echo no || echo YES'")),
            simulated
        );
        let words = simulated["queries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|query| query["answer"].as_str().unwrap());
        dir.write(
            "typed",
            "undo\nmaybe\nbad\nundo\n".to_owned() + &words.collect::<Vec<_>>().join("\n"),
        );
        let (typed, dialogue) = dir.both(&format!("{search} < typed"));
        assert_eq!(serde_json::from_str::<Value>(&typed).unwrap(), simulated);
        assert_holds(
            &dialogue,
            &["or below it?", "no answer to undo", "Type `yes`", "The likeliest is"],
        );
    }
    assert!(
        asked(&dir.ok_json(&format!("{SEARCH} --strategy centroid --test '{TEST}'"))).len() <= 8
    );
}

#[test]
fn exit_statuses_are_read_as_git_bisect_run_reads_them() {
    let dir = chain();
    let target =
        |status: u32| dir.ok_json(&format!("{SEARCH} --test 'exit {status}'"))["target"].clone();
    assert_eq!([1, 124, 125].map(target), [json!("199"), json!("199"), json!(null)]);
    for status in [126, 127] {
        let found = dir.ok_json(&format!("{SEARCH} --test '{TEST} || exit {status}'"));
        assert_eq!(found["target"], "120");
    }
    dir.fails(&format!("{SEARCH} --test 'exit 128'"), &["the test stopped the search", "128"]);
    dir.fails(&format!("{SEARCH} --test 'kill -9 $$'"), &["stopped the search", "signal"]);
    dir.fails(&format!("{SEARCH} --test 'sleep 60' --timeout 0.1"), &["timed out"]);
    dir.fails(&format!("{SEARCH} --question under --oracle 'echo perhaps'"), &["yes, no or skip"]);
    dir.fails(&format!("{SEARCH} --question under --oracle 'echo yes; exit 1'"), &["failed"]);
}

#[test]
fn skips_that_leave_several_candidates_list_them() {
    let dir = chain();
    let test = format!("--test 'case $KSPINE_VERTEX in 120 | 121) exit 125; esac; {TEST}'");
    let result = dir.ok_json(&format!("{SEARCH} --prediction 121 {test}"));
    let candidates = result["candidates"].as_array().unwrap();
    let ids: Vec<_> =
        candidates.iter().map(|candidate| candidate["vertex"].as_str().unwrap()).collect();
    assert_eq!((&result["target"], ids), (&Value::Null, vec!["121", "120", "119"]));
    assert_eq!(result["confidence"], candidates[0]["probability"]);
    assert_holds(
        &dir.ok(&format!("kspine search chain.csv {test}")),
        &["these 3 candidates", "33.3%  119"],
    );
    let noisy = dir.ok_json(&format!("{SEARCH} --error-rate 0.1 {test}"));
    assert_eq!(noisy["candidates"].as_array().unwrap().len(), 3);
}

#[test]
fn a_skip_hands_a_default_strategy_over_and_its_journal_resumes() {
    let dir = chain();
    let search = format!(
        "{SEARCH} --prediction 50 --oracle '[ $KSPINE_VERTEX -lt 110 ] && echo skip || sh down.sh'"
    );
    let result = dir.ok_json(&format!("{search} --journal j"));
    assert_eq!((&result["target"], &result["strategy"]), (&json!("120"), &json!("bayes")));
    assert_eq!(result["queries"][0], json!({"vertex": "50", "answer": "skip", "skipped": true}));
    assert_eq!(
        dir.ok_json(&format!("{SEARCH} --prediction 50 --oracle false --journal j")),
        result
    );
    dir.fails(&format!("{search} --strategy spine"), &["`spine` cannot skip", "`bayes`"]);
    // An id still comes before the word.
    dir.write("g.csv", "from,to\na,skip\n");
    assert_holds(
        &dir.ok("kspine search g.csv --prediction a --oracle 'echo skip'"),
        &["Found skip"],
    );
    assert_holds(
        &dir.ok("kspine search g.csv --prediction a --oracle \"echo '#skip'\""),
        &["2 candidates"],
    );
}

#[test]
fn after_a_contradiction_the_advice_works_and_keeps_the_answers() {
    let dir = chain();
    dir.write("liar.sh", "[ -e lied ] && exec sh down.sh; touch lied; echo $((KSPINE_VERTEX - 1))");
    let search = format!("{SEARCH} --prediction 118 --journal j");
    dir.fails(
        &format!("{search} --oracle 'sh liar.sh'"),
        &["contradicts", "`undo` 2 times", "--error-rate learn"],
    );
    let undone = dir.ok_json(&format!(
        "cp j saved; printf 'undo\\nundo\\nquit\\n' | {search} > /dev/null; {search} --oracle 'sh down.sh'"
    ));
    assert_eq!(undone["target"], "120");

    let (result, notices) =
        dir.both(&format!("cp saved j; {search} --error-rate learn --oracle 'sh down.sh'"));
    assert_holds(&notices, &["kept, under new settings", "Resuming after 2 answers"]);
    assert_holds(&result, &[r#""target": "120""#, r#"[{"vertex": "118", "answer": "117"}"#]);
    let journal = dir.read("j");
    assert_eq!(dir.ok(&format!("{search} --error-rate learn --oracle false")), result);
    dir.fails(&format!("{search} --oracle false"), &["error rate was \"learn\""]);
    dir.fails(
        &format!(
            "{search} --error-rate learn --test false --root $(head -n 1 j | cut -d'\"' -f10)"
        ),
        &["question was"],
    );
    assert_eq!(dir.read("j"), journal);
    let surer = dir.ok_json(&format!(
        "{search} --error-rate learn --confidence 0.999999 --oracle 'sh down.sh'"
    ));
    assert!(surer["confidence"].as_f64().unwrap() >= 0.999999);
}

#[test]
fn a_flaky_search_that_is_stopped_after_every_answer_asks_the_same() {
    let dir = chain();
    dir.write(
        "flaky.sh",
        format!("echo >> runs; [ $(($(wc -l < runs) % 7)) = 2 ] && exit 0; {TEST}"),
    );
    let search = format!("{SEARCH} --error-rate 0.1");
    let whole = dir.ok_json(&format!("{search} --test 'sh flaky.sh'; rm runs"));
    let once = "[ -e once ] && rm once && exit 255; touch once; sh flaky.sh";
    assert_eq!(
        dir.ok_json(&format!("until {search} --journal j --test '{once}'; do :; done")),
        whole
    );
    let mut vertices = asked(&whole);
    vertices.sort_unstable();
    assert!(whole["target"] == "120" && vertices.windows(2).any(|two| two[0] == two[1]));
}

#[test]
fn a_fault_that_seldom_shows_gets_advice_that_works() {
    let dir = chain();
    dir.write("seldom.sh", format!("echo >> runs; [ $(($(wc -l < runs) % 3)) != 0 ] || {TEST}"));
    let search = format!("{SEARCH} --journal j --test 'sh seldom.sh' --error-rate");
    assert_holds(&dir.both(&format!("{search} learn")).1, &["--error-rate flaky"]);
    assert_eq!(dir.ok_json(&format!("{search} flaky"))["target"], "120");
}

#[test]
fn yes_no_questions_take_the_given_root_or_the_files_own() {
    let dir = chain();
    let first = |graph: &str| {
        let test = "--test '[ -n \"$KSPINE_PARENT\" ]'";
        dir.ok_json(&format!("kspine search {graph} --json {test}"))["target"].clone()
    };
    dir.write("plain", "1 2\n2 3\n").write("forest.csv", "child,parent\nb,a\nd,c\ne,d\nf,d\n").ok(
        "kspine build plain --out unrooted; kspine build plain --root 2 --out rooted
        kspine build forest.csv --out forest; kspine build unrooted --out copy; kspine verify rooted",
    );
    let roots = [
        "chain.csv",
        "chain.csv --root 7",
        "forest.csv",
        "forest",
        "rooted",
        "unrooted --root 1",
        "unrooted --root 3",
    ];
    assert_eq!(roots.map(first), ["0", "7", "c", "c", "2", "1", "3"]);
    for graph in ["plain", "unrooted", "copy"] {
        dir.fails(&format!("kspine search {graph} --test true"), &["need a root", "--root"]);
        dir.fails(&format!("kspine run {graph} --question under"), &["need a root"]);
    }
}

#[test]
fn a_history_is_bisected_along_its_first_parents() {
    let dir = Dir::new();
    dir.ok("git init -q .; git config user.name Test; git config user.email test@example.invalid
        commit() { git commit -q --allow-empty -m $1; }
        commit 1; commit 2; git checkout -q -b side; commit 3; git checkout -q -; commit 4
        git merge -q --no-edit side; commit 5
        git rev-list --parents HEAD > all; git rev-list --first-parent --parents HEAD > first");
    assert_eq!(dir.ok_json("kspine info first --json")["vertices"], 5);
    assert_eq!(dir.ok_json("kspine info all --json")["edges"], 6);
    // The fault is older than the side branch, whose commit has it too.
    let test = "! git merge-base --is-ancestor side~ $KSPINE_VERTEX";
    let found = dir.ok_json(&format!("kspine search first --json --test '{test}'"));
    assert_eq!(found["target"], dir.ok("git rev-parse side~").trim());
}

#[test]
fn an_answer_along_a_dropped_edge_is_explained() {
    let dir = Dir::new();
    dir.write("ring", "1 2\n2 3\n3 4\n4 1\n").ok("kspine build ring --root 1 --out store");
    let parts =
        ["the edge from \"1\" to \"4\"", "closes a cycle", "kspine export tree", "by way of \"2\""];
    for graph in ["ring --root 1", "store", "- --root 1 < ring"] {
        let search = format!("kspine search --prediction 1 {graph}");
        dir.fails(&format!("{search} --oracle 'echo 4'"), &parts);
        assert!(!dir.both(&format!("! {search} --oracle 'echo 3'")).1.contains("closes a cycle"));
    }
    assert_holds(&dir.both("printf '=4\\nquit\\n' | kspine search store --prediction 1").1, &parts);
}

#[test]
fn a_strategy_that_cannot_honour_a_setting_says_so_before_any_work() {
    let dir = Dir::new();
    for (flags, part) in [
        ("search g --prediction 1 --strategy spine --test true", "`spine` cannot ask yes/no"),
        (
            "search g --strategy centroid --test true --error-rate 0.1",
            "`centroid` cannot allow for wrong",
        ),
        (
            "search g --prediction 1 --strategy weighted --costs c",
            "`weighted` cannot choose by cost",
        ),
        ("search g --prediction 1 --strategy weighted --history h", "cannot learn from past pairs"),
        (
            "search g --prediction 1 --strategy weighted --prior p",
            "cannot join a prior and a prediction",
        ),
        (
            "search g --prediction 1 --strategy trace --confidence 0.9",
            "cannot stop at a confidence",
        ),
        ("search g --profile p --error-rate 0.1", "needs a --prediction"),
        ("search g --test true --question direction", "cannot go with"),
        ("search g --test true --oracle true", "cannot be used"),
        ("search g --skip-rate 0.1", "for a simulation"),
        ("search g --error-rate one-sided", "for yes/no questions"),
        ("search g --error-rate 0.5", "less than 0.5"),
        ("search g --error-rate -0.1", "not an error rate"),
        ("search g --confidence 99", "not a confidence"),
        ("run g --question under --strategies centroid,spine", "`spine` cannot"),
        ("run g --skip-rate 0.1 --strategies centroid", "`centroid` cannot skip"),
        ("run g --history h --strategies weighted", "--history is for the strategy `bayes`"),
        ("run g --error-rate 0 --true-error-rate 0.1", "allows for them"),
    ] {
        dir.exits(2, &format!("kspine {flags}"), &[part]);
    }
}

#[test]
fn a_bad_table_of_costs_is_refused_at_its_line() {
    let dir = chain();
    for (row, part) in [
        ("7,-1", "must be 0, a positive"),
        ("7,nan", "NaN"),
        ("7,soon", "not a number"),
        ("5,3", "two costs"),
        ("7,\"1,200\"", "may be 1200 or 1.2"),
        ("999,1", "not a vertex"),
    ] {
        dir.write("c.csv", format!("vertex,cost\n5,2\n6,inf\n{row}\n"));
        dir.fails(&format!("{SEARCH} --costs c.csv --target 3"), &["c.csv, line 4", part]);
    }
}
