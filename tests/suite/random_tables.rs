//! Random trees and graphs as tables with other columns among their ends. None is silently misread.
//!
//! `cargo test random_tables -- --nocapture` prints the share of each outcome.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use kspine::{Builder, Progress, ReadOptions};

use crate::model::{Plain, Random, Spanned};
use crate::support::size;

/// Rows of a child and its parent, or of an edge's two ends.
type Rows = Vec<(usize, Option<usize>)>;

fn random_rows(n: usize, random: &mut Random) -> (Rows, bool) {
    let parents = match random.below(4) {
        0 => Plain::random(n, random).parents,
        1 => (0..n).map(|child| child.checked_sub(1).map(|before| before / 3)).collect(),
        _ => (0..n).map(|child| (child > 0).then(|| random.below(child))).collect(),
    };
    let mut rows: Rows = parents.into_iter().enumerate().collect();
    let kind = random.below(5);
    match kind {
        // A tree with a row for its root, and a forest.
        0 => {}
        1 => (0..2).for_each(|_| rows[1 + random.below(n / 2)].1 = None),
        2 => drop(rows.remove(0)),
        _ => {
            let mut edges: BTreeSet<_> = rows.drain(..).skip(1).collect();
            for _ in 0..n * random.pick(&[1, 2, 16]) / 4 {
                let child = 1 + random.below(n - 1);
                edges.insert((child, Some(random.below(child))));
            }
            rows.extend(edges);
        }
    }
    match random.below(3) {
        0 => random.shuffle(&mut rows),
        1 => rows.sort_by_key(|row| row.1),
        _ => {}
    }
    (rows, kind < 3)
}

fn word(random: &mut Random) -> String {
    (0..7).map(|_| char::from(b'a' + random.below(26) as u8)).collect()
}

fn random_ids(n: usize, random: &mut Random) -> Vec<String> {
    let (style, mut numbers) = (random.below(6), (1..=n).collect::<Vec<_>>());
    if random.below(2) == 0 {
        random.shuffle(&mut numbers);
    }
    let id = |number: usize| match style {
        0 | 1 => number.to_string(),
        2 => (number * 977 + random.below(977)).to_string(),
        3 => format!("v{number}"),
        4 => format!("{}{number}", word(random)),
        _ => (number + 99).to_string(),
    };
    numbers.into_iter().map(id).collect()
}

/// A column that is no end: its usual name, and its cells.
fn other_column(kind: usize, rows: usize, random: &mut Random) -> (&'static str, Vec<String>) {
    let (first, most) = (random.below(2), random.pick(&[5, 100, 10_000]));
    let cell = |row: usize| match kind {
        0 => (row + first).to_string(),
        1 => format!("e{row}"),
        2 => (1_600_000_000 + row * 600 + random.below(600)).to_string(),
        3 => format!("2021-{:02}-{:02}", 1 + random.below(12), 1 + random.below(28)),
        4 => format!("{}.{}", random.below(30), 1 + random.below(99)),
        5 => (1 + random.below(most)).to_string(),
        6 => ["road", "rail", "ferry"][random.below(1 + 2 * first)].to_owned(),
        _ => word(random),
    };
    let name = ["id", "line", "time", "date", "length", "weight", "type", "note"][kind];
    (name, (0..rows).map(cell).collect())
}

struct Table {
    text: String,
    expected: Spanned,
    /// Whether the header has the usual names, made-up ones, or is absent.
    naming: &'static str,
    /// The ends come first, and nothing marks a root.
    is_ordinary: bool,
}

fn random_table(random: &mut Random) -> Table {
    let n = random.pick(&[12, 20, 40, 100, 300, 300, 1500]) + random.below(8);
    let ((rows, is_tree), ids) = (random_rows(n, random), random_ids(n, random));
    let delimiter = random.pick(&[",", ",", "\t", " ", ";", "|"]);
    let naming = random.pick(&["usual names", "other names", "no header"]);
    // With no header, a root's parent 0 gives the very bytes of an edge list that counts from 0.
    let zero = if naming == "no header" { "None" } else { "0" };
    let none = random.pick(&["-1", "NA", zero, if delimiter == " " { "NULL" } else { "" }]);
    let id = |vertex: Option<usize>| vertex.map_or(none.to_owned(), |vertex| ids[vertex].clone());
    let [first, second] = match is_tree {
        true => {
            random.pick(&[["child", "parent"], ["unit_id", "parent_unit_id"], ["key", "ParentKey"]])
        }
        false => random.pick(&[["source", "target"], ["FromBus", "ToBus"], ["site1", "site2"]]),
    };
    let mut columns = vec![
        (first, rows.iter().map(|row| id(Some(row.0))).collect::<Vec<_>>()),
        (second, rows.iter().map(|row| id(row.1)).collect()),
    ];
    let kinds: BTreeSet<_> = (0..random.below(4)).map(|_| random.below(8)).collect();
    columns.extend(kinds.into_iter().map(|kind| other_column(kind, rows.len(), random)));
    if random.below(4) > 0 {
        random.shuffle(&mut columns);
    }
    let name = |column: &(&str, _)| {
        if naming == "usual names" { column.0.to_owned() } else { word(random) }
    };
    let header = columns.iter().map(name).collect::<Vec<_>>().join(delimiter);
    let line = |row: usize| {
        columns.iter().map(|column| &*column.1[row]).collect::<Vec<_>>().join(delimiter)
    };
    let lines =
        (naming != "no header").then_some(header).into_iter().chain((0..rows.len()).map(line));

    let edges: Vec<_> =
        rows.iter().map(|&(a, b)| [a, b.unwrap_or(a)].map(|end| ids[end].clone())).collect();
    let numbers: Result<Vec<_>, _> =
        edges.as_flattened().iter().map(|id| id.parse::<u64>()).collect();
    Table {
        text: lines.map(|line| line + "\n").collect(),
        expected: numbers.map_or_else(
            |_| Spanned::by_the_rules(&edges),
            |ids| Spanned::by_the_rules(ids.as_chunks().0),
        ),
        naming,
        is_ordinary: columns[..2].iter().all(|column| [first, second].contains(&column.0))
            && rows.iter().all(|row| row.1.is_some())
            && naming != "other names",
    }
}

#[derive(Default)]
struct Notices(Mutex<String>);

impl Progress for Notices {
    fn notice(&self, message: &str) {
        *self.0.lock().unwrap() += &format!("{message}\n");
    }
}

/// Whether the graph is right, unless the table is refused; and all that was said.
fn read(table: &Table, options: &ReadOptions) -> (Option<bool>, String) {
    let notices = Notices::default();
    let builder = Builder::new().options(options.clone()).progress(&notices);
    match builder.read_from(table.text.as_bytes(), "table") {
        Ok(tree) => (Some(Spanned::of(&tree) == table.expected), notices.0.into_inner().unwrap()),
        Err(error) => (None, error.to_string()),
    }
}

/// The options with each setting that a message suggests, in its order.
fn suggestions(message: &str, options: &ReadOptions) -> Vec<ReadOptions> {
    let follow = |setting: &str| {
        let (mut options, (key, value)) = (options.clone(), setting.split_once(" = ")?);
        let value = value.trim_matches('"');
        match key {
            "columns" if options.columns.is_none() => {
                options.columns = Some(value.split_once(',').map(|(a, b)| [a.into(), b.into()])?)
            }
            "none" if options.none.is_none() => options.none = Some(value.into()),
            "format" if options.format.is_none() => options.format = Some(value.parse().ok()?),
            "header" if options.header.is_none() => options.header = Some(value.parse().unwrap()),
            _ => return None,
        }
        Some(options)
    };
    message.split('`').filter_map(follow).collect()
}

/// Follows the advice. Returns how many suggestions had to be passed over on the way to the right
/// graph, if there is one.
fn follow(table: &Table, options: &ReadOptions) -> Option<usize> {
    let (is_right, message) = read(table, options);
    let mut tries = suggestions(&message, options).into_iter().enumerate();
    match is_right {
        Some(true) => Some(0),
        _ => tries.find_map(|(passed, options)| Some(passed + follow(table, &options)?)),
    }
}

fn outcome(table: &Table) -> Result<&'static str, String> {
    let options = ReadOptions::default();
    let (is_right, message) = read(table, &options);
    let passed = if is_right == Some(true) { None } else { follow(table, &options) };
    let is_advised = message.contains(" = ");
    let fault = match (is_right, passed) {
        (Some(true), _) if is_advised => return Ok("right, with a notice"),
        (Some(true), _) => return Ok("right"),
        _ if table.is_ordinary => "an ordinary table needs a flag",
        (None, Some(0)) => return Ok("refused; the first flag is right"),
        (None, Some(_)) => return Ok("refused; a later flag is right"),
        (Some(false), Some(0)) => return Ok("warned; the first flag is right"),
        (Some(false), Some(_)) => return Ok("warned; a later flag is right"),
        (Some(false), None) if !is_advised => "silently wrong",
        (_, None) => "the advice does not work",
    };
    let start: Vec<_> = table.text.lines().take(7).collect();
    Err(format!(
        "{fault}: {}\n{} ({} lines)",
        message.trim(),
        start.join("\n"),
        table.text.lines().count()
    ))
}

#[test]
fn a_column_of_types_beside_an_empty_parent_is_still_a_table() {
    for seed in [1901, 5397, 13371] {
        outcome(&random_table(&mut Random::new(seed))).unwrap();
    }
}

#[test]
fn each_is_read_right_or_comes_with_advice_that_works() {
    let tables =
        std::env::var("KSPINE_TABLES").map_or(size(40, 800), |count| count.parse().unwrap());
    let judge = |seed: u64| {
        let table = random_table(&mut Random::new(seed));
        (table.naming, outcome(&table).map_err(|fault| format!("seed {seed}, {fault}")))
    };
    let (mut counts, mut faults) = (BTreeMap::<_, u64>::new(), Vec::new());
    // Not rayon, whose waiting threads would start further tables until no file could be opened.
    let judged = std::thread::scope(|scope| {
        let quarter = |first| (first..tables).step_by(4).map(judge).collect::<Vec<_>>();
        [0, 1, 2, 3].map(|first| scope.spawn(move || quarter(first))).map(|it| it.join().unwrap())
    });
    for (naming, outcome) in judged.into_iter().flatten() {
        match outcome {
            Ok(outcome) => [naming, "all"]
                .into_iter()
                .for_each(|kind| *counts.entry((kind, outcome)).or_default() += 1),
            Err(fault) => faults.push(fault),
        }
    }
    for ((kind, outcome), count) in &counts {
        println!(
            "{kind:<12} {outcome:<34} {count:>6} {:>5.1}%",
            100.0 * *count as f64 / tables as f64
        );
    }
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(30)].join("\n\n")
    );
    // Refusing everything would pass the check above. A small sample may fall well short of the share.
    assert!(counts[&("all", "right")] > tables * size(45, 60) / 100);
}
