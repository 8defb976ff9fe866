//! Random graphs written in every format, spelling and container, and read back.

use std::collections::BTreeSet;
use std::fmt::Write;

use kspine::Builder;

use crate::containers::{CONTAINERS, pack};
use crate::model::{Plain, Random, Spanned};
use crate::support::size;

type Edges = [[usize; 2]];

/// Distinct edges on all of `1..=n`.
pub fn random_graph(n: usize, random: &mut Random) -> Vec<[usize; 2]> {
    let mut edges = BTreeSet::new();
    for vertex in (1..=n).cycle().take(n * random.pick(&[1, 3])) {
        let other = (vertex + random.below(n - 1)) % n + 1;
        edges.insert([vertex.max(other), vertex.min(other)]);
    }
    let mut edges: Vec<_> = edges.into_iter().collect();
    random.shuffle(&mut edges);
    edges
}

/// `head`, then `row` for each edge, with `N`, `M`, `U`, `V` and the row number `I` filled in.
fn fill(head: &str, row: &str, n: usize, edges: &Edges) -> String {
    let mut text = head.replace("<N>", &n.to_string()).replace("<M>", &edges.len().to_string());
    for (index, [u, v]) in edges.iter().enumerate() {
        let floats = row
            .replace("<UE>", &format!("{:.18e}", *u as f64).replace('e', "e+0"))
            .replace("<VE>", &format!("{:.18e}", *v as f64).replace('e', "e+0"));
        writeln!(
            text,
            "{}",
            floats
                .replace("<U>", &u.to_string())
                .replace("<V>", &v.to_string())
                .replace("<I>", &index.to_string())
        )
        .unwrap();
    }
    text
}

const SPELLINGS: [(&str, &str); 33] = [
    ("%%MatrixMarket matrix coordinate pattern symmetric\n% note\n<N> <N> <M>\n", "<U> <V>"),
    ("%MatrixMarket matrix coordinate pattern symmetric \n% <N> <N> <M>\n", "<U> <V>"),
    ("%%MatrixMarket matrix coordinate pattern general\n<N> <M>\n", "<V>\t<U>"),
    ("%%MatrixMarket matrix coordinate pattern symmetric\n", "<U> <V>"),
    ("%%matrixmarket MATRIX Coordinate Real General\n\n  <N>  <N>  <M>\n", "  <U>   <V> 0.0\n"),
    ("%%MatrixMarket matrix coordinate integer symmetric\n<N> <N> <M>\n", "<U> <V> 3"),
    ("%%MatrixMarket matrix coordinate complex hermitian\n<N> <N> <M>\n", "<U> <V> 1e-3 -2"),
    ("%%MatrixMarket matrix coordinate real general\n", "<U> <V> 0.5"),
    ("<N> <N> <M>\n", "<U> <V>"),
    ("# Nodes: <N> Edges: <M>\n# FromNodeId\tToNodeId\n", "<U>\t<V>\n<V>\t<U>"),
    ("", "<U> <V>"),
    ("", "<U>,<V>,1080090715.0"),
    ("", "<U> <V> {'weight': 3, 'colour': 'red'}"),
    ("", "<UE> <VE>"),
    ("% sym unweighted\n% <M> <N> <N>\n", "<U> <V> "),
    ("% asym positive\n", "<U>\t<V>\t2\t1300000000"),
    ("c note\np sp <N> <M>\nc more\n", "a <U> <V> 17"),
    ("p edge <N> <M>\nn 1 5\n", "e <U> <V>"),
    ("p col <N> <M>\n", "e <U> <V>\ne <V> <U>"),
    ("p tw <N> <M>\n", "<U> <V>\nc between"),
    ("source,target\n", "<U>,<V>"),
    (",source,target,weight\n", "<I>,<U>.0,<V>.0,0.5"),
    (",0,1\n", "<I>,<U>,<V>"),
    ("\"\",\"from\",\"to\"\n", "\"<I>\",\"<U>\",\"<V>\""),
    ("Id,Type,Target,Source,Label\n", "<I>,Undirected,<V>,<U>,\"two\n1,2\nlines, \"\"quoted\"\"\""),
    ("Pipes, as surveyed;;\n;;\nVon;Nach;Länge\n", "<U>;<V>;1,5\n;;"),
    ("sep=|\nleft|right\n", "<U> | <V>"),
    ("Network of 2024\n\nweight\tnode 1\tnode 2\n", "7\t<U>\t<V>"),
    ("# weight,src,dst\n", "9,<U>,<V>"),
    ("first second\n", "<U> <V>"),
    ("source,target,,\n", "<U>, <V>,,"),
    ("u,v\n", "+<U>,<V>."),
    ("", "<U>\t\t<V>   # note"),
];

fn metis(n: usize, edges: &Edges, [code, lead, weight]: [&str; 3]) -> String {
    let mut lines = vec![lead.to_owned(); n];
    for &[u, v] in edges {
        write!(lines[u - 1], " {v}{weight}").unwrap();
        write!(lines[v - 1], " {u}{weight}").unwrap();
    }
    format!("% note\n{n} {}{code}\n{}\n", edges.len(), lines.join("\n"))
}

/// The text with any line ends and in any Unicode encoding.
pub fn save(text: &str, random: &mut Random) -> Vec<u8> {
    let text = if random.below(3) == 0 { text.trim_end_matches('\n') } else { text };
    let text = text.replace('\n', random.pick(&["\n", "\n", "\r\n", "\r"]));
    let marked = format!("\u{feff}{text}");
    match random.below(8) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => text.into_bytes(),
    }
}

#[track_caller]
fn check(text: &str, container: &str, expected: &Spanned, random: &mut Random) {
    // The least budget cuts chunks of 256 bytes, so that many lines straddle one. No name gives a
    // hint.
    let bytes = pack(container, "graph", &save(text, random));
    let read =
        Builder::new().memory(random.pick(&[1 << 10, 1 << 28])).read_from(&bytes[..], "input");
    let start: String = text.chars().take(300).collect();
    let found =
        Spanned::of(&read.unwrap_or_else(|error| panic!("{error}, in {container} of:\n{start}")));
    assert!(
        found == *expected,
        "{:?} for {:?}, in {container} of:\n{start}",
        found.counts,
        expected.counts
    );
}

#[test]
fn every_spelling_in_every_container_gives_the_same_graph() {
    let mut random = Random::new(41);
    for (round, container) in CONTAINERS.iter().chain(&["plain"; 4]).enumerate() {
        // One graph is larger than the part of a file that detection looks at.
        let is_large = round == CONTAINERS.len();
        let n = if is_large { 9000 } else { 12 + random.below(size(40, 150)) };
        let edges = random_graph(n, &mut random);
        let expected = Spanned::by_the_rules(&edges);
        let adjacency =
            [["", "", ""], [" 1", "", " 7"], [" 010", "4", ""], [" 111 2", "1 4 0", " 2"]];
        // At the small size the spellings take turns, so that each is in a few containers.
        let step = size(if is_large { 19 } else { 7 }, 1);
        for index in (round % step..SPELLINGS.len() + adjacency.len()).step_by(step) {
            let text = match SPELLINGS.get(index) {
                Some((head, row)) => fill(head, row, n, &edges),
                None => metis(n, &edges, adjacency[index - SPELLINGS.len()]),
            };
            check(&text, container, &expected, &mut random);
        }
    }
}

#[test]
fn ids_may_be_any_integers_or_text() {
    let mut random = Random::new(42);
    for _ in 0..6 {
        let edges = random_graph(80, &mut random);
        let wide = |vertex: usize| i128::from(i64::MIN) + (vertex as i128).pow(10) * 2;
        let numbers: Vec<_> = edges.iter().map(|edge| edge.map(wide)).collect();
        check(
            &numbers.iter().map(|[a, b]| format!("{a} {b}\n")).collect::<String>(),
            "plain",
            &Spanned::by_the_rules(&numbers),
            &mut random,
        );

        let name = |vertex: usize| {
            format!(
                "{}{vertex}",
                ["", "Küche ", "a,b;", "#tag", "say \"", "%", "1.", "c"][vertex % 8]
            )
        };
        let names: Vec<_> = edges.iter().map(|edge| edge.map(name)).collect();
        for delimiter in [b',', b';', b'\t'] {
            let mut csv = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
            csv.write_record(["From", "To"]).unwrap();
            names.iter().for_each(|edge| csv.write_record(edge).unwrap());
            check(
                &String::from_utf8(csv.into_inner().unwrap()).unwrap(),
                "plain",
                &Spanned::by_the_rules(&names),
                &mut random,
            );
        }
    }
}

#[test]
fn bipartite_graphs_number_their_columns_after_their_rows() {
    let mut random = Random::new(43);
    let entries: Vec<_> = (0..60)
        .map(|index| [index % 7 + 1, if index < 11 { index + 1 } else { 1 + random.below(11) }])
        .collect();
    let expected = Spanned::by_the_rules(
        &entries.iter().map(|&[row, column]| [row, 7 + column]).collect::<Vec<_>>(),
    );
    for head in [
        "%%MatrixMarket matrix coordinate pattern general\n7 11 60\n",
        "% bip unweighted\n% 60 7 11\n",
        "% bip unweighted\n",
    ] {
        check(&fill(head, "<U> <V>", 0, &entries), "plain", &expected, &mut random);
    }
}

#[test]
fn trees_read_from_newick_ncbi_and_parent_tables() {
    let mut random = Random::new(44);
    for container in CONTAINERS {
        let plain = Plain::random(5 + random.below(200), &mut random);
        let edges: Vec<_> = plain
            .parents
            .iter()
            .enumerate()
            .map(|(child, parent)| [child, parent.unwrap_or(child)])
            .collect();
        let mut subtrees = vec![Vec::new(); plain.len() + 1];
        for vertex in (0..plain.len()).rev() {
            let children = if subtrees[vertex].is_empty() {
                String::new()
            } else {
                format!("({})", subtrees[vertex].join(random.pick(&[",", ",\n  "])))
            };
            let label = random
                .pick(&["<>", "'<>':0.5", " <> [a (comment), too]:1e-3[&&NHX:S=x]"])
                .replace("<>", &vertex.to_string());
            subtrees[plain.parents[vertex].unwrap_or(plain.len())].push(children + &label);
        }
        let newick = format!("[&R] {};\n", subtrees[plain.len()][0]);
        for text in [newick, plain.csv(), fill("", "<U>\t|\t<V>\t|\tno rank\t|\t\"\t|", 0, &edges)]
        {
            check(&text, container, &Spanned::by_the_rules(&edges), &mut random);
        }
    }
}

#[test]
fn newick_may_nest_deeper_than_any_stack() {
    let depth = size(150_000, 1_000_000);
    let text = format!("{}leaf{};", "(".repeat(depth), ")".repeat(depth));
    let info = Builder::new().read_from(text.as_bytes(), "deep").unwrap().info().clone();
    assert_eq!((info.vertices, info.height, info.pathwidth), (depth as u64 + 1, depth as u64, 1));
}

#[test]
fn newick_nodes_never_merge() {
    let tree =
        Builder::new().read_from(&b"((a,a)90,('it''s',node_1)90,(1,01));"[..], "tree").unwrap();
    let ids: BTreeSet<_> = tree.vertices().collect();
    assert_eq!(
        ids,
        ["01", "1", "90_2", "90_5", "a_3", "a_4", "it's", "node_1", "node_1_", "node_8"].into()
    );
}
