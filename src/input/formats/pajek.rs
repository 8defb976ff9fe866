//! Reads Pajek line by line: `*Vertices n`, perhaps a line for each vertex, and then any number of
//! sections of edges.
//!
//! Vertices are named by their labels if every vertex has a distinct label, and otherwise by their
//! numbers.

use super::declared_vertices::Batches;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, Fault, LineStart, Text, trim, words};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{
    INTERNED, Interner, Keys, MAX_VERTICES, check_id, check_vertex_count, count, real,
};
use crate::input::lines::{BLANKS, Fields, vertex_number};
use crate::input::several::GraphPicker;

pub fn is_marked(text: &Text<'_>) -> bool {
    text.content().take(20).any(|line| match words(line).collect::<Vec<_>>()[..] {
        [first, ..] if first.eq_ignore_ascii_case(b"*network") => true,
        [first, size, ..] => first.eq_ignore_ascii_case(b"*vertices") && count(size).is_some(),
        [first] => first.eq_ignore_ascii_case(b"*vertices"),
        _ => false,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    /// Before the network, where any text is a title.
    Start,
    /// `*Vertices`, with the number of its lines read so far.
    Vertices(u64),
    /// `*Edges` or `*Arcs`.
    Pairs,
    /// `*Edgeslist` or `*Arcslist`.
    Lists,
    /// `*Matrix`, with the number of its cells read so far.
    Matrix(u64),
    /// A partition or a vector in a project file. Such a section has a `*Vertices` line of its own,
    /// and the flag tells whether that line has been read.
    Other(bool),
    /// A network that is not the one to read.
    Skipped,
}

struct Parser<'a> {
    batches: Batches<'a>,
    section: Section,
    networks: GraphPicker<'a>,
    /// Whether the current network is the one to read. It is `None` until its `*Vertices` line.
    is_wanted: Option<bool>,
    /// The name that `*Network` gave to the next network.
    title: Vec<u8>,
    /// The number of vertices. After a `*Vertices` line without a number, it is `MAX_VERTICES`
    /// until the vertices' lines give it.
    vertices: Option<u64>,
    /// The largest vertex number that has a line under `*Vertices`.
    largest: u64,
    /// In a two-mode (bipartite) network, the number of vertices of the first kind. They are the
    /// rows of its matrix.
    first_mode: Option<u64>,
    /// The labels of the vertices 1, 2, 3 and so on, up to the first vertex whose label is missing
    /// or repeated.
    labels: Interner,
    fields: Fields,
    /// The current section lists undirected edges (`*Edges`), not arcs.
    is_in_edges: bool,
    /// Some edge has been read from such a section.
    is_undirected: bool,
}

impl Parser<'_> {
    fn is_labelled(&self) -> bool {
        self.vertices == Some(self.labels.len() as u64)
    }

    /// The rows and the columns of a matrix, and what to add to a column to get its vertex.
    fn matrix(&self) -> (u64, u64, u64) {
        let vertices = self.vertices.unwrap_or(0);
        self.first_mode.map_or((vertices, vertices, 0), |rows| (rows, vertices - rows, rows))
    }

    fn end_section(&mut self) -> Result<(), String> {
        let (rows, columns, _) = self.matrix();
        match self.section {
            Section::Vertices(1..) if self.vertices == Some(MAX_VERTICES) => {
                self.vertices = Some(self.largest);
                Ok(())
            }
            Section::Matrix(cells) if cells != rows * columns => Err(format!(
                "the matrix has {cells} cells, not {rows} by {columns}; it may be truncated"
            )),
            _ => Ok(()),
        }
    }

    fn start_section(&mut self, line: &[u8]) -> Result<Section, String> {
        let mut words = words(line);
        let keyword = words.next().unwrap_or_default().to_ascii_lowercase();
        if keyword == b"*description" {
            return Ok(self.section);
        }
        self.end_section()?;
        self.is_in_edges = keyword.starts_with(b"*edges");
        Ok(match (keyword.split(|&byte| byte == b':').next().unwrap_or_default(), self.is_wanted) {
            (b"*partition" | b"*vector" | b"*permutation" | b"*cluster", _) => {
                Section::Other(false)
            }
            (b"*vertices", _) if self.section == Section::Other(false) => Section::Other(true),
            (b"*network", _) => {
                self.title = trim(&line[keyword.len()..]).to_vec();
                self.title.retain(|&byte| byte != b'"');
                self.is_wanted = None;
                Section::Start
            }
            (b"*vertices", _) => {
                if !*self.is_wanted.insert(self.networks.offer(&std::mem::take(&mut self.title))) {
                    return Ok(Section::Skipped);
                }
                let vertices = words.next().map_or(Some(MAX_VERTICES), count);
                let vertices = vertices.ok_or("what follows `*Vertices` is not their number")?;
                self.vertices = Some(check_vertex_count(vertices)?);
                self.first_mode =
                    words.next().and_then(count).filter(|rows| (1..vertices).contains(rows));
                Section::Vertices(0)
            }
            (_, Some(false)) => Section::Skipped,
            (b"*edges" | b"*arcs", Some(_)) => Section::Pairs,
            (b"*edgeslist" | b"*arcslist", Some(_)) => Section::Lists,
            (b"*matrix", Some(_)) => Section::Matrix(0),
            (b"*edges" | b"*arcs" | b"*edgeslist" | b"*arcslist" | b"*matrix", None) => {
                return Err(format!("expected `*Vertices`, found {}", excerpt(line)));
            }
            // An unknown keyword before the network, such as `*Date`, is ignored.
            (_, None) => Section::Start,
            _ => return Err(format!("{} is no section of a Pajek network", excerpt(line))),
        })
    }

    fn edge(&mut self, ends: [u64; 2]) -> Result<(), Fault> {
        self.is_undirected |= self.is_in_edges;
        let edge = match self.is_labelled() {
            true => ends.map(|vertex| INTERNED + vertex as u32 - 1),
            false => ends.map(|vertex| self.batches.maker.of_number(vertex)),
        };
        self.batches.edge(edge)
    }

    fn take(&mut self, line: &[u8]) -> Result<(), Fault> {
        let limit = self.vertices.unwrap_or(0);
        // An edge may start with the number of its relation, as in `2: 5 7`.
        let mut words = words(line).skip_while(|word| word.ends_with(b":"));
        let mut vertex = || vertex_number(words.next().unwrap_or_default(), limit);
        match self.section {
            Section::Vertices(lines) if lines == limit => {
                return Err(format!(
                    "more lines follow the {limit} vertices; is `*Edges` missing?"
                )
                .into());
            }
            Section::Vertices(lines) => {
                self.section = Section::Vertices(lines + 1);
                self.fields.read(line, BLANKS, true);
                let (number, label) = (vertex()?, self.fields.get(1));
                self.largest = self.largest.max(number);
                if number == self.labels.len() as u64 + 1 && check_id(label).is_ok() {
                    self.labels.intern(label);
                }
            }
            Section::Pairs => self.edge([vertex()?, vertex()?])?,
            Section::Lists => {
                let first = vertex()?;
                // A minus sign gives the edge a negative value, and is not part of the vertex's
                // number.
                for word in words.map(|word| word.strip_prefix(b"-").unwrap_or(word)) {
                    self.edge([first, vertex_number(word, limit)?])?;
                }
            }
            Section::Matrix(mut cells) => {
                let (rows, columns, shift) = self.matrix();
                for word in words {
                    let value = real(word).filter(|_| cells < rows * columns);
                    if value.ok_or_else(|| format!("{} is no cell of the matrix", excerpt(word)))?
                        != 0.0
                    {
                        self.edge([cells / columns + 1, cells % columns + shift + 1])?;
                    }
                    cells += 1;
                }
                self.section = Section::Matrix(cells);
            }
            Section::Start | Section::Other(_) | Section::Skipped => {}
        }
        Ok(())
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let mut parser = Parser {
        batches: Batches::new(keys, context),
        section: Section::Start,
        networks: GraphPicker::new("network", context.options),
        is_wanted: None,
        title: Vec::new(),
        vertices: None,
        largest: 0,
        first_mode: None,
        labels: Interner::default(),
        fields: Fields::default(),
        is_in_edges: false,
        is_undirected: false,
    };
    ByteCursor::parse_text(&mut text, LineStart::START, |cursor| {
        let mut line = Vec::new();
        while cursor.line(&mut line)? {
            match trim(&line) {
                [] | [b'%' | b'#', ..] | [b'/', b'*', ..] => {}
                line @ [b'*', ..] => parser.section = parser.start_section(line)?,
                line => parser.take(line)?,
            }
        }
        parser.end_section()?;
        if matches!(parser.section, Section::Vertices(_)) {
            return Err("the file has no edges: it is truncated, or a partition".into());
        }
        if parser.is_wanted.is_none() && parser.vertices.is_some() {
            return Err("the last network has no `*Vertices`; the file may be truncated".into());
        }
        let (notices, is_undirected) = (parser.networks.finish()?, parser.is_undirected);
        if !parser.is_labelled() {
            let details = vec!["vertices named by number".into()];
            let declared = parser.vertices.filter(|&vertices| vertices < MAX_VERTICES);
            return Ok(Facts {
                declared,
                details,
                notices,
                is_undirected,
                ..parser.batches.finish()?
            });
        }
        (0..parser.labels.len() as u32)
            .try_for_each(|index| parser.batches.vertex(INTERNED + index))?;
        keys.adopt(parser.labels.into_strings());
        let details = vec!["vertices named by label".into()];
        Ok(Facts { distinct: true, details, notices, is_undirected, ..parser.batches.finish()? })
    })
}
