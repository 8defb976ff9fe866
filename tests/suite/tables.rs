//! Edge tables whose reading takes judgement.

use std::collections::BTreeSet;

use crate::support::{Dir, assert_holds, rows};

/// Checks the tree's vertices, and returns the notices.
#[track_caller]
fn reads(content: impl AsRef<[u8]>, flags: &str, vertices: &[&str]) -> String {
    let (tree, notices) =
        Dir::new().write("table", content).both(&format!("kspine export tree table {flags}"));
    let found: BTreeSet<_> = rows(&tree).into_iter().map(|mut row| row.remove(0)).collect();
    assert_eq!(found, vertices.iter().map(|&id| id.to_owned()).collect());
    notices
}

#[test]
fn a_first_row_of_text_is_an_edge_if_its_ids_recur() {
    reads("pump,valve\nvalve,tank\n", "", &["pump", "valve", "tank"]);
    reads("u v\nv w\n", "", &["u", "v", "w"]);
    reads("My graph\nleft right\n1 2\n2 3\n", "", &["1", "2", "3"]);
    reads("root 1\n1 2\n2 3\n", "", &["root", "1", "2", "3"]);
    reads("node1,node2\nnode2,node3\n", "", &["node1", "node2", "node3"]);
    reads("node1,node2\nx,y\ny,z\n", "", &["x", "y", "z"]);
    reads("left,right,km\nx,y,1.5\ny,z,2\n", "", &["x", "y", "z"]);
    reads("0,1\nx,y\ny,z\n", "", &["x", "y", "z"]);
    reads("source,target\nsource,sink\n", "", &["source", "sink"]);
    reads("\"from\" \"to\"\n\"1\" \"a b\" \"c\"\n\"2\" \"c\" \"d\"\n", "", &["a b", "c", "d"]);
}

#[test]
fn flags_settle_what_is_ambiguous() {
    let dir = Dir::new();
    dir.write("t", "left,right\nx,y\ny,z\n")
        .fails("kspine info t", &["line 1", "--header", "--no-header"]);
    assert_eq!(dir.ok_json("kspine info t --json --no-header")["vertices"], 5);
    assert_eq!(dir.ok_json("kspine info t --json --header")["vertices"], 3);
    dir.fails("kspine info t --columns left,middle", &["--columns", "left, right"]);
    dir.write("t", "a;b,c\nd;e,f\n").fails("kspine info t", &["--delimiter"]);
    dir.write("t", "3 3\n2 3\n1 3\n1 2\n").fails("kspine info t", &["--format metis"]);
    assert_eq!(dir.ok_json("kspine info t --json --format edges")["self_loops"], 1);
    reads("when,left,right\n5,x,y\n6,y,z\n", "--columns left,right", &["x", "y", "z"]);
    reads("5,1,2\n6,2,3\n", "--columns 2,3", &["1", "2", "3"]);
    reads("a:b\nb:c\n", "--delimiter :", &["a", "b", "c"]);
}

#[test]
fn ids_keep_their_spelling() {
    reads("00501,00544\n00544,10001\n", "", &["00501", "00544", "10001"]);
    assert_holds(&reads("1 2\n01 3\n", "", &["1", "2", "3"]), &["--text-ids"]);
    reads("1 2\n01 2\n", "--text-ids", &["1", "2", "01"]);
    reads("1.1,1.10\n1.10,1.0\n1.0,1\n", "", &["1.1", "1.10", "1.0", "1"]);
    reads("from,to\nvalve\u{a0}1,a\nvalve 1,b\n", "", &["valve 1", "a", "b"]);
    assert_holds(&reads("1 2\n2 3\n3 4x\n", "", &["1", "2", "3", "4x"]), &["\"4x\"", "as text"]);
}

#[test]
fn code_pages_are_read_and_any_guess_is_told() {
    assert_holds(
        &reads(b"from;to\nK\xfcche;Bad\n", "", &["Küche", "Bad"]),
        &["windows-1252", "--encoding"],
    );
    reads(b"from;to\nK\xfcche;a\nK\xc3\xbcche;b\n", "", &["Küche", "a", "b"]);
    assert_eq!(reads(b"from;to\n\xe4\xee\xec;a\n", "--encoding windows-1251", &["дом", "a"]), "");
}

#[test]
fn info_says_how_the_file_was_read_and_what_was_dropped() {
    let info = Dir::new()
        .write("t", "to;from\n1;2\n2;1\n2;2\n2;3\n2;3\n")
        .ok_json("gzip < t | kspine info - --json");
    assert_eq!(
        (&info["format"], &info["self_loops"], &info["repeats"]),
        (&"table".into(), &1.into(), &2.into())
    );
    assert_holds(info["read_as"].as_str().unwrap(), &["semicolon", "\"from\" and \"to\"", "gzip"]);
}

#[test]
fn a_chunk_never_ends_inside_a_quoted_field() {
    let mut random = crate::model::Random::new(81);
    let notes =
        ["\"\"", "\"a\n1,2,\"\"b\"\"\n3,4\n\"", "5\" pipe", "\"x,\"", "\",\n7,8,\"", "\"y\"", "z"];
    let row = |vertex| format!("{vertex},{},{}\n", vertex + 1, random.pick(&notes));
    let rows: String = (100..4100).map(row).collect();
    let dir = Dir::new();
    dir.write("g.csv", format!("from,to,note\n{rows}"));
    for memory in ["1KiB", "3KiB", "256MiB"] {
        let info = dir.ok_json(&format!("kspine info g.csv --json --memory {memory}"));
        assert_eq!((&info["edges"], &info["diameter"]), (&4000.into(), &4000.into()));
    }
}
