//! Reads DIMACS and PACE files: `c` comments, a problem line `p KIND vertices edges`, then edges as
//! `a u v w`, `e u v` or `u v`. The edges are parsed in parallel chunks.

use crate::base::error::Result;
use crate::input::bytes::{Line, Text, words};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Keys, check_vertex_count, count};
use crate::input::lines::{Ids, Layout, miscount, read_body};

/// The problem line, with its kind and its two counts.
fn problem<'a>(text: &'a Text<'_>) -> Option<(Line<'a>, &'a [u8], u64, u64)> {
    let line = text.lines().find(|line| line.is_content() && !line.starts_with_any(b"c"))?;
    match words(line.text).take(5).collect::<Vec<_>>()[..] {
        // PACE 2024 gives the number of vertices on each side of a bipartite graph.
        [b"p", kind @ b"ocr", a, b, m] => {
            Some((line, kind, count(a)?.saturating_add(count(b)?), count(m)?))
        }
        [b"p", kind, n, m, ..] if kind.iter().all(u8::is_ascii_alphabetic) => {
            Some((line, kind, count(n)?, count(m)?))
        }
        _ => None,
    }
}

pub fn is_marked(text: &Text<'_>) -> bool {
    // Tagged lines are recognised even without a problem line, since the table reader would take
    // them for a star around a vertex named `a` or `e`.
    let is_tagged = |line: Line<'_>| match words(line.text).take(3).collect::<Vec<_>>()[..] {
        [b"a" | b"e", u, v] => count(u).and(count(v)).is_some(),
        [b"c" | b"p", ..] => true,
        _ => false,
    };
    let sample = || text.lines().filter(Line::is_content).take(100);
    problem(text).is_some()
        || (sample().all(is_tagged)
            && sample().filter(|line| line.starts_with_any(b"ae")).count() > 2)
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let Some((Line { start, next, .. }, kind, vertices, edges)) = problem(&text) else {
        let message = "a DIMACS or PACE file needs a line `p KIND VERTICES EDGES` before its edges";
        return Err(text.error(None, message));
    };
    let kind = String::from_utf8_lossy(kind).into_owned();
    if matches!(&*kind, "cnf" | "wcnf" | "hs") {
        return Err(text.error(
            start.line,
            format!("`p {kind}` announces a formula or a hypergraph, not a graph"),
        ));
    }
    check_vertex_count(vertices).map_err(|message| text.error(start.line, message))?;
    // These lines are skipped as comments: `n` and `v` give the weights or coordinates of vertices,
    // and `d` and `x` give the geometry and the parameters that generated the graph.
    let layout = Layout { tags: b"ae", ..Layout::new(Ids::up_to(Some(vertices)), b"cnvdx%#") };
    let found = read_body(&mut text, next, &layout, keys, context)?.entries;
    // The graph colouring benchmarks differ in whether they count each edge once or twice, and in
    // whether they list it once or twice. So a factor of two is accepted either way.
    let doubled = matches!(&*kind, "edge" | "edges" | "col")
        && (edges == 2 * found || found.div_ceil(2) == edges && found % 2 == 0);
    if found != edges && !doubled {
        return Err(miscount(&text, start.line, edges, found));
    }
    Ok(Facts {
        declared: Some(vertices),
        is_undirected: kind != "sp",
        details: vec![format!("p {kind}")],
        ..Facts::default()
    })
}
