//! The tables of expected values that come with the sample files.

use std::path::Path;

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
fn public_graphs() {
    if let Some(table) = public_data("expected.tsv") {
        check(&table);
    }
}
