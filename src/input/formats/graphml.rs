//! Reads GraphML as a stream of XML events: the `node` and `edge` elements of one `graph`, and of
//! any graphs nested in it.

use quick_xml::events::BytesStart;

use super::declared_vertices::DeclaredVertices;
use super::xml::{DeclaredLength, ElementHandler, attribute, name, optional, walk};
use crate::base::error::Result;
use crate::input::bytes::{ByteCursor, Fault, LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::Keys;
use crate::input::options::ReadOptions;
use crate::input::several::GraphPicker;

/// The kind of an XML element that has been opened and not yet closed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Document,
    /// A graph, with whether its edges are directed by default.
    Graph(bool),
    /// A node, which may hold a graph.
    Member,
    /// An edge, which may also hold a graph.
    Edge,
    /// The `key` element that declares the attribute for lengths.
    Key,
    /// An element whose text is a length: that key's `default`, or an edge's `data`.
    Length,
    /// Anything to skip, including all the elements inside it.
    Other,
}

struct Parser<'a> {
    vertices: DeclaredVertices<'a>,
    graphs: GraphPicker<'a>,
    options: &'a ReadOptions,
    length: DeclaredLength,
    has_undirected_edge: bool,
    /// The `edge` elements that are open. There may be several, since an edge may hold a graph.
    edges: Vec<OpenEdge>,
}

struct OpenEdge {
    source: Vec<u8>,
    target: Vec<u8>,
    /// The text of the edge's length, as far as it has been read.
    length: Vec<u8>,
}

impl ElementHandler for Parser<'_> {
    type Kind = Within;

    fn enter(&mut self, within: Option<Within>, element: &BytesStart<'_>) -> Result<Within, Fault> {
        Ok(match (within, name(element)) {
            (Some(Within::Other | Within::Length), _) => Within::Other,
            (None, "graphml") => Within::Document,
            (None, root) => {
                return Err(format!("the root element is `{root}`, not `graphml`").into());
            }
            (Some(Within::Document), "graph")
                if !self.graphs.offer(&attribute(element, "id").unwrap_or_default()) =>
            {
                Within::Other
            }
            (Some(Within::Document | Within::Member | Within::Edge), "graph") => Within::Graph(
                attribute(element, "edgedefault").ok().is_none_or(|kind| kind != b"undirected"),
            ),
            (Some(Within::Graph(_)), "node") => {
                self.vertices.list_once(&attribute(element, "id")?)?;
                Within::Member
            }
            (Some(Within::Graph(is_directed)), "edge") => {
                let says =
                    optional(element, "directed")?.map(|flag| flag == b"true" || flag == b"1");
                self.has_undirected_edge |= !says.unwrap_or(is_directed);
                let [source, target] =
                    [attribute(element, "source")?, attribute(element, "target")?];
                self.edges.push(OpenEdge { source, target, length: Vec::new() });
                Within::Edge
            }
            (Some(Within::Document), "key") if self.options.wants_lengths() => {
                self.take_key(element)?
            }
            (Some(Within::Key), "default") => {
                self.length.default.clear();
                Within::Length
            }
            (Some(Within::Edge), "data")
                if !self.length.ids.is_empty()
                    && optional(element, "key")?
                        .is_some_and(|key| self.length.ids.contains(&key)) =>
            {
                Within::Length
            }
            (_, "hyperedge") => return Err("it has a hyperedge, so it is not a graph".into()),
            (_, "locator") => return Err("a part of the graph is in another file".into()),
            (_, name @ ("graph" | "node" | "edge")) => {
                return Err(format!("the element `{name}` is out of place").into());
            }
            _ => Within::Other,
        })
    }

    fn leave(&mut self, left: Within) -> Result<(), Fault> {
        let Some(OpenEdge { source, target, length }) = self.edges.pop_if(|_| left == Within::Edge)
        else {
            return Ok(());
        };
        let length = if length.is_empty() { &self.length.default } else { &length };
        self.vertices.edge([&source, &target], length)
    }

    fn text(&mut self, within: Within, text: &[u8]) {
        if within == Within::Length {
            self.edges
                .last_mut()
                .map_or(&mut self.length.default, |edge| &mut edge.length)
                .extend(text);
        }
    }
}

impl Parser<'_> {
    fn take_key(&mut self, element: &BytesStart<'_>) -> Result<Within, Fault> {
        let id = attribute(element, "id")?;
        let is_for_edges = attribute(element, "for")
            .ok()
            .is_none_or(|domain| domain == b"edge" || domain == b"all");
        let name = attribute(element, "attr.name").unwrap_or_else(|_| id.clone());
        let wanted = self.options.lengths_column.as_deref();
        Ok(if is_for_edges && self.length.offer(&name, id, wanted) {
            Within::Key
        } else {
            Within::Other
        })
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let mut parser = Parser {
        vertices: DeclaredVertices::new(keys, context),
        graphs: GraphPicker::new("graph", context.options),
        options: context.options,
        length: DeclaredLength::default(),
        has_undirected_edge: false,
        edges: Vec::new(),
    };
    ByteCursor::parse_text(&mut text, LineStart::START, |cursor| walk(cursor, &mut parser))?;
    let mut notices = parser.graphs.finish().map_err(|message| text.error(None, message))?;
    // The specification forbids an edge to an undeclared node, but NetworkX and others accept it,
    // so it gets only a notice.
    notices.extend(parser.vertices.unlisted());
    Ok(Facts {
        notices,
        is_undirected: parser.has_undirected_edge,
        ..parser.vertices.finish(None).map_err(|fault| fault.at(&text.name, None))?
    })
}
