//! The tables of expected values that come with the sample files.

use std::path::Path;

use serde_json::Value;

use crate::support::{Dir, project, public_data};

fn check(table: &Path) {
    let (dir, text) = (Dir::new(), std::fs::read_to_string(table).unwrap());
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split('\t').collect()).collect();
    assert!(lines.len() > 10);
    for row in &lines[1..] {
        let file = table.with_file_name(row[0]);
        // With its name, and with none to go by.
        for command in [
            format!("kspine info --json '{}'", file.display()),
            format!("kspine info --json - < '{}'", file.display()),
        ] {
            if row[8] != "-" {
                dir.fails(&command, &row[8].split('|').collect::<Vec<_>>());
                continue;
            }
            let info = dir.ok_json(&command);
            for (name, value) in
                lines[0].iter().zip(row).skip(1).filter(|(_, value)| **value != "-")
            {
                assert_eq!(info[name].to_string().trim_matches('"'), *value, "{name} in {command}");
            }
        }
    }
}

#[test]
fn small_cases() {
    check(&project("tests/cases/expected.tsv"));
}

#[test]
#[ignore = "needs public data"]
fn public_graphs() {
    check(&public_data("expected.tsv"));
}

/// Checks a table that has, for each file, its flags and what must happen without them.
fn check_with_flags(table: &Path) {
    let (dir, text) = (Dir::new(), std::fs::read_to_string(table).unwrap());
    assert!(text.lines().count() > 5);
    for line in text.lines().skip(1) {
        let [file, counts @ .., without, flags] = &line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let file = table.with_file_name(file);
        // With its name, and with none to go by.
        let sources = [format!("'{}'", file.display()), format!("- < '{}'", file.display())];
        for source in &sources[..if file.is_dir() { 1 } else { 2 }] {
            let run = |flags: &str| {
                let output = dir.run(&format!("kspine info --json {flags} {source}"));
                let info = serde_json::from_slice(&output.stdout).unwrap_or(Value::Null);
                let found = ["vertices", "edges", "components"].map(|name| info[name].to_string());
                (found == counts, output.status.code(), crate::support::text(&output.stderr))
            };
            let (is_right, status, message) = run("");
            let is_warned =
                without.strip_prefix("warn ").is_some_and(|part| message.contains(part));
            let is_allowed =
                *without != "read" && (status == Some(1) || (status == Some(0) && is_warned));
            assert!(is_right || is_allowed, "{source}: {message}");
            if *flags != "-" {
                let (is_right, _, message) = run(flags);
                assert!(is_right, "{source} {flags}: {message}");
            }
        }
    }
}

#[test]
fn files_that_are_easy_to_misread() {
    check_with_flags(&project("tests/misread/expected.tsv"));
}

#[test]
fn files_of_ordinary_kinds() {
    check_with_flags(&project("tests/ordinary/expected.tsv"));
}

#[test]
#[ignore = "needs public data"]
fn public_files_in_other_formats() {
    check_with_flags(&public_data("formats/expected.tsv"));
}

#[test]
fn files_that_could_be_misread_without_a_word() {
    check_with_flags(&project("tests/silent/expected.tsv"));
}

/// Each row has a file, the flags of a search, and its queries or `stop`.
#[test]
fn searches_that_depend_on_a_file_s_directions_and_lengths() {
    let (dir, table) = (Dir::new(), project("tests/silent/searches.tsv"));
    for line in std::fs::read_to_string(&table).unwrap().lines().skip(1) {
        let [file, flags, queries] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let search =
            format!("kspine search '{}' {flags} --json", table.with_file_name(file).display());
        if queries == "stop" {
            dir.fails(&search, &["no column of lengths"]);
            continue;
        }
        let found = dir.ok_json(&search);
        let asked = found["queries"].as_array().unwrap().iter();
        let asked: Vec<_> = asked.map(|query| query["vertex"].as_str().unwrap()).collect();
        assert_eq!(asked.join(" "), queries, "{file}");
    }
}
