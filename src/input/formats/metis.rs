//! METIS: a header `n m [fmt [ncon]]`, then a line of neighbours for each vertex.
//!
//! Nothing marks the format, so it is told from an edge list by its symmetry: if line `u` lists
//! `v`, line `v` lists `u`. A hub's line may be of any length, so a chunk may end within a line.

use std::collections::HashSet;

use super::metis_body::Neighbours;
use crate::base::error::Result;
use crate::input::bytes::{Line, Place, Text};
use crate::input::ids::{Keys, check_vertex_count, counts};
use crate::input::job::{Facts, Job};
use crate::input::lines::{Totals, miscount, read_body};

#[derive(Clone, Copy)]
struct Header {
    lists: Neighbours,
    edges: u64,
    line: u64,
    body: Place,
}

impl Header {
    fn find(text: &Text<'_>) -> Option<Self> {
        let line = text.lines().find(Line::is_content)?;
        let (vertices, edges, fmt, weights) = match counts(line.text)?[..] {
            [n, m] => (n, m, 0, 1),
            [n, m, fmt] => (n, m, fmt, 1),
            [n, m, fmt, weights] => (n, m, fmt, weights.clamp(1, u32::MAX.into())),
            _ => return None,
        };
        let [sizes, vertex_weights, edge_weights] = [fmt / 100, fmt / 10 % 10, fmt % 10];
        (sizes.max(vertex_weights).max(edge_weights) <= 1).then(|| Self {
            lists: Neighbours {
                vertices,
                leading: sizes + vertex_weights * weights,
                stride: 1 + edge_weights,
            },
            edges,
            line: line.start.line,
            body: line.next,
        })
    }
}

/// Whether the head reads as METIS rather than as an edge list.
pub fn fits(text: &Text<'_>) -> Result<bool> {
    let Some(header) = Header::find(text) else { return Ok(false) };
    let rows =
        text.lines().filter(|line| line.start.line > header.line && !line.starts_with_any(b"%"));
    let (mut arcs, mut widths, mut rows_seen) = (Vec::new(), HashSet::new(), 0);
    let named = text.has_extension(&["graph", "metis", "chaco"]);
    for (line, vertex) in rows.zip(1u64..) {
        let Some(numbers) = counts(line.text) else { return Ok(named && widths.len() > 1) };
        widths.extend((!numbers.is_empty()).then_some(numbers.len()));
        let neighbours =
            numbers.into_iter().zip(0..).filter(|&(_, at)| header.lists.is_neighbour(at));
        arcs.extend(neighbours.map(|(neighbour, _)| (vertex, neighbour)));
        rows_seen = vertex;
    }
    arcs.sort_unstable();
    let in_range = arcs
        .iter()
        .all(|&(u, v)| u <= header.lists.vertices && (1..=header.lists.vertices).contains(&v));
    let checkable = || arcs.iter().filter(|&&(u, v)| v <= rows_seen && u != v);
    let symmetric = in_range && checkable().all(|&(u, v)| arcs.binary_search(&(v, u)).is_ok());
    let counted = text.complete && arcs.len() as u64 == header.edges.saturating_mul(2);
    let ragged = widths.len() > 1 || widths.iter().any(|&width| width == 1);
    if !symmetric {
        // Too uneven for a table: the METIS reader is the one that can say what is wrong.
        return Ok(named && (ragged || !text.complete && widths.iter().any(|&width| width > 4)));
    }
    if counted && !named && !ragged && widths.contains(&2) && rows_seen == header.lists.vertices {
        return Err(text.error(
            None,
            "it reads both as a METIS graph and as an edge list; give --format metis or --format \
             edges",
        ));
    }
    let evidence =
        checkable().count() >= if ragged { 2 } else { 16 } || (!text.complete && widths.len() > 2);
    Ok((counted && (rows_seen >= header.lists.vertices || named))
        || evidence
        || (named && (ragged || !text.complete)))
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let header = Header::find(&text).ok_or_else(|| {
        text.error(None, "a METIS file starts with a line `VERTICES EDGES [FMT [NCON]]`")
    })?;
    check_vertex_count(header.lists.vertices)
        .map_err(|message| text.error(header.line, message))?;
    text.end_with_line_end();
    let Totals { entries, loops, .. } =
        read_body(&mut text, header.body, &header.lists, keys, job)?;
    // Editors strip the blank lines of the last vertices, so only the edge count can show a loss.
    let twice = header.edges.saturating_mul(2);
    if entries != twice && entries + loops != twice {
        if entries.is_multiple_of(2) {
            return Err(miscount(&text, header.line, header.edges, entries / 2));
        }
        let (edges, found) = (header.edges, entries);
        let message = format!(
            "the header declares {edges} edges, which make {twice} entries, but the file has \
             {found}; it may be truncated"
        );
        return Err(text.error(header.line, message));
    }
    Ok(Facts { declared: Some(header.lists.vertices), mirrored: true, ..Facts::default() })
}
