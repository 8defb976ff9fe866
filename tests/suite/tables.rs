//! Edge tables whose reading takes judgement.

use std::collections::BTreeSet;

use crate::support::{Dir, assert_holds, rows, size};

/// Checks the tree's vertices, and returns the notices before the line that says what was read.
#[track_caller]
fn reads(content: impl AsRef<[u8]>, flags: &str, vertices: &[&str]) -> String {
    let (tree, notices) =
        Dir::new().write("table", content).both(&format!("kspine export tree table {flags}"));
    let found: BTreeSet<_> = rows(&tree).into_iter().map(|mut row| row.remove(0)).collect();
    assert_eq!(found, vertices.iter().map(|&id| id.to_owned()).collect());
    notices[..notices.find("table: read as").unwrap()].to_owned()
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

/// A path from 1 to `rows + 1` with `row` on each line.
fn path_of(rows: usize, row: &str) -> String {
    (1..=rows)
        .map(|u| row.replace('U', &u.to_string()).replace('V', &(u + 1).to_string()) + "\n")
        .collect()
}

#[test]
fn the_whole_file_must_fit_its_first_rows() {
    // Either is more than the 1,000 rows that settle how a table is read.
    let (dir, length) = (Dir::new(), size(2500, 30_000));
    let last_line = format!("line {}", length + 1);
    for (row, late, advice, edges) in [
        ("U V", "2 7 9", "--format adjacency", length + 2),
        ("vU vV", "v2 v7 v9", "--format adjacency", length + 2),
        ("U V", "2 end", "--text-ids", length + 1),
        ("U,V", "2,NA", "--none NA", length),
        ("U,V", "2,", "--none ''", length),
        ("eU,vU,vV", "e0,v2,v7,v9", "--columns 2,3", length + 1),
    ] {
        dir.write("t", path_of(length, row) + late + "\n")
            .fails("kspine info t", &[&last_line, advice]);
        assert_eq!(
            dir.ok_json(&format!("kspine info t --json {advice}"))["edges"],
            edges,
            "{late}"
        );
    }
    assert_eq!(
        dir.write("t", format!("from,to,note\n{}v2,v7,x\n", path_of(40, "vU,vV")))
            .ok_json("kspine info t --json")["edges"],
        41
    );
    // A download that was cut within its last row.
    dir.write("t", path_of(length, "U V 0.5") + &format!("{} 3", length + 1))
        .fails("kspine info t", &[&last_line, "2 fields"]);
    for harmless in ["2 7 0.5", "2 7 # 1 2", "2 7 {}"] {
        assert_eq!(
            dir.write("t", path_of(length, "U V") + harmless).ok_json("kspine info t --json")["edges"],
            length + 1
        );
    }
    for (row, late, advice) in [
        ("U V", "9 -1", "--none -1"),
        ("vU,vV", "v9,NULL", "--none NULL"),
        ("V U", "40000 0\n40001 0", "--none 0"),
        ("vU,vV", "v1,v9 # note", "--comments"),
        ("vU vV", "#tag v9", "--no-comments"),
    ] {
        assert_holds(
            &dir.write("t", path_of(length, row) + late).both("kspine info t").1,
            &[advice],
        );
    }
}

#[test]
fn ordinary_edge_lists_get_no_notice() {
    let mut random = crate::model::Random::new(82);
    let mut rows = |row: &dyn Fn([usize; 3]) -> String| {
        (0..400)
            .map(|_| row([30, 90, 5].map(|most| random.below(most) + 1)) + "\n")
            .collect::<String>()
    };
    for text in [
        "0 1\n0 2\n1 3\n1 4\n2 5\n".to_owned(),
        "hub a 3\nhub b 1\nhub c 4\nhub d 1\nhub e 5\n".into(),
        rows(&|[u, v, w]| format!("{u}\t{v}\t{w}\t{}", 880_000_000 + u * v * w)),
        rows(&|[u, v, w]| format!("u{u} m{v} {w}")),
        rows(&|[u, v, w]| format!("{u},{},{w}.5", 1000 + v)),
        "user,film,rating,time\n".to_owned()
            + &rows(&|[u, v, w]| format!("{u},{},{w},{}", 100 + v, u * v)),
        "actor\tfilm\trole\n".to_owned()
            + &rows(&|[u, v, w]| format!("Actor {u}\tFilm {v}\tpart {w}")),
    ] {
        let (_, notices) = Dir::new().write("t", &text).both("kspine info t");
        assert!(
            notices.lines().count() == 1
                && ["columns 1 and 2", "\"user\" and \"film\"", "\"actor\" and \"film\""]
                    .iter()
                    .any(|part| notices.contains(part)),
            "{notices}"
        );
    }
}

#[test]
fn marks_for_no_vertex_and_for_comments_are_told_from_ids() {
    reads("vertex,parent\n-1,\n5,-1\n", "", &["-1", "5"]);
    reads("name,parent\nNA,\nWindhoek,NA\n", "", &["NA", "Windhoek"]);
    reads("a,b,c\n1,x,\n2,y,1\n3,z,1\n", "--columns c,a", &["1", "2", "3"]);
    reads("id,parent\n1,0.0\n2,1.0\n", "--none 0", &["1", "2"]);
    reads("x -\n- -\nx y\n", "--none -", &["x", "y"]);
    assert_holds(&reads("1,-9999\n2,1\n3,1\n", "", &["-9999", "1", "2", "3"]), &["--none -9999"]);
    reads("| from | to |\n|:--|---|\n| a | b |\n", "", &["a", "b"]);
    reads("1,2 # a, b\n2,3\n", "", &["1", "2", "3"]);
    assert_holds(&reads("from,to\nApt #1,Apt #2\n", "", &["Apt #1", "Apt #2"]), &["--comments"]);
    assert_eq!(reads("from,to\nApt #1,Apt #2\n", "--no-comments", &["Apt #1", "Apt #2"]), "");
    reads("from,to\na,b #note\n#b,c\n", "--comments", &["a", "b"]);
    reads("#x ann\n#y ann\n", "--no-comments --no-header", &["#x", "#y", "ann"]);
}

#[test]
fn a_first_line_of_sizes_is_no_edge() {
    let (dir, body) = (Dir::new(), path_of(40, "U V") + "1 9\n1 20\n1 30\n");
    for (top, vertices) in
        [("41 43", 41), ("45 43", 45), ("43 41", 41), ("41 86", 41), ("41", 41), ("41\n43", 41)]
    {
        let info = dir.write("t", format!("{top}\n{body}")).ok_json("kspine info t --json");
        assert!(info["edges"] == 43 && info["vertices"] == vertices, "{top}: {info}");
    }
    assert_eq!(
        dir.write("t", format!("nodes 41\nedges 43\n{body}")).ok_json("kspine info t --json")["vertices"],
        41
    );
    dir.write("t", format!("41 70\n{body}")).fails("kspine info t", &["truncated", "--header"]);
    assert_eq!(
        dir.write("t", format!("41 7\n{body}")).ok_json("kspine info t --json")["edges"],
        44
    );
}

#[test]
fn tables_of_other_things_are_refused() {
    let dir = Dir::new();
    for (text, part) in [
        (path_of(9, "U 0.U 1.V"), "no two columns hold ids"),
        (path_of(9, "U,nameU"), "no id comes twice"),
        (path_of(9, "U nameU") + &path_of(8, "U V"), "line 10"),
        (path_of(9, "keyU: valueV"), "punctuation"),
        (path_of(9, "U\tV,1,2"), "--format adjacency"),
        (path_of(9, "v U") + &path_of(8, "e U V"), "lines of the edges"),
        (path_of(9, "keyU = 0.U"), "no two columns hold ids"),
        (path_of(9, "U,V") + "Total,9\n", "line 10"),
        (path_of(12, "U 3 4") + &path_of(8, "U V"), "line 13"),
        (path_of(40, "U V") + "3 7 9\n", "line 41"),
        ("line,from,to\nname,(bus),(bus)\n".to_owned() + &path_of(9, "LU,U,V"), "line 2"),
        (path_of(9, "U V") + "second part\n" + &path_of(9, "V U"), "line 10"),
        (path_of(9, "[U, V],"), "punctuation"),
        (path_of(9, "U -> V;"), "one field"),
        ("#x.py\n# GMT Mon\n# \nNew York Troy\nTroy\n".into(), "blanks"),
        (path_of(9, "wordU"), "one field"),
        ("A line of prose and no more\n".into(), "no table"),
        ("  A B C\nA 4 0 1\nB 0 5 2\nC 1 2 9\n".into(), "dense array"),
        ("from,to\nann,bob\nbob,cy\nLee, Di,ann\n".into(), "line 4"),
        ("kingdom,class,order\nA,B,C\nA,B,D\nA,E,F\nA,E,G\n".into(), "--format paths --header"),
    ] {
        dir.write("t", text).fails("kspine info t", &[part]);
    }
    assert_eq!(dir.ok_json("kspine info t --json --format paths --header")["vertices"], 7);
}

#[test]
fn a_label_is_not_taken_for_an_end() {
    reads("Unique ID,Parent ID,Name\n1,,Farm\n2,1,Barn\n", "", &["1", "2"]);
    reads("Name,Key No,Parent\nFarm,k1,\nBarn,k2,k1\nLoft,k3,k2\n", "", &["k1", "k2", "k3"]);
    let dir = Dir::new();
    for text in ["101,Ash,10\n102,Elm,10\n201,Ash,20\n", "1 ash 2\n2 elm 3\n2 oak 4\n"] {
        dir.write("t", text).fails("kspine info t", &["give --columns 1,3"]);
    }
    reads("Unique ID,Parent ID,Name\n1,70,Farm\n2,70,Barn\n", "", &["1", "2", "70"]);
}

#[test]
fn a_header_is_known_by_its_words() {
    reads(
        "name,email,manager\nann,a@x.org,\nbob,b@x.org,ann\ncy,c@x.org,ann\n",
        "",
        &["ann", "bob", "cy"],
    );
    reads("commit,parent\nbeefbee,cafecaf\ncafecaf,\n", "", &["beefbee", "cafecaf"]);
    reads("note,left,right\n,1,2\n,2,3\n", "", &["1", "2", "3"]);
    reads(",left,right\n,1,2\n,2,3\n", "", &["1", "2", "3"]);
    let merge = "commit,parent\nfacefac,beefbee cafecaf\nbeefbee,cafecaf\ncafecaf,\n";
    Dir::new().write("t", merge).fails("kspine info t", &["several ids"]);
}

#[test]
fn a_header_that_comes_again_is_no_edge() {
    assert_holds(&reads("from,to\n1,2\nfrom,to\n2,3\n", "", &["1", "2", "3"]), &["1 time more"]);
    let (dir, unknown) = (Dir::new(), "left,right\nx,y\nleft,right\ny,z\n");
    reads(unknown, "--header", &["x", "y", "z"]);
    dir.write("t", unknown).fails("kspine info t", &["--header"]);
    assert_eq!(
        dir.write("t", "x,y\ny,z\nx,y\nx,y\n").ok_json("kspine info t --json")["repeats"],
        2
    );
    assert_holds(
        &dir.write("t", "src,dst\na,b\ndst,src\nb,c\n").both("kspine info t").1,
        &["joined"],
    );
}

#[test]
fn two_kinds_of_thing_can_have_separate_ids() {
    let orders = "Order,Item\n1,2\n2,2.0\n2,1\n";
    assert_holds(&reads(orders, "", &["1", "2"]), &["--bipartite"]);
    reads(orders, "--bipartite", &["Order:1", "Order:2", "Item:1", "Item:2"]);
    reads("a b\nb b\n", "--bipartite", &["1:a", "1:b", "2:b"]);
    assert_eq!(reads("Order,Item\n1,7\n2,7\n", "", &["1", "2", "7"]), "");
    // The two meet only in the last row.
    let late = format!("Order,Item\n{}7,9\n", path_of(30_000, "U,9000V"));
    assert_holds(&Dir::new().write("t", late).both("kspine info t").1, &["--bipartite"]);
}

#[test]
fn ids_that_look_alike_get_a_notice() {
    for [a, b] in [["Pump", "pump"], ["Köln", "Ko\u{308}ln"]] {
        let text = format!("from,to\n{a},x\n{b},x\n");
        assert_holds(&reads(&text, "", &[a, b, "x"]), &["letter case or Unicode form"]);
        assert_eq!(reads(&text, "--text-ids", &[a, b, "x"]), "");
    }
}
