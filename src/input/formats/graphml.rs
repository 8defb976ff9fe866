//! GraphML: the `node` and `edge` elements of one `graph`, and of any graphs nested in it.

use quick_xml::events::BytesStart;

use super::roster::Roster;
use super::xml::{DeclaredLength, Elements, attribute, name, optional, walk};
use crate::base::error::Result;
use crate::input::bytes::{Fault, Place, Tape, Text};
use crate::input::ids::Keys;
use crate::input::job::{Facts, ReadContext};
use crate::input::options::ReadOptions;
use crate::input::several::Several;

/// What an open element is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Document,
    /// With whether its edges have a direction, unless they say otherwise.
    Graph(bool),
    /// A node, which may hold a graph.
    Member,
    /// An edge, which may too.
    Edge,
    /// The key that stands for the length.
    Key,
    /// Its default, or an edge's own value.
    Length,
    /// Data, in which the names of elements mean nothing.
    Other,
}

struct Parser<'a> {
    roster: Roster<'a>,
    graphs: Several<'a>,
    options: &'a ReadOptions,
    length: DeclaredLength,
    has_undirected_edge: bool,
    /// The ends of the open edges, and their lengths as far as they have been read.
    edges: Vec<[Vec<u8>; 3]>,
}

impl Elements for Parser<'_> {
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
                self.roster.list_once(&attribute(element, "id")?)?;
                Within::Member
            }
            (Some(Within::Graph(is_directed)), "edge") => {
                let says =
                    optional(element, "directed")?.map(|flag| flag == b"true" || flag == b"1");
                self.has_undirected_edge |= !says.unwrap_or(is_directed);
                let [source, target] =
                    [attribute(element, "source")?, attribute(element, "target")?];
                self.edges.push([source, target, Vec::new()]);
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
        let Some([a, b, own]) = self.edges.pop_if(|_| left == Within::Edge) else { return Ok(()) };
        self.roster.edge([&a, &b, if own.is_empty() { &self.length.default } else { &own }])
    }

    fn text(&mut self, within: Within, text: &[u8]) {
        if within == Within::Length {
            self.edges
                .last_mut()
                .map_or(&mut self.length.default, |edge| &mut edge[2])
                .extend(text);
        }
    }
}

impl Parser<'_> {
    fn take_key(&mut self, element: &BytesStart<'_>) -> Result<Within, Fault> {
        let id = attribute(element, "id")?;
        let is_for_edges =
            attribute(element, "for").ok().is_none_or(|own| own == b"edge" || own == b"all");
        let name = attribute(element, "attr.name").unwrap_or_else(|_| id.clone());
        let wanted = self.options.lengths_column.as_deref();
        Ok(if is_for_edges && self.length.offer(&name, id, wanted) {
            Within::Key
        } else {
            Within::Other
        })
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &ReadContext<'_>) -> Result<Facts> {
    let mut parser = Parser {
        roster: Roster::new(keys, job),
        graphs: Several::new("graph", job.options),
        options: job.options,
        length: DeclaredLength::default(),
        has_undirected_edge: false,
        edges: Vec::new(),
    };
    Tape::play(&mut text, Place::START, |tape| walk(tape, &mut parser))?;
    let mut notices = parser.graphs.finish().map_err(|message| text.error(None, message))?;
    // The specification forbids such an edge, but NetworkX and others take it.
    notices.extend(parser.roster.unlisted());
    Ok(Facts {
        notices,
        is_undirected: parser.has_undirected_edge,
        ..parser.roster.finish(None).map_err(|fault| fault.at(&text.name, None))?
    })
}
