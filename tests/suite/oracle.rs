//! A real process as the oracle, and the journal.

use std::process::Stdio;

use serde_json::Value;

use crate::support::{Dir, assert_holds, wait_until};

const AWKWARD: [&str; 7] = [
    "two words",
    "it's",
    "say \"hi\"",
    "$(touch hacked)",
    "`touch hacked`; *",
    "-n",
    "back\\slash é",
];

/// A path of 40 awkward ids, and an oracle that knows the way to the 30th and logs what it is
/// asked.
fn network() -> Dir {
    let (dir, ids) = (Dir::new(), (0..40).map(id).collect::<Vec<_>>());
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(["from", "to"]).unwrap();
    ids.windows(2).for_each(|edge| csv.write_record(edge).unwrap());
    dir.write("net.csv", csv.into_inner().unwrap()).write("ids", ids.join("\n") + "\n").write(
        "probe.sh",
        r#"printf '%s\n' "$KSPINE_VERTEX" >> asked
        line=$(grep -nFx -- "$KSPINE_VERTEX" ids | cut -d: -f1)
        [ "$line" = 30 ] && exec printf '%s\n' "$KSPINE_VERTEX"
        answer=$(sed -n "$((line < 30 ? line + 1 : line - 1))p" ids)
        grep -Fx -- "$answer""#,
    );
    dir
}

fn id(index: usize) -> String {
    format!("{} {index}", AWKWARD[index % AWKWARD.len()])
}

const SEARCH: &str = "kspine search net.csv --prediction 'two words 7' --json";

fn asked(result: &Value) -> String {
    result["queries"]
        .as_array()
        .unwrap()
        .iter()
        .map(|query| format!("{}\n", query["vertex"].as_str().unwrap()))
        .collect()
}

#[test]
fn an_oracle_is_asked_what_a_simulation_asks_and_ids_are_never_run() {
    let dir = network();
    for strategy in kspine::Strategy::ALL {
        let real = dir.ok_json(&format!(
            "rm -f asked; {SEARCH} --strategy {strategy} --oracle 'sh probe.sh'"
        ));
        assert_eq!(
            real,
            dir.ok_json(&format!("{SEARCH} --strategy {strategy} --target \"it's 29\""))
        );
        assert_eq!((real["target"].as_str().unwrap(), asked(&real)), (&*id(29), dir.read("asked")));
        assert!(real["queries"].as_array().unwrap().last().unwrap()["answer"].is_null());
    }
    assert!(!dir.path("hacked").exists());
    assert_eq!(
        dir.ok_json("kspine search net.csv --json --oracle 'sh probe.sh'")["strategy"],
        "centroid"
    );
}

#[test]
fn a_bad_oracle_stops_the_search_with_the_cause() {
    let dir = network();
    for (oracle, parts) in [
        ("'exit 3'", &["two words 7", "exit status: 3"][..]),
        ("true", &["no answer"]),
        ("cat", &["several lines"]),
        ("yes", &["far more"]),
        ("'echo nowhere'", &["\"nowhere\" is neither \"two words 7\""]),
        ("'(sleep 1; touch survived) & sleep 600' --timeout 0.2", &["timed out"]),
    ] {
        dir.fails(&format!("{SEARCH} --oracle {oracle}"), parts);
    }
    dir.ok("sleep 1.2; [ ! -e survived ]");
    dir.write("path", "1 2\n2 3\n3 4\n").fails(
        "kspine search path --prediction 1 --strategy trace --oracle 'head -n 1'",
        &["\"1\" at \"2\" contradicts the earlier answer \"2\" at \"1\""],
    );
    // A server that the oracle leaves running holds its output open, and must not hold up the
    // search.
    assert_eq!(dir.ok_json("kspine search path --prediction 2 --json --oracle 'sleep 5 2>&- & echo here' --timeout 4")["target"], "2");
}

#[test]
fn a_killed_search_resumes_and_asks_nothing_twice() {
    let dir = network();
    let expected = dir.ok_json(&format!("{SEARCH} --target \"it's 29\""));
    let resume = format!("{SEARCH} --journal j --oracle 'sh probe.sh'");
    dir.write("stall.sh", "[ -e asked ] && [ $(wc -l < asked) -ge 3 ] || exec sh probe.sh; touch stalled; while [ -e stalled ]; do sleep 0.05; done");
    let mut child = dir
        .command(&format!("exec {SEARCH} --journal j --oracle 'sh stall.sh'"))
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| dir.path("stalled").exists());
    dir.fails(&resume, &["another search is using"]);
    child.kill().and_then(|()| child.wait()).unwrap();
    dir.fails(
        &format!("rm stalled; {SEARCH} --journal j --oracle false"),
        &["Resuming after 3 answers"],
    );

    let (result, notices) = dir.both(&format!("printf '{{\"vertex\":\"tw' >> j; {resume}"));
    assert_holds(&notices, &["cut short"]);
    assert_eq!(serde_json::from_str::<Value>(&result).unwrap(), expected);
    assert_eq!(dir.ok_json(&resume), expected);
    assert_eq!(dir.read("asked"), asked(&expected));

    let journal = dir.read("j");
    dir.fails(
        &resume.replace("net.csv", "net.csv --root '-n 5'").replace("--root '", "--root='"),
        &["another tree"],
    );
    dir.fails(&resume.replace("words 7", "words 14"), &["another search", "prediction"]);
    dir.fails(&format!("echo 'extra,two words 0' >> net.csv; {resume}"), &["another tree"]);
    assert_eq!(dir.read("j"), journal);
    dir.write("j", journal.replace("\"kspine_journal\":1", "\"kspine_journal\":2"))
        .fails(&resume, &["newer"]);
}

#[test]
fn no_confirm_cycles_and_names() {
    let dir = Dir::new();
    dir.write("g", "1 2\n2 3\n3 1\n").write("star", "1 2\n1 3\n1 4\n");
    assert_holds(&dir.both("kspine search g --target 1").1, &["has cycles", "DFS tree"]);
    let (result, notices) = dir.both("kspine search star --target 3 --no-confirm");
    assert_eq!(result, "  1. 1 -> 3\nFound 3 after 1 query.\n");
    assert_eq!(
        notices,
        "star: read as edge table (blank-separated; columns 1 and 2): 4 vertices and 3 edges\n"
    );

    dir.write("names.dmp", "1\t|\tall\t|\t\t|\tsynonym\t|\n1\t|\troot\t|\t\t|\tscientific name\t|\n3\t|\tE. coli \"K\"\t|\t\t|\tscientific name\t|\n");
    let found = dir.ok("kspine search star --names names.dmp --prediction ROOT --no-confirm --oracle 'echo \"E. coli \\\"K\\\"\"'");
    assert_holds(&found, &["1 (root) -> 3 (E. coli \"K\")"]);
    dir.write("names.txt", "2 main valve\n3 tap\n4 tap\n");
    dir.fails(
        "kspine search star --names names.txt --target 'main vlave'",
        &["did you mean \"main valve\""],
    );
    dir.fails("kspine search star --names names.txt --target tap", &["several vertices"]);
}
