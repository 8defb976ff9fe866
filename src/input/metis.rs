//! METIS: a header `n m [fmt [ncon]]`, then a line of neighbours for each vertex.
//!
//! Nothing marks the format, so it is told from an edge list by its symmetry: if line `u` lists
//! `v`, line `v` lists `u`. A hub's line may be of any length, so the body is read number by
//! number.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};

use super::keys::{KeyMaker, Keys, check_vertex_count};
use super::layout::vertex_number;
use super::lines::miscount;
use super::number::counts;
use super::text::{Line, Place, Text};
use super::unpack::read_error;
use super::{Facts, Job, Key};
use crate::base::error::Result;
use crate::base::words::excerpt;

#[derive(Clone, Copy)]
struct Header {
    vertices: u64,
    edges: u64,
    /// The numbers before a line's first neighbour: the vertex's size and weights.
    leading: u64,
    /// 2 if a weight follows each neighbour, else 1.
    stride: u64,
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
            vertices,
            edges,
            leading: sizes + vertex_weights * weights,
            stride: 1 + edge_weights,
            line: line.start.line,
            body: line.next,
        })
    }

    fn is_neighbour(self, position: u64) -> bool {
        position >= self.leading && (position - self.leading).is_multiple_of(self.stride)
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
        let neighbours = numbers.into_iter().zip(0..).filter(|&(_, at)| header.is_neighbour(at));
        arcs.extend(neighbours.map(|(neighbour, _)| (vertex, neighbour)));
        rows_seen = vertex;
    }
    arcs.sort_unstable();
    let in_range =
        arcs.iter().all(|&(u, v)| u <= header.vertices && (1..=header.vertices).contains(&v));
    let checkable = || arcs.iter().filter(|&&(u, v)| v <= rows_seen && u != v);
    let symmetric = in_range && checkable().all(|&(u, v)| arcs.binary_search(&(v, u)).is_ok());
    let counted = text.complete && arcs.len() as u64 == header.edges.saturating_mul(2);
    let ragged = widths.len() > 1 || widths.iter().any(|&width| width == 1);
    if !symmetric {
        // Too uneven for a table: the METIS reader is the one that can say what is wrong.
        return Ok(named && (ragged || !text.complete && widths.iter().any(|&width| width > 4)));
    }
    if counted && !named && !ragged && widths.contains(&2) && rows_seen == header.vertices {
        return Err(text.error(
            None,
            "it reads both as a METIS graph and as an edge list; give --format metis or --format \
             edges",
        ));
    }
    let evidence =
        checkable().count() >= if ragged { 2 } else { 16 } || (!text.complete && widths.len() > 2);
    Ok((counted && (rows_seen >= header.vertices || named))
        || evidence
        || (named && (ragged || !text.complete)))
}

/// The state between two bytes of the body.
struct Reader<'a> {
    header: Header,
    maker: KeyMaker<'a>,
    edges: Vec<[Key; 2]>,
    token: Vec<u8>,
    /// The vertex whose line this is.
    vertex: u64,
    /// How many numbers the line has had.
    position: u64,
    line: u64,
    in_comment: bool,
    previous: u8,
    entries: u64,
    loops: u64,
}

impl Reader<'_> {
    fn take(&mut self, byte: u8) -> Result<(), String> {
        match (std::mem::replace(&mut self.previous, byte), byte) {
            (b'\r', b'\n') => Ok(()),
            (_, b'\n' | b'\r') => self.end_line(),
            _ if self.in_comment => Ok(()),
            (_, b' ' | b'\t') => self.end_token(),
            (_, b'%') if self.position == 0 && self.token.is_empty() => {
                self.in_comment = true;
                Ok(())
            }
            _ if self.token.len() > 64 => {
                Err(format!("expected a number, found {}", excerpt(&self.token)))
            }
            _ => {
                self.token.push(byte);
                Ok(())
            }
        }
    }

    fn end_token(&mut self) -> Result<(), String> {
        if self.token.is_empty() {
            return Ok(());
        }
        if self.vertex > self.header.vertices {
            return Err(format!(
                "more lines follow the {} vertices that the header declares",
                self.header.vertices
            ));
        }
        if self.header.is_neighbour(self.position) {
            let neighbour = vertex_number(&self.token, self.header.vertices)?;
            self.edges.push([self.maker.of_number(self.vertex)?, self.maker.of_number(neighbour)?]);
            self.entries += 1;
            self.loops += u64::from(neighbour == self.vertex);
        } else if super::number::real(&self.token).is_none() {
            return Err(format!("expected a weight, found {}", excerpt(&self.token)));
        }
        self.token.clear();
        self.position += 1;
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), String> {
        self.end_token()?;
        if self.position > 0 && !self.header.is_neighbour(self.position) {
            return Err("the line lacks a weight that the header's format field announces".into());
        }
        self.vertex += u64::from(!self.in_comment);
        (self.position, self.in_comment) = (0, false);
        self.line += 1;
        Ok(())
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let header = Header::find(&text).ok_or_else(|| {
        text.error(None, "a METIS file starts with a line `VERTICES EDGES [FMT [NCON]]`")
    })?;
    check_vertex_count(header.vertices).map_err(|message| text.error(header.line, message))?;
    let mut reader = Reader {
        header,
        maker: keys.maker(),
        edges: Vec::new(),
        token: Vec::new(),
        vertex: 1,
        position: 0,
        line: header.body.line,
        in_comment: false,
        previous: b'\n',
        entries: 0,
        loops: 0,
    };
    let mut body = BufReader::with_capacity(1 << 16, text.body(header.body));
    loop {
        let bytes = body.fill_buf().map_err(|error| read_error(&text.name, error))?;
        let length = bytes.len();
        let taken = match bytes {
            [] => reader.end_line(),
            _ => bytes.iter().try_for_each(|&byte| reader.take(byte)),
        };
        taken.map_err(|message| text.error(reader.line, message))?;
        job.sink.push(&reader.edges)?;
        reader.edges.clear();
        if length == 0 {
            break;
        }
        body.consume(length);
    }
    // Editors strip the blank lines of the last vertices, so only the edge count can show a loss.
    let twice = header.edges.saturating_mul(2);
    if reader.entries != twice && reader.entries + reader.loops != twice {
        if reader.entries.is_multiple_of(2) {
            return Err(miscount(&text, header.line, header.edges, reader.entries / 2));
        }
        let (edges, found) = (header.edges, reader.entries);
        let message = format!(
            "the header declares {edges} edges, which make {twice} entries, but the file has \
             {found}; it may be truncated"
        );
        return Err(text.error(header.line, message));
    }
    Ok(Facts { declared: Some(header.vertices), mirrored: true, ..Facts::default() })
}
