//! Tables that are kept in several files.

use crate::support::{Dir, assert_holds};

/// A ring of 30,000 in `whole.csv`, and in twelve parts of a folder as Spark writes it.
fn ring() -> Dir {
    let dir = Dir::new();
    let rows: Vec<_> = (0..30_000).map(|u| format!("x,v{u},v{}\n", (u + 1) % 30_000)).collect();
    dir.write("whole.csv", format!("type,src,dst\n{}", rows.concat()));
    for (number, rows) in rows.chunks(2500).enumerate() {
        let text = format!("\u{feff}type,src,dst\r\n{}", rows.concat());
        dir.write(&format!("ring/part-{number}.csv"), text.trim_end());
    }
    dir.write("ring/_SUCCESS", "")
        .write("ring/.part-0.csv.crc", "crc\0")
        .write("ring/part-20.csv", "");
    dir.ok("gzip ring/part-3.csv");
    dir
}

#[test]
fn parts_give_the_graph_of_the_whole_however_they_come() {
    let dir = ring();
    dir.ok("tar czf ring.tgz ring; mkdir split; split -l 7000 whole.csv split/x; tar cf split.tar split
        mkdir -p hive/year=1 hive/year=2; cp ring/part-1* hive/year=1; cp ring/part-[02-9]* hive/year=2
        for part in ring/part-*; do gzip -dcf $part; echo; done > joined.csv");
    let whole = dir.ok_json("kspine info --json whole.csv");
    for source in [
        "ring",
        "ring/part-* --memory 4KiB",
        "ring.tgz",
        "- < ring.tgz",
        "split",
        "split.tar --member split",
        "hive",
        "joined.csv",
    ] {
        let info = dir.ok_json(&format!("kspine info --json {source}"));
        assert_eq!(
            [&info["graph_hash"], &info["repeats"]],
            [&whole["graph_hash"], &0.into()],
            "{source}"
        );
    }
}

#[test]
fn typed_parts_and_json_lines_are_joined_too() {
    let dir = Dir::new();
    dir.ok("mkdir p n; cd $PROJECT/tests/kites; cp snappy.parquet texts.parquet duckdb.parquet $OLDPWD/p
        cp rows.npy columns.npy $OLDPWD/n; cd -; tar cf p.tar p");
    dir.write("j/1.json", "{\"src\": 1, \"dst\": 2}\n")
        .write("j/2.json", "{\"dst\": 3, \"src\": 2}");
    for (source, edges, repeats) in
        [("p", 6, 12), ("p.tar --member p", 6, 12), ("n", 6, 6), ("j", 2, 0)]
    {
        let info = dir.ok_json(&format!("kspine info --json {source}"));
        assert!(info["edges"] == edges && info["repeats"] == repeats, "{source}: {info}");
    }
    dir.fails(
        "kspine info p $PROJECT/tests/kites/among-others.parquet",
        &["among-others", "duckdb", "columns"],
    );
    dir.fails("touch lost.parquet; kspine info p lost.parquet", &["lost.parquet", "empty"]);
    dir.fails("kspine info p j", &["1.json", "duckdb", "JSON"]);
}

#[test]
fn parts_that_disagree_are_both_named() {
    let dir = Dir::new();
    for (first, second) in [
        ("src,dst,kind\na,b,x\n", "kind,src,dst\nx,b,c\n"),
        ("src,dst\n1,2\n", "id,name\n1,pump\n2,tank\n"),
        ("src,dst\na,b\n", "src;dst\nb;c\n"),
        ("1,2\n2,3\n", "src,dst\n3,4\n"),
        ("1,2\n2,3\n", "7,3,4\n7,4,5\n"),
        ("1 2\n2 3\n", "3,4\n4,5\n"),
    ] {
        dir.write("t/first", first).write("t/second", second);
        dir.fails("kspine info t", &["t/first", "t/second"]);
    }
}

#[test]
fn a_fault_is_traced_to_its_part_and_its_line() {
    let dir = ring();
    dir.ok("cp -r ring cut; head -c 900 ring/part-3.csv.gz > cut/part-3.csv.gz");
    dir.fails("kspine info cut", &["cut/part-3.csv.gz", "truncated"]);
    dir.ok("cp -r ring bad; printf '\\nx,v7\\n' >> bad/part-10.csv");
    dir.fails("kspine info bad", &["bad/part-10.csv, line 2502"]);
    for (extra, part) in [
        ("old/part-0.csv", "the folder old"),
        ("_delta_log/0.json", "its log"),
        ("_temporary/0", "not finished"),
        ("z.graphml", "GraphML"),
    ] {
        dir.ok("rm -rf odd; cp -r ring odd");
        dir.write(&format!("odd/{extra}"), "<graphml/>").fails("kspine info odd", &[part]);
    }
    dir.write("ring/_delta_log/0.json", "{}").fails("tar cf t ring; kspine info t", &["its log"]);
    dir.write("by/src=1/a", "dst,w\n2,5\n").write("by/src=2/a", "dst,w\n3,5\n");
    dir.fails("kspine info by", &["partitioned by \"src\""]);
}

#[test]
fn a_sweep_builds_again_when_a_part_is_changed_added_or_removed() {
    let dir = Dir::new();
    dir.write("t/a.csv", "src,dst\n1,2\n").write("t/b.csv", "src,dst\n2,3\n");
    for path in ["\"t\"", "[\"t/a.csv\", \"t/b.csv\"]"] {
        dir.write("s.toml", format!("samples = 2\n[[dataset]]\npath = {path}\n"));
        assert_holds(&dir.both("kspine sweep s.toml --out o").1, &["3 vertices"]);
    }
    dir.write("s.toml", "samples = 2\n[[dataset]]\npath = \"t\"\n");
    assert!(
        !dir.both("touch t/a.csv t/_SUCCESS; kspine sweep s.toml --out o").1.contains("building")
    );
    for (change, vertices) in [
        ("echo 3,4 >> t/b.csv", "4 vertices"),
        ("(echo src,dst; echo 4,5) > t/c.csv", "5 vertices"),
        ("rm t/a.csv", "4 vertices"),
    ] {
        assert_holds(
            &dir.both(&format!("{change}; kspine sweep s.toml --out o")).1,
            &["building", vertices],
        );
    }
}

#[test]
fn checking_a_config_reads_its_graphs() {
    let dir = Dir::new();
    dir.write("s.toml", "[[dataset]]\npath = \"g\"\n");
    dir.ok("cp $PROJECT/tests/kites/snappy.parquet g; kspine sweep s.toml --check");
    dir.fails(
        "head -c 300 $PROJECT/tests/kites/snappy.parquet > g; kspine sweep s.toml --check",
        &["truncated"],
    );
    dir.write("g", "from,to\n").fails("kspine sweep s.toml --check", &["no edges"]);
    assert!(!dir.path("kspine-results").exists());
}
