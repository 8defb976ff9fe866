//! GEXF: the `nodes` and `edges` of its one `graph`. Nested nodes are flattened, and times ignored.

use quick_xml::events::BytesStart;

use super::roster::Roster;
use super::xml::{Elements, attribute, name, walk};
use crate::base::error::Result;
use crate::input::bytes::{Fault, Place, Tape, Text};
use crate::input::ids::Keys;
use crate::input::job::{Facts, Job};
use crate::input::lengths::rank_as_length;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Document,
    /// The graph, a node, or a list of nodes or edges in either.
    Structure,
    /// The declarations of the edges' attributes, and that of the length.
    Declarations,
    Length,
    Default,
    Edge,
    Values,
    Other,
}

struct Parser<'a> {
    roster: Roster<'a>,
    wanted: Option<&'a str>,
    has_graph: bool,
    has_hierarchy: bool,
    has_nodes: bool,
    /// The rank of what best fits as the length, and its id unless that is the edge's own `weight`.
    length: Option<(usize, Option<Vec<u8>>)>,
    default: Vec<u8>,
    /// The ends of the open edge, and its length.
    edge: [Vec<u8>; 3],
}

impl Elements for Parser<'_> {
    type Kind = Within;

    fn enter(&mut self, within: Option<Within>, element: &BytesStart<'_>) -> Result<Within, Fault> {
        let value = |key| attribute(element, key).ok();
        let length_id = self.length.as_ref().and_then(|length| length.1.as_ref());
        Ok(match (within, name(element)) {
            (None, "gexf") => Within::Document,
            (None, root) => return Err(format!("the root element is `{root}`, not `gexf`").into()),
            (Some(Within::Document), "graph") if std::mem::replace(&mut self.has_graph, true) => {
                return Err("a second graph starts here, and GEXF has one a file".into());
            }
            (Some(Within::Structure), "nodes") => {
                self.has_hierarchy |= std::mem::replace(&mut self.has_nodes, true);
                Within::Structure
            }
            (Some(Within::Document), "graph") | (Some(Within::Structure), "edges") => {
                Within::Structure
            }
            (Some(Within::Structure), "node") => {
                self.roster.list(&attribute(element, "id")?)?;
                self.has_hierarchy |= value("pid").is_some();
                Within::Structure
            }
            (Some(Within::Structure), "parents") => {
                self.has_hierarchy = true;
                Within::Other
            }
            (Some(Within::Structure), "edge") => {
                let own = value("weight").filter(|_| length_id.is_none()).unwrap_or_default();
                self.edge = [attribute(element, "source")?, attribute(element, "target")?, own];
                Within::Edge
            }
            (Some(Within::Structure), "attributes") if value("class") == Some("edge".into()) => {
                Within::Declarations
            }
            (Some(Within::Declarations), "attribute") => {
                match value("title").and_then(|title| rank_as_length(&title, self.wanted)) {
                    Some(rank) if self.length.as_ref().is_none_or(|best| rank < best.0) => {
                        (self.length, self.default) = (Some((rank, value("id"))), Vec::new());
                        Within::Length
                    }
                    _ => Within::Other,
                }
            }
            (Some(Within::Length), "default") => Within::Default,
            (Some(Within::Edge), "attvalues") => Within::Values,
            (Some(Within::Values), "attvalue") => {
                if length_id.is_some() && value("for").or(value("id")).as_ref() == length_id {
                    self.edge[2] = attribute(element, "value")?;
                }
                Within::Other
            }
            (_, name @ ("node" | "edge")) => {
                return Err(format!("the element `{name}` is out of place").into());
            }
            _ => Within::Other,
        })
    }

    fn leave(&mut self, left: Within) -> Result<(), Fault> {
        let ([a, b, own], Within::Edge) = (&self.edge, left) else { return Ok(()) };
        let length = if own.is_empty() { &self.default } else { own };
        self.roster.edge([a, b, if self.length.is_some() { length } else { b"" }])
    }

    fn text(&mut self, within: Within, text: &[u8]) {
        self.default.extend(text.iter().take(if within == Within::Default { 99 } else { 0 }));
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let wanted = job.options.lengths_column.as_deref();
    let mut parser = Parser {
        roster: Roster::new(keys, job),
        wanted,
        has_graph: false,
        has_hierarchy: false,
        has_nodes: false,
        length: rank_as_length(b"weight", wanted).map(|rank| (rank, None)),
        // The specification's own.
        default: b"1".into(),
        edge: Default::default(),
    };
    Tape::play(&mut text, Place::START, |tape| {
        walk(tape, &mut parser)?;
        let nested = "some nodes have parents, which were not taken for edges";
        let notices = parser.roster.unlisted().into_iter();
        let notices = notices.chain(parser.has_hierarchy.then(|| nested.into())).collect();
        Ok(Facts { notices, ..parser.roster.finish(None)? })
    })
}
