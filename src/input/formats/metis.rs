//! METIS: a header `n m [fmt [ncon]]`, then a line of neighbours for each vertex.
//!
//! The format has no banner, so it is told from an edge list by its symmetry: if line `u` lists
//! `v`, line `v` lists `u`. The line of a vertex of high degree may be of any length, so a chunk
//! may end within a line.
//!
//! An *entry* is one neighbour in a list, so an edge normally makes two. Two variants count each
//! entry as an edge in `m`: the multigraphs of the 10th DIMACS Challenge, whose `fmt` is 100, and
//! the directed graphs of PACE 2022, whose `fmt` is 0.

use std::collections::HashSet;

use super::metis_body::Neighbours;
use crate::base::error::Result;
use crate::input::bytes::{Line, LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Keys, check_vertex_count, counts};
use crate::input::lines::{Totals, miscount, read_body};

#[derive(Clone, Copy)]
struct MetisHeader {
    lists: Neighbours,
    edges: u64,
    /// The header's `m` may count entries instead of edges, as in the two variants.
    counts_entries: bool,
    /// Each edge is listed from both ends.
    is_mirrored: bool,
    line: u64,
    body: LineStart,
}

impl MetisHeader {
    /// Whether the header's number of edges agrees with a body of `entries` entries.
    fn counts(self, entries: u64) -> bool {
        entries == self.edges.saturating_mul(2) || (self.counts_entries && entries == self.edges)
    }

    fn find(text: &Text<'_>) -> Option<Self> {
        let line = text.lines().find(Line::is_content)?;
        let numbers = counts(line.text)?;
        let (vertices, edges, fmt, weights) = match numbers[..] {
            [n, m] => (n, m, 0, 1),
            [n, m, fmt] => (n, m, fmt, 1),
            [n, m, fmt, weights] => (n, m, fmt, weights.clamp(1, u32::MAX.into())),
            _ => return None,
        };
        let [sizes, vertex_weights, edge_weights] = [fmt / 100, fmt / 10 % 10, fmt % 10];
        let header = (sizes.max(vertex_weights).max(edge_weights) <= 1).then(|| Self {
            lists: Neighbours {
                vertices,
                leading: sizes + vertex_weights * weights,
                stride: 1 + edge_weights,
            },
            edges,
            counts_entries: false,
            is_mirrored: true,
            line: line.start.line,
            body: line.next,
        })?;
        let lists = Neighbours { leading: 0, ..header.lists };
        let variant = Self { lists, counts_entries: true, is_mirrored: fmt != 0, ..header };
        let is_symmetric = |header: Self| HeadLists::new(text, header).is_symmetric();
        let is_variant = match numbers[2..] {
            [100] => is_symmetric(variant) && !is_symmetric(header),
            [0] => !is_symmetric(header),
            _ => false,
        };
        Some(if is_variant { variant } else { header })
    }
}

/// The neighbour lists in the head of the text, up to the first line that is not all numbers.
struct HeadLists {
    /// The pairs of a vertex and a neighbour, sorted.
    arcs: Vec<(u64, u64)>,
    widths: HashSet<usize>,
    rows: u64,
    is_numbers: bool,
    in_range: bool,
}

impl HeadLists {
    fn new(text: &Text<'_>, header: MetisHeader) -> Self {
        let rows = text
            .lines()
            .filter(|line| line.start.line > header.line && !line.starts_with_any(b"%"));
        let mut head = Self {
            arcs: Vec::new(),
            widths: HashSet::new(),
            rows: 0,
            is_numbers: true,
            in_range: true,
        };
        for line in rows {
            let Some(numbers) = counts(line.text) else {
                head.is_numbers = false;
                break;
            };
            head.rows += 1;
            if !numbers.is_empty() {
                head.widths.insert(numbers.len());
            }
            let neighbours =
                numbers.into_iter().zip(0..).filter(|&(_, at)| header.lists.is_neighbour(at));
            head.arcs.extend(neighbours.map(|(neighbour, _)| (head.rows, neighbour)));
        }
        head.arcs.sort_unstable();
        let vertices = 1..=header.lists.vertices;
        head.in_range = head.arcs.iter().all(|(u, v)| vertices.contains(u) && vertices.contains(v));
        head
    }

    /// The arcs whose reverse can be looked for, because the neighbour's line is in the head too.
    fn checkable(&self) -> impl Iterator<Item = &(u64, u64)> {
        self.arcs.iter().filter(|&&(u, v)| v <= self.rows && u != v)
    }

    fn is_symmetric(&self) -> bool {
        self.in_range && self.checkable().all(|&(u, v)| self.arcs.binary_search(&(v, u)).is_ok())
    }
}

/// Whether the head reads as METIS rather than as an edge list.
pub fn fits(text: &Text<'_>) -> Result<bool> {
    let Some(header) = MetisHeader::find(text) else { return Ok(false) };
    let head = HeadLists::new(text, header);
    let (widths, vertices) = (&head.widths, header.lists.vertices);
    let named = text.has_extension(&["graph", "metis", "chaco"]);
    if !head.is_numbers {
        return Ok(named && widths.len() > 1);
    }
    let counted = text.complete && header.counts(head.arcs.len() as u64);
    let ragged = widths.len() > 1 || widths.iter().any(|&width| width == 1);
    if !head.is_symmetric() {
        let is_directed = header.counts_entries && head.in_range && !widths.iter().eq([&3]);
        if is_directed
            && ((counted && (ragged || head.rows == vertices))
                || (!text.complete && widths.len() > 2))
        {
            return Ok(true);
        }
        // If the file has a METIS extension and its lines do not look like a table's, the METIS
        // reader gives the more useful error.
        return Ok(named && (ragged || !text.complete && widths.iter().any(|&width| width > 4)));
    }
    if counted && !named && !ragged && widths.contains(&2) && head.rows == vertices {
        return Err(text.error(
            None,
            "it reads both as a METIS graph and as an edge list; give `format = \"metis\"` or \
             `format = \"edges\"`",
        ));
    }
    let evidence = head.checkable().count() >= if ragged { 2 } else { 16 }
        || (!text.complete && widths.len() > 2);
    Ok((counted && (head.rows >= vertices || named))
        || evidence
        || (named && (ragged || !text.complete)))
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let header = MetisHeader::find(&text).ok_or_else(|| {
        text.error(None, "a METIS file starts with a line `VERTICES EDGES [FMT [NCON]]`")
    })?;
    check_vertex_count(header.lists.vertices)
        .map_err(|message| text.error(header.line, message))?;
    if context.options.wants_lengths() && header.lists.stride == 1 {
        return Err(
            text.error(header.line, "the header announces no weights of edges to take as lengths")
        );
    }
    text.end_with_line_end();
    let Totals { entries, loops, .. } =
        read_body(&mut text, header.body, &header.lists, keys, context)?;
    // Editors strip trailing blank lines, which are those of the last vertices if they have no
    // edges. So truncation is detected by the number of edges, not by the number of lines.
    let twice = header.edges.saturating_mul(2);
    if !header.counts(entries) && entries + loops != twice {
        if header.counts_entries || entries.is_multiple_of(2) {
            let edges = if header.counts_entries { entries } else { entries / 2 };
            return Err(miscount(&text, header.line, header.edges, edges));
        }
        let (edges, found) = (header.edges, entries);
        let message = format!(
            "the header declares {edges} edges, which make {twice} entries, but the file has \
             {found}; it may be truncated"
        );
        return Err(text.error(header.line, message));
    }
    Ok(Facts {
        declared: Some(header.lists.vertices),
        mirrored: header.is_mirrored,
        is_undirected: true,
        ..Facts::default()
    })
}
