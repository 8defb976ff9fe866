//! Files that stand for more than they hold, and tables that are more than their files.

use crate::support::{Dir, assert_holds};

#[test]
fn a_small_file_that_stands_for_a_huge_one_is_refused_within_the_memory_rule() {
    let dir = Dir::new();
    let info = "ulimit -d 400000; ulimit -f 100000; kspine info --threads 2";
    for file in ["long-dictionary.parquet", "shared-text.xlsx"] {
        dir.fails(&format!("{info} \"$PROJECT/tests/silent/{file}\""), &["stand for over"]);
    }
    dir.write("chain.dot", format!("graph {{ a{} [len=1] }}", "--b--a".repeat(600_000)));
    dir.fails(&format!("{info} chain.dot --lengths"), &["one statement"]);
    assert_eq!(dir.ok_json(&format!("{info} chain.dot --json"))["edges"], 1);
}

#[test]
fn a_subgraph_may_be_reopened_any_number_of_times() {
    let dir = Dir::new();
    let reopened: String = (0..7000).map(|node| format!("subgraph s {{ n{node} }}\n")).collect();
    dir.write("graph", format!("graph {{\n{reopened} hub -- subgraph s {{ last }} }}"));
    assert_eq!(dir.ok_json("kspine info --json graph")["edges"], 7001);
}

#[test]
fn the_parts_of_a_table_with_a_log_are_refused_from_any_side() {
    for log in ["_delta_log/0.json", ".hoodie/hoodie.properties", "metadata/v1.metadata.json"] {
        let dir = Dir::new();
        dir.write(&format!("table/{log}"), "{}").ok("mkdir -p table/data/day=1
            for n in 0 1; do cp \"$PROJECT/tests/ordinary/ring.parquet\" table/data/day=1/part-$n.parquet; done
            tar cf table.tar table");
        for source in
            ["table", "table/data", "table/data/day=1", "table/data/*/*.parquet", "table.tar"]
        {
            dir.fails(&format!("kspine info {source}"), &["export the table"]);
        }
        dir.ok("kspine info table/data/day=1/part-0.parquet; mv table/data free; kspine info free");
    }
}

#[test]
fn what_may_be_a_header_or_an_end_outside_the_rows_gets_a_notice() {
    let dir = Dir::new();
    dir.write("a/1.csv", "ann,bo\nbo,cy\ncy,ann\n").write("a/2.csv", "person,friend\n");
    assert_holds(&dir.both("kspine info a").1, &["2.csv", "if it is the header"]);
    dir.write("b/person=1/part-0.csv", "friend,met\n2,7\n3,8\n");
    assert_holds(&dir.both("kspine info b").1, &["partitioned by \"person\""]);
}

#[test]
fn a_column_of_paths_is_picked_by_its_name_or_its_position() {
    let dir = Dir::new();
    dir.write("files.csv", "size,path\n,app\n120,\"app/a,b.c\"\n88,app/lib/net.c\n");
    for flags in ["--columns path", "--columns 2 --header"] {
        let tree = dir.ok(&format!("kspine export tree files.csv --format paths {flags}"));
        assert_holds(&tree, &["\"app/a,b.c\"", "app/lib/net.c"]);
        assert!(!tree.contains("88") && !tree.contains("path"), "{tree}");
    }
    dir.fails("kspine info files.csv --format paths", &["--columns"]);
    dir.fails("kspine info files.csv --format paths --columns size,path", &["one column"]);
    dir.fails("kspine info files.csv --columns path", &["two different columns"]);
}

#[test]
fn a_matrix_is_picked_by_its_prefix_also_inside_an_archive() {
    let dir = Dir::new();
    dir.ok("cp \"$PROJECT\"/tests/silent/{matrix-and-features,repeated-entries}.npz .; tar cf both.tar *.npz");
    for (source, edges) in [
        ("matrix-and-features.npz --member adj_matrix", 4),
        ("both.tar --member repeated-entries.npz", 3),
    ] {
        assert_eq!(dir.ok_json(&format!("kspine info --json {source}"))["edges"], edges);
    }
    dir.fails("kspine info matrix-and-features.npz --member attr_matrix", &["not square"]);
    dir.fails("kspine info matrix-and-features.npz --member typo", &["no member"]);
}

#[test]
fn a_formula_s_zero_counts_unless_the_workbook_asks_to_be_worked_out() {
    let dir = Dir::new();
    let rewrite = "import sys, zipfile
with zipfile.ZipFile(sys.argv[1]) as old, zipfile.ZipFile('book.xlsx', 'w') as new:
    for name in old.namelist():
        new.writestr(name, old.read(name).replace(b'fullCalcOnLoad=\"1\"', sys.argv[2].encode()))";
    dir.write("rewrite.py", rewrite);
    for (flag, is_uncalculated) in [("'true'", true), ("'0'", false), ("'false'", false)] {
        let source = "\"$PROJECT/tests/silent/zero-formulas.xlsx\"";
        dir.ok(&format!("python3 rewrite.py {source} \"fullCalcOnLoad = {flag}\""));
        let said = dir.both("kspine info book.xlsx || true").1;
        assert_eq!(said.contains("no saved value"), is_uncalculated, "{flag}: {said}");
    }
}
