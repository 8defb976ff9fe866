//! JSON, GEXF and DOT, and files that hold several trees or graphs.

use std::collections::BTreeSet;

use crate::support::{Dir, assert_holds, rows};
use crate::typed_files::{KITE, hash};

/// Checks the edges of a file that holds a tree, and returns the notices.
#[track_caller]
fn joins(content: &str, flags: &str, edges: &[[&str; 2]]) -> String {
    let (tree, notices) =
        Dir::new().write("f", content).both(&format!("kspine export tree f {flags}"));
    let found: BTreeSet<BTreeSet<_>> =
        rows(&tree).into_iter().skip(1).map(|row| row.into_iter().collect()).collect();
    assert_eq!(
        found,
        edges.iter().map(|edge| edge.map(str::to_owned).into()).collect(),
        "{content}"
    );
    notices
}

const PATH: &[[&str; 2]] = &[["a", "b"], ["b", "c"]];

#[test]
fn json_of_each_writer_gives_one_graph() {
    for text in [
        r#"{"directed": false, "graph": {"tags": [1]}, "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
            "edges": [{"source": "a", "target": "b", "key": 0}, {"target": "c", "source": "b"}]}"#,
        r#"{"links": [{"source": 2, "target": 1}, {"source": 1, "target": 0}],
            "nodes": [{"name": "c"}, {"name": "b"}, {"name": "a"}]}"#,
        r#"{"elements": {"nodes": [{"data": {"id": "a"}}], "edges": [
            {"data": {"id": "e", "source": "a", "target": "b"}}, {"data": {"source": "b", "target": "c"}}]}}"#,
        r#"{"nodes": ["a", "b", "c"], "edges": [["a", "b"], ["b", "c"]]}"#,
        r#"{"nodes": ["a", "b", "c"], "links": [{"source": {"id": "a"}, "target": {"id": "b"}}, {"source": "b", "target": "c"}]}"#,
        r#"[{"id": "b", "size": 3}, {"id": "a", "parent": "b"}, {"id": "c", "parent": "b"}]"#,
        r#"{"rows": [{"id": "a", "parentId": null}, {"id": "b", "parentId": "a"}, {"id": "c", "parentId": "b"}]}"#,
        "{\"from\": \"a\", \"to\": \"b\", \"tags\": [\"x\"]}\n{\"from\": \"b\", \"to\": \"c\"}\n",
        r#"[["a", "b"], ["b", "c"]]"#,
        r#"{"edges": [["a", "b"], ["b", "c"]], "arcs": []}"#,
        r#"[{"id": "b", "parent": NaN, "x": "\"NaN"}, {"id": "a", "parent": "b", "x": -Infinity}, {"id": "c", "parent": "b"}]"#,
    ] {
        joins(text, "", PATH);
    }
    assert_holds(
        &joins(r#"[{"x": "NaN", "y": "Infinity"}]"#, "", &[["NaN", "Infinity"]]),
        &["no graph"],
    );
    let more = r#"{"edges": [["a", "b"], ["b", "c"]], "more": [{"from": "c", "to": "d"}]}"#;
    assert_holds(&joins(more, "", PATH), &["\"more\"", "not read"]);
    let tuples = r#"{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "links": [{"source": [0, 0], "target": [0, 1]}]}"#;
    joins(tuples, "", &[["[0, 0]", "[0, 1]"]]);
    let old = r#"{"nodes": [{"id": 7}, {"id": 8}], "links": [{"source": 0, "target": 1}]}"#;
    assert_holds(&joins(old, "", &[["7", "8"]]), &["positions"]);
}

#[test]
fn dot_is_read_by_its_grammar() {
    for text in [
        "/* a -- z\n*/ strict Graph \"x\" { node [shape=box]; size = \"3,4\"\n a:p:n -- b [label=<<b>x</b>>] // y\n# 7\n\"b\" -- c }",
        "digraph { b -> {a; c [label=\"]\"]} }",
        "digraph { subgraph s { a } subgraph s { c } subgraph s {} -> b }",
        "graph { a, c -- b }",
    ] {
        joins(text, "", PATH);
    }
    joins(
        "graph { \"a\\\"\" + \"b\" -- -1.5 -- \"c\\\nd\" }",
        "",
        &[["a\"b", "-1.5"], ["-1.5", "cd"]],
    );
    joins("graph x {}\nx y {}\n", "", &[["graph", "x"], ["x", "y"]]);
}

#[test]
fn lengths_are_those_of_the_text() {
    let edges = |line: &str| -> String {
        let edge = |row: &Vec<String>| {
            line.replace('U', &row[0]).replace('V', &row[1]).replace('W', &row[2])
        };
        rows(KITE).iter().map(edge).collect()
    };
    let declared = r#"<attributes class="edge"><attribute id="0" title="length"/></attributes>"#;
    let valued = r#"<edge source="U" target="V" weight="9"><attvalues><attvalue for="0" value="W"/></attvalues></edge>"#;
    for text in [
        format!(
            "graph {{ edge [len=1]; {} }}",
            edges("U -- V [color=red, len=W];").replace(", len=1]", "]")
        ),
        format!(
            "<gexf><graph><edges>{}</edges></graph></gexf>",
            edges(r#"<edge source="U" target="V" weight="W"/>"#)
        ),
        format!("<gexf><graph>{declared}<edges>{}</edges></graph></gexf>", edges(valued)),
        edges("{\"source\": U, \"target\": V, \"weight\": W}\n"),
        format!("{{\"nodes\": [0, 1, 2, 3, 4, 5], \"links\": [{}]}}", &edges(",[U, V, W]")[1..]),
    ] {
        assert_eq!(hash(text.as_bytes(), true), hash(KITE.as_bytes(), true), "{text}");
    }
}

#[test]
fn each_fault_is_named() {
    let dir = Dir::new();
    for (text, parts) in [
        ("{\"nodes\": [{\"id\": 1}],\n\"links\": [{\"sou", &["line 2", "truncated"][..]),
        (r#"{"nodes": [{"id": 1}, {"id": 1}], "links": [[1, 1]]}"#, &["two nodes"]),
        (r#"{"nodes": [{}, {}], "links": [{"source": 1, "target": 2}]}"#, &["\"2\"", "not among"]),
        (r#"{"nodes": [1], "links": [{"source": 1, "target": 1}, {"source": 1}]}"#, &["link 2"]),
        (r#"[{"source": 1, "target": 2}, {"source": 1}]"#, &["record 2"]),
        (r#"[{"id": "a", "parents": []}, {"id": "b", "parents": ["a"]}]"#, &["lists"]),
        (r#"[{"source": 1, "target": 123456789012345678901234567890}]"#, &["rounded"]),
        (r#"{"name": "a", "children": [{"name": "b"}]}"#, &["nested"]),
        (r#"{"name": "kspine", "version": "1"}"#, &["neither"]),
        ("{\"edges\": [[1, 2]]}\n{\"edges\": [[1, 3]]}", &["second graph"]),
        (r#"{"nodes": [1, 2, 3], "edges": [[1, 2]], "arcs": [[2, 3]]}"#, &["two lists of \"links"]),
        (r#"{"nodes": [1, 2], "vertices": [3], "edges": [[1, 2]]}"#, &["two lists of \"nodes"]),
        (r#"{"a": {"rows": [[1, 2]]}, "b": {"rows": [[2, 3]]}}"#, &["two lists of \"rows"]),
        (r#"{"nodes": [1, 2, 3], "edges": [3, [1, 2]]}"#, &["link 1"]),
        (r#"[{"source": 1, "target": 2}, {"source": 1, "target": Infinity}]"#, &["record 2"]),
        (r#"{"nodes": [1], "links": [[1, -Infinity]]}"#, &["link 1"]),
        (r#"[{"source": 1, "target": 1e45}]"#, &["rounded"]),
        ("*Vertices 3\n*Edges\n1 2\n*Network b\n*Edges\n2 3\n", &["line 5", "`*Vertices`"]),
        ("*Vertices 3\n*Edges\n1 2\n*Network b\n", &["truncated"]),
        ("graph {\n a -- b;\n b --", &["line 3", "truncated"]),
        ("graph { a -- b; b -- ; }", &["expected a name", "\";\""]),
        (&format!("graph {}", "{".repeat(5000)), &["nest"]),
        ("<gexf><graph><nodes><node id=\"a\"/>", &["truncated"]),
        ("<gexf><graph><edges><edge source=\"a\"/></edges></graph></gexf>", &["`target`"]),
    ] {
        dir.write("f", text).fails("kspine info f", parts);
    }
    dir.write("cut.dot", "graph g").fails("kspine info cut.dot", &["truncated"]);
}

#[test]
fn one_of_several_graphs_is_picked_by_position_or_name() {
    let graphml = |id, a| {
        format!(
            "<graph id='{id}'><node id='{a}'/><node id='r'/><edge source='{a}' target='r'/></graph>"
        )
    };
    let gml = |name, a| {
        format!(
            "graph [ name \"{name}\" node [ id 1 label \"{a}\" ] node [ id 2 label \"r\" ] edge [ source 1 target 2 ] ]\n"
        )
    };
    let pajek = |name, a| {
        format!(
            "*Network {name}\n*Vertices 2\n1 {a}\n2 r\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n"
        )
    };
    for (text, second) in [
        ("(a)r;\n[x] (b)r;\n".to_owned(), "2"),
        ("#NEXUS begin trees; translate 1 a, 2 b; tree one = (1)r; tree * two [&p=1] = [&U] (2)r; end;".into(), "two"),
        ("graph one { a -- r } digraph two { b -> r }".into(), "two"),
        (format!("<graphml>{}{}</graphml>", graphml("one", "a"), graphml("two", "b")), "two"),
        (gml("one", "a") + &gml("two", "b"), "two"),
        (pajek("one", "a") + &pajek("two", "b"), "two"),
    ] {
        assert_holds(&joins(&text, "", &[["a", "r"]]), &["the first of 2", "--graph"]);
        assert!(!joins(&text, "--graph 1", &[["a", "r"]]).contains("--graph"));
        joins(&text, "--graph 2", &[["b", "r"]]);
        joins(&text, &format!("--graph {second}"), &[["b", "r"]]);
        Dir::new().write("f", &text).fails("kspine info f --graph 3", &["--graph 3", "file's 2"]);
    }
}

#[test]
fn names_are_read_as_their_formats_define_them() {
    joins(
        "('m#R1',r#R1,\"a, \"\"b\"\"\")x;",
        "",
        &[["m#R1", "x"], ["r#R1", "x"], ["a, \"b\"", "x"]],
    );
    joins("('m#R1','m#R1')x;", "", &[["m#R1_2", "x"], ["m#R1_3", "x"]]);
    for hybrid in ["(('m#R1')a,('m'#R1)b)r;", "(('m#R1')a,('m#R1')b,(c)'m#R1')r;"] {
        let info = Dir::new().write("f", hybrid).both("kspine info f --json").0;
        assert_holds(&info, &["with hybrid nodes"]);
        assert!(!info.contains("named by"), "{info}");
    }
    let skipped =
        "*Vertices 3\n*Edges\n1 2\n*Vector v\n*Vertices 3\n*Vertices 3\n*Vector w\n*Edges\n2 3\n";
    assert_holds(&joins(skipped, "", &[["1", "2"]]), &["first of 2"]);
    let gml = "graph [ node [ id 1 label \"K&ouml;ln &amp; &#66;onn\" ] node [ id 2 label \"R&D &yuml;\" ] edge [ source 1 target 2 ] ]";
    joins(gml, "", &[["Köln & Bonn", "R&D ÿ"]]);
    for matrix in ["a AC{GT}T\nc ACGT", "a AC\nc AC\n\na GT\nc GT", "a\nAC\nGT\nc\nAC\nGT"] {
        let data = format!("begin data; dimensions ntax=2 nchar=4; matrix\n{matrix}\n; end;");
        joins(&format!("{data} begin trees; tree t = (1,2)b; end;"), "", PATH);
    }
    joins("*Vertices\n1 a\n2 b\n3 c\n*Edges\n1 2\n2 3\n", "", PATH);
    joins("*Vertices\n*Arcs\n1 2\n", "", &[["1", "2"]]);
}
