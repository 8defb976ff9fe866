//! The lengths of edges, in each format that has them.

use crate::support::{Dir, assert_holds};

/// The edge from 1 to 3 is longer than the way through 2, whose first edge is there twice.
const EDGES: [(u32, u32, &str); 4] = [(1, 2, "9"), (2, 1, "1"), (2, 3, "3"), (1, 3, "LAST")];

fn files() -> Vec<(&'static str, String, u32)> {
    let lines = |line: &dyn Fn(u32, u32, &str) -> String| -> String {
        EDGES.iter().map(|&(a, b, length)| line(a, b, length) + "\n").collect()
    };
    let plain = lines(&|a, b, length| format!("{a} {b} {length}"));
    let keys = "<key id='w' for='edge' attr.name='weight'/><key id='n' for='node' attr.name='length'/>\
                <key id='l' for='edge' attr.name='length'/>";
    let nodes = |node: &dyn Fn(u32) -> String| (1..=3).map(node).collect::<String>();
    vec![
        ("g.txt", plain.clone(), 4),
        ("g.csv", format!("Length (m),from,to,weight\n{}", lines(&|a, b, length| format!("{length},{a},{b},1"))), 5),
        ("g.mtx", format!("%%MatrixMarket matrix coordinate real general\n3 3 5\n{plain}3 3 -4\n"), 6),
        ("g.gr", format!("p sp 3 4\n{}", lines(&|a, b, length| format!("a {a} {b} {length}"))), 5),
        ("out.g", format!("% asym posweighted\n{plain}"), 5),
        ("g.graph", "3 3 11\n7 2 1 3 LAST\n7 1 1 3 3\n7 2 3 1 LAST\n".into(), 2),
        (
            "g.inp",
            "[JUNCTIONS]\n1\n2\n3\n[PUMPS]\nq 1 2 HEAD 7\n[PIPES]\na 1 2 9 4\nb 2 3 3 4\nc 1 3 LAST\n".into(),
            10,
        ),
        (
            "g.gml",
            format!(
                "graph [ {}\n{}]",
                nodes(&|id| format!("node [ id {id} ] ")),
                lines(&|a, b, length| format!("edge [ source {a} target {b} weight 1 length \"{length}\" ]"))
            ),
            5,
        ),
        (
            "g.graphml",
            format!(
                "<graphml>{keys}<graph>{}\n{}</graph></graphml>",
                nodes(&|id| format!("<node id='{id}'/>")),
                lines(&|a, b, length| format!("<edge source='{a}' target='{b}'><data key='w'>1</data><data key='l'> {length} </data></edge>"))
            ),
            5,
        ),
    ]
}

fn first_answer(dir: &Dir, graph: &str) -> String {
    let search = format!("kspine search {graph} --prediction 1 --target 3 --strategy trace --json");
    dir.ok_json(&search)["queries"][0]["answer"].as_str().unwrap().into()
}

#[test]
fn every_format_gives_the_same_lengths_and_names_the_line_of_a_bad_one() {
    let (dir, mut hashes) = (Dir::new(), Vec::new());
    for (name, text, line) in files() {
        for (last, step) in [("3", "3"), ("5", "2")] {
            dir.write(name, text.replace("LAST", last));
            assert_eq!(first_answer(&dir, &format!("{name} --lengths")), step, "{name}");
        }
        assert_eq!(first_answer(&dir, &format!("{name} --tree none")), "3", "{name}");
        hashes.push(
            dir.ok_json(&format!("kspine info {name} --lengths --json"))["graph_hash"].clone(),
        );
        for bad in ["0", "-2", ""] {
            let columns = match name {
                "g.txt" => "--columns 1,2",
                "g.graph" => "--format metis",
                _ => "",
            };
            dir.write(name, text.replace("LAST", bad));
            dir.fails(
                &format!("kspine info {name} --lengths {columns}"),
                &[&format!("line {line}:")],
            );
        }
    }
    assert!(hashes.iter().all(|hash| *hash == hashes[0]), "{hashes:?}");
}

#[test]
fn the_column_can_be_chosen_and_must_be_clear() {
    let dir = Dir::new();
    dir.write("g.csv", "from,to,minutes,toll\n1,2,1,5\n2,3,1,5\n1,3,7,1\n");
    for (column, step) in [("minutes", "2"), ("Toll", "3"), ("3", "2")] {
        assert_eq!(first_answer(&dir, &format!("g.csv --lengths-column {column}")), step);
    }
    dir.fails("kspine info g.csv --lengths", &["--lengths-column"]);
    dir.fails("kspine info g.csv --lengths-column from", &["names no column"]);
    dir.write("bare", "1 2\n2 3\n").fails("kspine info bare --lengths", &["no column of lengths"]);
    dir.write("t.nwk", "(a:1,b:2);").fails("kspine info t.nwk --lengths", &["no lengths"]);
    let graphml = "<graphml><key id='d' attr.name='weight'><default>1</default></key><graph><edge source='1' target='2'/>\
                   <edge source='2' target='3'/><edge source='1' target='3'><data key='d'>5</data></edge></graph></graphml>";
    assert_eq!(first_answer(dir.write("g.graphml", graphml), "g.graphml --lengths"), "2");
}

#[test]
fn a_store_keeps_lengths_whatever_the_memory() {
    let dir = Dir::new();
    // A hub's line is longer than a chunk, and there are more lengths than one pass takes.
    let length = |leaf: u32| 1 + leaf % 7;
    let hub: String = (2..=6000).map(|leaf| format!("{leaf} {} ", length(leaf))).collect();
    let leaves: String = (2..=6000).map(|leaf| format!("1 {}\n", length(leaf) + 1)).collect();
    dir.write("g.graph", format!("6000 5999 1\n{hub}\n{leaves}"));
    dir.write(
        "g.csv",
        (2..=6000).rev().map(|leaf| format!("1,{leaf},{}\n", length(leaf))).collect::<String>(),
    );
    dir.ok("kspine build g.graph --lengths --memory 1KiB --out a; kspine build g.csv --columns 1,2 --lengths --out b
        cmp a/lengths b/lengths; kspine verify a; kspine build a --tree dfs --out c; cmp a/lengths c/lengths");
    dir.write("g", "1 2 1\n2 3 1\n1 3 5\n")
        .ok("kspine build g --lengths --out d; kspine build g --out plain");
    assert_eq!(
        ["d", "d --root 2", "plain --tree none"].map(|graph| first_answer(&dir, graph)),
        ["2", "2", "3"]
    );
    assert_holds(&dir.ok("kspine info d"), &["2; with lengths in column 3)", "none"]);
    // Walking from 1 to 3 and back takes a query more by the lengths.
    for (keys, most) in
        [("path = 'd'\nlengths = true", "3"), ("path = 'plain'\ntree = 'none'", "2")]
    {
        let config =
            "samples = 'all'\ndistances = 1\nstrategies = ['trace']\n[[dataset]]\nname = 'g'\n";
        dir.write("c.toml", format!("{config}{keys}")).ok("kspine sweep c.toml --out s");
        assert_eq!(crate::support::rows(&dir.read("s/results.csv"))[0].last().unwrap(), most);
    }
    dir.fails("kspine info plain --lengths", &["no lengths"]);
    dir.fails("rm d/lengths; kspine info d", &["`lengths` is missing"]);
}
