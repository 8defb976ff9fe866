//! The same graph, settings and seed give the same bytes.

use crate::model::Random;
use crate::support::{Dir, rows};

#[test]
fn results_do_not_depend_on_threads_budget_line_order_or_format() {
    let dir = Dir::new();
    let text = dir.ok("kspine generate social -n 4000 -m 12000 --threads 1");
    assert_eq!(text, dir.ok("kspine generate social -n 4000 -m 12000 --threads 3"));
    let mut lines: Vec<_> = text
        .lines()
        .skip(3)
        .map(|line| line.split(' ').rev().collect::<Vec<_>>().join(","))
        .collect();
    Random::new(51).shuffle(&mut lines);
    dir.write("g.mtx", &text)
        .write("g.csv", lines.join("\r\n"))
        .ok("gzip g.csv; kspine build g.mtx --out g");
    let run = |flags: &str| {
        dir.ok(&format!("kspine run {flags} --samples 2500 --out out >&2; cat out/results.csv"))
    };
    let first = run("g.mtx --distances 0-2,30 --threads 1");
    for flags in ["g.mtx --threads 5 --memory 2KiB", "g.csv.gz --threads 2", "g --log log.csv"] {
        assert_eq!(run(&format!("{flags} --distances 30,0-2")), first, "{flags}");
    }
    let alone = rows(&run("g --distances 30 --strategies spine"));
    assert!(alone.len() == 1 && rows(&first).contains(&alone[0]));
    assert_ne!(rows(&run("g --distances 30 --strategies spine --seed 2")), alone);
}
