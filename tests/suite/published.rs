//! The formats in which trees and networks are published, in the spellings that their
//! specifications allow and that programs write.

use kspine::{Builder, ReadOptions, Tree};

use crate::containers::pack;
use crate::formats::{random_graph, save};
use crate::model::{Plain, Random, Spanned};
use crate::support::{Dir, assert_holds, size};

fn each<T>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> String {
    items.into_iter().map(line).collect()
}

#[track_caller]
fn read(text: &str, random: &mut Random) -> Tree {
    let bytes = pack(random.pick(&["plain", "plain", "gz", "zip"]), "graph", &save(text, random));
    let read =
        Builder::new().memory(random.pick(&[1 << 10, 1 << 28])).read_from(&bytes[..], "input");
    read.unwrap_or_else(|error| {
        panic!("{error}, in:\n{}", text.chars().take(400).collect::<String>())
    })
}

/// The graph on `1..=n` in each format, with the prefix that its ids get there.
fn networks(n: usize, edges: &[[usize; 2]]) -> Vec<(&'static str, &'static str, String)> {
    let fill = |pattern: &str, u: usize, v: usize| {
        pattern.replace("<U>", &u.to_string()).replace("<V>", &v.to_string())
    };
    let nodes = |pattern: &str| each(1..=n, |u| fill(pattern, u, 0));
    let links = |pattern: &str| each(edges, |&[u, v]| fill(pattern, u, v));
    let lists = |head: &str, item: &str, end: &str| {
        let list = |u: usize| {
            each(edges.iter().filter(|edge| edge[0] == u), |edge| fill(item, u, edge[1]))
        };
        each(1..=n, |u| fill(head, u, 0) + &list(u) + end)
    };
    let matrix = || {
        each(1..=n, |u| {
            each(1..=n, |v| if edges.contains(&[u, v]) { " 0.5" } else { " 0" }.into()) + "\n"
        })
    };
    let mut files = vec![
        (
            "graphml",
            "é&",
            format!(
                "<?xml version='1.0' encoding='UTF-8'?>\n<!DOCTYPE graphml SYSTEM \
                 'graphml.dtd'>\n<graphml>\n<key id='k'/><graph>\n{}{}</graph></graphml>\n",
                nodes(
                    "<node id=\"&#233;&amp;<U>\"><data key='k'><node \
                     id='no'/><![CDATA[<edge>]]></data></node>\n"
                ),
                links(
                    "<!-- <node id='no'/> --><edge target='é&amp;<V>'\n source = 'é&#38;<U>'/>\n"
                ),
            ),
        ),
        (
            "graphml",
            "",
            format!(
                "<g:graphml xmlns:g='urn:g'><g:graph>{}<g:node id='1'><g:port \
                 name='p'/><g:graph>{}</g:graph></g:node></g:graph></g:graphml>",
                links("<g:edge source='<U>' target='<V>'></g:edge>"),
                each(2..=n, |u| fill("<g:node id='<U>'/>", u, 0)),
            ),
        ),
        (
            "gml",
            "é \"",
            format!(
                "# note\nCreator \"a [ b\"\ngraph\n[\n directed 1\n{}{}]\n",
                nodes(
                    " node\n [\n  graphics [ id 0 label \"x\" ]\n  id -<U>\n  label \"&#233; \
                     &quot;<U>\"\n ]\n"
                ),
                links(" edge [ target -<V> label \"two\nlines ]\" source -<U> ] # note\n"),
            ),
        ),
        (
            "gml",
            "",
            format!(
                "graph[{}{}]",
                links("edge[source <U> target +<V>]"),
                nodes("node[id <U> label\"same\"]")
            ),
        ),
        (
            "gml",
            "dot ",
            format!(
                "graph [\n  version 2\n{}{}]\n",
                nodes("  node [\n    id <U>\n    name \"dot <U>\"\n  ]\n"),
                links("  edge [\n    id 1\n    source <U>\n    target <V>\n  ]\n"),
            ),
        ),
        (
            "pajek",
            "é ",
            format!(
                "% note\n*Network x\n*Vertices {n}\n{}*Arcs :1 \"r\"\n*Edges\n{}\n*Partition p\n\
                 *Vertices {n}\n{}",
                nodes("  <U> \"é <U>\" 0.1 0.2 box\n"),
                links("<U>\t<V> 1.0 c Blue\n"),
                nodes("1\n"),
            ),
        ),
        ("pajek", "", format!("A title\n*vertices {n}\n2 two\n*arcs\n{}", links("1: <U> <V>\n"))),
        ("pajek", "", format!("*Vertices {n}\n*EdgesList\n{}", lists("<U>", " -<V>", "\n"))),
        (
            "epanet",
            "é ",
            format!(
                "[TITLE]\nA ; [PIPES]\n\n[Junctions] ; note\n;ID Elev\n{}[VALVES]\n\
                 {}[COORDINATES]\n1 2 3\n[END]\n[PIPES]\n1 2 3\n",
                nodes(" \"é <U>\"\t7 ;note\n"),
                links(" <U>-<V>\t\"é <U>\" \"é <V>\"  12 PRV;\n\n"),
            ),
        ),
        (
            "adjacency",
            "",
            format!("#x.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n{}", lists("<U>", " <V>", "\n")),
        ),
    ];
    if n < 1000 {
        files.push(("pajek", "", format!("*Vertices {n}\n*Matrix\n{}", matrix())));
        files.push(("adjacency", "é ", lists("é <U>", ";é <V>", "\n")));
        files.push(("adjacency", "", lists("<U>:", " <V>,", " # note\n")));
    }
    files
}

#[test]
fn networks_give_the_same_graph_in_every_format_and_encoding() {
    let mut random = Random::new(91);
    for round in 0..size(4, 16) {
        // One graph is larger than the part of a file that detection looks at.
        let n = if round == 0 { size(2000, 4000) } else { 30 + random.below(100) };
        let edges = random_graph(n, &mut random);
        for (format, prefix, text) in networks(n, &edges) {
            let named: Vec<_> =
                edges.iter().map(|edge| edge.map(|end| format!("{prefix}{end}"))).collect();
            let expected = if prefix.is_empty() {
                Spanned::by_the_rules(&edges)
            } else {
                Spanned::by_the_rules(&named)
            };
            let tree = read(&text, &mut random);
            assert_eq!((tree.info().format.as_str(), &tree.info().file_root), (format, &None));
            assert!(Spanned::of(&tree) == expected && tree.info().self_loops == 0, "{text}");
        }
    }
}

/// A tree in each format, with the id that each vertex gets there.
fn hierarchies(plain: &Plain) -> Vec<(&'static str, Vec<String>, String)> {
    let all = || 0..plain.len();
    let ids = |id: &dyn Fn(usize) -> String| all().map(id).collect::<Vec<_>>();
    let parent = |child: usize, ids: &[String], none: &str| {
        plain.parents[child].map_or(none.to_owned(), |parent| ids[parent].clone())
    };
    let paths = |name: &dyn Fn(usize) -> String, joiner: &str| {
        all().fold(Vec::<String>::new(), |mut paths, vertex| {
            paths.push(
                plain.parents[vertex]
                    .map_or(String::new(), |parent| format!("{}{joiner}", paths[parent]))
                    + &name(vertex),
            );
            paths
        })
    };
    let is_leaf = |vertex: usize| !plain.parents.contains(&Some(vertex));
    let newick = |leaf: &dyn Fn(usize) -> String| {
        let mut children = vec![Vec::new(); plain.len() + 1];
        for vertex in all().rev() {
            let node = if is_leaf(vertex) {
                leaf(vertex)
            } else {
                format!("({})'é {vertex}'", children[vertex].join(","))
            };
            children[plain.parents[vertex].unwrap_or(plain.len())].push(node + "[&x={1,2}]:0.1");
        }
        children[plain.len()].concat()
    };
    let (numbers, names) =
        (ids(&|vertex| (vertex + 1).to_string()), ids(&|vertex| format!("é {vertex}")));
    let hashes = ids(&|vertex| format!("a{:039x}", vertex * 7919));
    let files =
        paths(&|vertex| if vertex == 0 { ".".into() } else { format!("my é{vertex}") }, "/");
    let (classes, taxa) = (
        paths(&|vertex| format!("A & é, {vertex}"), " > "),
        paths(&|vertex| format!("t__{vertex}"), "; "),
    );
    let leaves = |paths: &[String], end: &str| {
        each(all().filter(|&vertex| is_leaf(vertex)), |leaf| format!("{}{end}\n", paths[leaf]))
    };
    let children = |vertex| {
        each(all().filter(|&child| plain.parents[child] == Some(vertex)), |child| {
            format!(" {}", hashes[child])
        })
    };
    vec![
        (
            "swc",
            numbers.clone(),
            "# note\n".to_owned()
                + &each(all(), |v| {
                    format!(" {} 3 -1.5 2e1 .3 1 {}\n", v + 1, parent(v, &numbers, "-1"))
                }),
        ),
        (
            "ott",
            names.clone(),
            "uid\t|\tparent_uid\t|\tname\t|\t\n".to_owned()
                + &each(all().rev(), |v| {
                    format!("{}\t|\t{}\t|\t\"x|\t|\t\n", names[v], parent(v, &names, ""))
                }),
        ),
        (
            "table",
            names.clone(),
            "Parent Unit,Size,Unit\n".to_owned()
                + &each(1..plain.len(), |v| format!("{},7,{}\n", parent(v, &names, ""), names[v])),
        ),
        (
            "nexus",
            names.clone(),
            format!(
                "#nexus\n[a [b] ;]\nbegin data; matrix 'it''s;' AC;\nendblock;\nBegin Trees;\n \
                 Translate\n{};\n tree * 'a=b' [&l=-1] = [&R] {};\nEnd;\n",
                ids(&|vertex| format!("k{vertex} 'é {vertex}'")).join(",\n"),
                newick(&|leaf| format!("k{leaf}")),
            ),
        ),
        (
            "nexus",
            names.clone(),
            format!(
                "#NEXUS\nBEGIN TAXA;TAXLABELS {};END;BEGIN TREES;UTREE t={};END;",
                each(&names, |name| format!(" '{name}'")),
                newick(&|leaf| (leaf + 1).to_string()),
            ),
        ),
        ("adjacency", hashes.clone(), each(all(), |v| format!("{}{}\n", hashes[v], children(v)))),
        ("paths", files.clone(), each(files.iter().rev(), |path| format!("{path}\n"))),
        ("paths", files.clone(), each(&files, |path| format!("12\t{path}\n"))),
        ("paths", files.clone(), leaves(&files, "")),
        (
            "paths",
            classes.clone(),
            "# Version 1\n".to_owned()
                + &format!("0 - {}\n", classes[1].replace(" >", "\u{a0}>"))
                + &each(all(), |v| format!("{v} - {}\n", classes[v])),
        ),
        ("paths", taxa.clone(), leaves(&taxa, ";")),
    ]
}

#[test]
fn hierarchies_give_the_same_tree_and_root_in_every_format_and_encoding() {
    let mut random = Random::new(92);
    for _ in 0..size(4, 16) {
        let plain = Plain::new(
            (0..40 + random.below(200))
                .map(|child| (child > 0).then(|| random.below(child)))
                .collect(),
        );
        for (format, ids, text) in hierarchies(&plain) {
            let edges: Vec<_> =
                (1..plain.len()).map(|child| [child, plain.parents[child].unwrap()]).collect();
            let expected = match format {
                "swc" => Spanned::by_the_rules(
                    &edges.iter().map(|edge| edge.map(|end| end + 1)).collect::<Vec<_>>(),
                ),
                _ => Spanned::by_the_rules(
                    &edges.iter().map(|edge| edge.map(|end| &ids[end])).collect::<Vec<_>>(),
                ),
            };
            let tree = read(&text, &mut random);
            let info = tree.info();
            assert_eq!(
                (info.format.as_str(), info.file_root.as_ref()),
                (format, Some(&ids[0])),
                "{text}"
            );
            assert!(
                Spanned::of(&tree) == expected && info.self_loops + info.repeats == 0,
                "{text}"
            );
        }
    }
}

#[test]
fn a_format_that_marks_its_end_is_refused_if_cut_anywhere() {
    let mut random = Random::new(93);
    for (format, _, text) in networks(5, &random_graph(5, &mut random)).into_iter().take(4) {
        let mut options = ReadOptions::default();
        options.format = Some(format.parse().unwrap());
        for length in (0..text.trim_end().len()).rev().step_by(size(3, 1)) {
            assert!(
                Builder::new()
                    .options(options.clone())
                    .read_from(&text.as_bytes()[..length], "cut")
                    .is_err()
            );
        }
    }
}

#[test]
fn each_fault_is_named() {
    let graphml = |inside: &str| format!("<graphml>\n<graph>\n{inside}</graph></graphml>");
    let entities = each(1..10, |level| {
        format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10))
    });
    let dir = Dir::new();
    for (content, parts) in [
        (
            format!(
                "<!DOCTYPE graphml [<!ENTITY e0 'x'>{entities}]>{}",
                graphml("<node id='&e9;'/>")
            ),
            &["entities"][..],
        ),
        (
            format!(
                "<!DOCTYPE graphml [<!ENTITY e SYSTEM 'input'>]>{}",
                graphml("<node id='&e;'/>")
            ),
            &["entities"],
        ),
        (graphml("<node id='&other;'/>"), &["line 3", "other"]),
        (graphml(&"<data>".repeat(1_000_000)), &["line 3", "1000 deep"]),
        (graphml(&format!("<data>{}</data>", "x".repeat(17 << 20))), &["16 MiB"]),
        (graphml("<hyperedge/>"), &["hyperedge"]),
        (graphml("<node id='a'/>\r\n<node id='a'/>"), &["line 4", "two nodes"]),
        (graphml("<edge source='a'/>"), &["`target`"]),
        (format!("graph [ {}", "a [ ".repeat(1_000_000)), &["1000 deep"]),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]".into(), &["\"2\"", "not among"]),
        ("graph [ node [ id 1 ] ]\nnode [ id 2 ]".into(), &["line 2", "outside"]),
        ("*Vertices 3\n*Edges\n1 2\n2 4\n".into(), &["line 4", "vertex 4"]),
        ("*Vertices 2\n1 a\n2 b\n1 2\n".into(), &["line 4", "`*Edges`"]),
        ("*Vertices 3\n1 a\n".into(), &["truncated"]),
        ("*Vertices 2\n*Matrix\n0 1\n1\n".into(), &["3 cells"]),
        ("#NEXUS\nbegin taxa; taxlabels a b; end;".into(), &["no tree"]),
        (format!("#NEXUS\n{}", "[".repeat(1_000_000)), &["truncated"]),
        ("1 1 0 0 0 1 -1\n2 1 0 0 0 1 1\n3 1 0 0 0 1 2\n4 1 0 0 0 1 9\n".into(), &["parent 9"]),
        ("[JUNCTIONS]\na 1\n[PIPES]\np a b\n".into(), &["\"b\"", "not among"]),
        ("[JUNCTIONS]\na 1\n[PIPES]\np a\n".into(), &["line 4", "two nodes"]),
        ("[JUNCTIONS]\na 1\n[CONDUITS]\nc a a\n".into(), &["SWMM"]),
        ("name\t|\tuid\t|\ttype\t|\t\n".into(), &["taxonomy.tsv"]),
        (format!("{}{}", "a\na/b\n".repeat(999), "a/".repeat(30_000)), &["line 1999", "2048"]),
        ("Clear\nNew Line.1 Bus1=a Bus2=b\n".into(), &["OpenDSS", "CSV"]),
        ("#x.py\n# GMT Mon\n# \n1 1\n2 {}\n2 0\n".into(), &["multiline"]),
    ] {
        dir.write("input", content).fails("kspine info input", parts);
    }
}

#[test]
fn the_command_that_a_refusal_suggests_gives_the_graph() {
    let dir = Dir::new();
    for (name, format, content) in [
        (
            "a",
            "TNTP",
            "<NUMBER OF NODES> 4\n<END OF METADATA>\n\n~ from to cap ;\n\t1\t2\t9 ;\n\t2\t3\t9 \
             ;\n\t2\t4\t9 ;\n",
        ),
        (
            "b",
            "MATPOWER",
            "function mpc = b\nmpc.bus = [\n\t1\t3;\n];\nmpc.branch = [\n\t1\t2\t0.1;\n\
             \t2\t3\t0.1;\n\t2\t4\t0.1;\n];\nmpc.gencost = [\n\t2\t0;\n];\n",
        ),
        ("c", "Ligra", "AdjacencyGraph\n5\n3\n0\n0\n1\n2\n2\n2\n3\n2\n"),
        ("d.tgf", "Trivial Graph", "1 a\n2 b\n3 c\n4 d\n#\n1 2 x\n2 3\n2 4 y z\n"),
        (
            "e",
            "SteinLib",
            "33D32945 STP File\nSECTION Graph\nNodes 4\nE 1 2 7\nE 2 3 7\nE 2 4 7\nEND\n",
        ),
    ] {
        let message = crate::support::text(
            &dir.write(name, content).run(&format!("kspine info {name}")).stderr,
        );
        assert_holds(&message, &[format]);
        let command = message[message.find("awk").unwrap()..].replace("FILE", name);
        let tree = dir.ok(&format!("{command}kspine export tree edges.txt --root 2 | sort"));
        assert_eq!(tree, "1,2\n2,\n3,2\n4,2\nvertex,parent\n", "{format}");
    }
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let text = b"<?xml version='1.0' encoding='KOI8-R'?><graphml><graph><node \
             id='\xc4\xcf\xcd'/></graph></graphml>";
    assert_eq!(Builder::new().read_from(&text[..], "a").unwrap().info().root, "дом");
}

#[test]
fn an_underscore_in_newick_matches_a_blank() {
    let dir = Dir::new();
    dir.write("t.nwk", "(Homo_sapiens,'Pan paniscus')top;").write("t.txt", "a_b c\nc d\n");
    let found = dir
        .ok("kspine search t.nwk --root 'Homo sapiens' --prediction Pan_paniscus --target 'Homo \
             sapiens'");
    assert_holds(&found, &["1. Pan paniscus ->", "Found Homo_sapiens"]);
    dir.fails("kspine info t.txt --root 'a b'", &["not a vertex"]);
}

#[test]
fn a_store_keeps_the_root_of_each_component() {
    let dir = Dir::new();
    dir.write("f.csv", "id,parent\nb,a\nc,b\na,\ny,x\nz,\n");
    let (_, notices) = dir.both(
        "kspine build f.csv --out store; rm f.csv; kspine build store --root y --out other; \
             kspine verify store; kspine verify other",
    );
    assert_holds(
        &notices,
        &["6 vertices and 3 edges; the tree leaves out 3 vertices in 2 other components"],
    );
    for (graph, root, size) in [("store", "a", 3), ("other", "x", 2), ("other --root z", "z", 1)] {
        let info = dir.ok_json(&format!("kspine info --json {graph}"));
        assert_eq!((&info["file_root"], &info["tree_vertices"]), (&root.into(), &size.into()));
    }
    // Two roots of one component leave it without one of its own.
    assert!(
        dir.write("g", "child,parent\nc,a\nc,b\n").ok_json("kspine info g --json")["file_root"]
            .is_null()
    );
    dir.write("m", "p edge 9 1\ne 1 2\n");
    assert_eq!(dir.ok("kspine export tree m --root 7"), "vertex,parent\n7,\n");
    dir.fails("kspine build m --out lone; kspine info lone --root 7", &["no edge"]);
}
