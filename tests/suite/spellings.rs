//! One graph in each structured format, with other quotes, blanks and orders of attributes.

use crate::support::Dir;

/// Two ways lead from m to r. The one through b is shorter, but not by its first edge.
const EDGES: [(&str, &str, &str); 5] =
    [("m", "a", "1"), ("m", "b", "2"), ("a", "r", "9.5"), ("b", "r", "3"), ("r", "s", "1")];

/// A format's name, how it says directed and undirected, and its text. That has `<D>` for the
/// direction, `<N>` for the nodes and `<E>` for the edges. Then come a node and an edge.
const SPELLINGS: [(&str, [&str; 2], &str, &str, &str); 13] = [
    (
        "gexf",
        ["directed", "undirected"],
        r#"<gexf><graph defaultedgetype="<D>"><nodes><N></nodes><edges><E></edges></graph></gexf>"#,
        r#"<node id="<U>"/>"#,
        r#"<edge source="<U>" target="<V>" weight="<L>"/>"#,
    ),
    (
        "gexf",
        ["directed", "mutual"],
        "<gexf>\n<!-- type=\"directed\" --><graph mode='static'\n defaultedgetype = '<D>'>\
         <attributes class = 'edge'><attribute title='cost' id='7'/></attributes>\
         <nodes><N></nodes><edges><E></edges></graph></gexf>",
        "<node  id = '<U>' ></node>",
        "<edge target='<V>'\tsource='<U>'><attvalues><attvalue value='<L>' for='7'/></attvalues></edge>",
    ),
    (
        "gexf",
        ["directed", "undirected"],
        "<gexf><graph><nodes><N></nodes><edges><E></edges></graph></gexf>",
        "<node id='<U>'/>",
        "<edge weight='<L>' type='<D>' source='<U>' target='<V>'/>",
    ),
    (
        "graphml",
        ["directed", "undirected"],
        r#"<graphml><key id="w" for="edge" attr.name="weight"/><graph edgedefault="<D>"><N><E></graph></graphml>"#,
        r#"<node id="<U>"/>"#,
        r#"<edge source="<U>" target="<V>"><data key="w"><L></data></edge>"#,
    ),
    (
        "graphml",
        ["directed", "undirected"],
        "<graphml><!-- edgedefault=\"undirected\" --><key attr.name = 'weight' id='w'/>\
         <graph edgedefault\n=\n'<D>' id='g'><E><N></graph></graphml>",
        "<node id='<U>'/>",
        "<edge target='<V>' source='<U>'><data key = 'w'> <L> </data></edge>",
    ),
    (
        "graphml",
        ["true", "false"],
        "<graphml><key id='length'/><graph edgedefault='undirected'><N><E></graph></graphml>",
        "<node id='<U>'/>",
        "<edge directed='<D>' source='<U>' target='<V>'><data key='length'><L></data></edge>",
    ),
    (
        "json",
        ["true", "false"],
        r#"{"directed":<D>,"graph":{"directed":false},"nodes":[<N>],"links":[<E>]}"#,
        r#"{"id":"<U>"},"#,
        r#"{"source":"<U>","target":"<V>","weight":<L>},"#,
    ),
    (
        "json",
        ["true", "false"],
        "{ \"graph\" : { \"edges\" : [<E>],\n\"nodes\" : [<N>], \"directed\"\n:\t<D> } }",
        r#" { "id" : "<U>" },"#,
        r#" { "weight" : <L>, "target" : "<V>", "source" : "<U>" },"#,
    ),
    ("dot", ["digraph", "graph"], "<D> { <N> <E> }", "<U>; ", "<U> -> <V> [weight=<L>]; "),
    (
        "dot",
        ["DiGraph", "GRAPH"],
        "graph one { x -- y }\ndigraph two { x -> y }\nstrict <D> \"wanted\"\n{ <E> }",
        "",
        "\"<U>\" -> \"<V>\" [weight=100]\n<U>-><V> [ color = red, weight = \"<L>\" ] <U>-><V>\n",
    ),
    (
        "gml",
        ["1", "0"],
        "graph [\n directed <D>\n<N><E>]\n",
        " node [ id \"<U>\" ]\n",
        " edge [ source \"<U>\" target \"<V>\" weight <L> ]\n",
    ),
    (
        "gml",
        ["1", "0"],
        "graph [ comment \"not directed 1 \" <N><E> directed\n\t<D>]",
        "node[id \"<U>\"]",
        "edge[weight <L> target \"<V>\" source \"<U>\"]",
    ),
    (
        "pajek",
        ["*Arcs", "*edges"],
        "*Date 2020\n*Vertices 5\n1 m\n2 \"a\"\n3 b\n4 r\n5 s\n*Edges\n<D>\n1 2\n1 3\n2 4\n3 4\n4 5\n",
        "",
        "",
    ),
];

#[test]
fn each_spelling_gives_the_same_graph_direction_and_lengths() {
    let dir = Dir::new();
    let table: String = EDGES.map(|(u, v, length)| format!("{u},{v},{length}\n")).concat();
    dir.write("table", format!("source,target,length\n{table}"));
    let hash =
        |file: &str| dir.ok_json(&format!("kspine info --json {file}"))["graph_hash"].clone();
    let hashes = [hash("table"), hash("table --lengths")];
    assert_ne!(hashes[0], hashes[1]);
    for (format, directions, whole, node, edge) in SPELLINGS {
        let nodes = ["m", "a", "b", "r", "s"].map(|u| node.replace("<U>", u)).concat();
        let edges = EDGES
            .map(|(u, v, length)| edge.replace("<U>", u).replace("<V>", v).replace("<L>", length));
        for (direction, premise) in directions.into_iter().zip(["all lead one way", "DFS tree"]) {
            let text = whole.replace("<N>", &nodes).replace("<E>", &edges.concat());
            let text = text.replace("<D>", direction).replace("},]", "}]");
            dir.write("graph", &text);
            let file = if text.contains("wanted") { "graph --graph wanted" } else { "graph" };
            assert_eq!(hash(file), hashes[0], "{text}");
            if format != "pajek" {
                assert_eq!(hash(&format!("{file} --lengths")), hashes[1], "{text}");
            }
            let notices = dir.both(&format!("kspine search {file} --root m --test false")).1;
            assert!(notices.contains(premise), "{text}\n{notices}");
        }
    }
}

#[test]
fn repeated_and_missing_lengths_mean_what_their_format_says() {
    let dir = Dir::new();
    let hash = |text: &str| {
        dir.write("graph", text).ok_json("kspine info --json --lengths graph")["graph_hash"].clone()
    };
    let gexf = |edges: [(&str, &str); 2]| {
        let edge = |(ends, (weight, value)): (&str, (&str, &str))| {
            format!(
                "<edge {ends} {weight}><attvalues><attvalue for='0' value='{value}'/></attvalues></edge>"
            )
        };
        let edges: String = ["source='a' target='b'", "source='b' target='c'"]
            .into_iter()
            .zip(edges)
            .map(edge)
            .collect();
        format!(
            "<gexf><graph><attributes class='edge'><attribute id='0' title='value'/></attributes>\
             <edges>{edges}</edges></graph></gexf>"
        )
    };
    for (text, [first, second]) in [
        ("strict graph { a -- b [weight=1]; b -- a [weight=5]; b -- c [weight=2] }".into(), [5, 2]),
        (
            "strict digraph { a -> b [weight=1]; b -> a [weight=5]; b -> c [weight=2] }".into(),
            [1, 2],
        ),
        ("strict graph { a -- b [weight=5]; edge [weight=2]; a -- b -- c }".into(), [5, 2]),
        ("graph { a -- b [weight=1]; b -- a [weight=5]; b -- c [weight=2] }".into(), [1, 2]),
        // Gephi leaves out a weight of 1.
        (gexf([("", "0"), ("weight='4'", "8")]), [1, 4]),
        (gexf([("", "7"), ("weight='4'", "8")]), [1, 4]),
        (gexf([("", "7"), ("", "8")]), [7, 8]),
    ] {
        assert_eq!(
            hash(&text),
            hash(&format!("source,target,length\na,b,{first}\nb,c,{second}\n")),
            "{text}"
        );
    }
    dir.write("graph", gexf([("", "0"), ("", "8")]))
        .fails("kspine info --lengths graph", &["no positive number"]);
    dir.write("graph", "strict graph { a -- b }")
        .fails("kspine info --lengths graph", &["no length"]);
}
