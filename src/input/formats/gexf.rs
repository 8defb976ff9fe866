//! Reads GEXF as a stream of XML events: the `nodes` and `edges` of its one `graph`. Nested nodes
//! are flattened, and times are ignored.
//!
//! An edge's length is its `weight`, which defaults to 1, or the value of a declared attribute.

use quick_xml::events::BytesStart;

use super::declared_vertices::DeclaredVertices;
use super::xml::{DeclaredLength, ElementHandler, attribute, name, optional, walk};
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, Fault, LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Keys, real};
use crate::input::lengths::{check_length, rank_as_length};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Document,
    /// The graph, a node, or a list of nodes or edges in either.
    Structure,
    /// The declarations of the edges' attributes.
    Declarations,
    /// The declaration of the attribute that best fits as the length.
    Length,
    Default,
    Edge,
    Values,
    Other,
}

struct Parser<'a> {
    vertices: DeclaredVertices<'a>,
    wanted: Option<&'a str>,
    has_graph: bool,
    has_hierarchy: bool,
    has_nodes: bool,
    /// Whether edges are directed by default.
    is_directed: bool,
    has_undirected_edge: bool,
    declared: DeclaredLength,
    /// The rank of `weight` as a name for lengths, or `None` if the user asked for another name.
    weight_rank: Option<usize>,
    /// Some edge so far has had a `weight`.
    has_weights: bool,
    /// The error for the first invalid length in a declared attribute. It is reported at the end,
    /// unless an edge with a `weight` turns up, since the weights then replace that attribute.
    held_fault: Option<String>,
    edge: Edge,
}

/// The edge being parsed. A value that the edge does not have is empty.
#[derive(Default)]
struct Edge {
    ends: [Vec<u8>; 2],
    weight: Vec<u8>,
    declared: Vec<u8>,
}

impl Parser<'_> {
    fn add_edge(&mut self) -> Result<(), Fault> {
        let Edge { ends: [a, b], weight, declared } = &self.edge;
        let default = &self.declared.default;
        let first_of = |values: &[&[u8]]| {
            values.iter().find(|value| !value.is_empty()).map(|value| value.to_vec())
        };
        let length = match (self.declared.best.as_ref().map(|best| best.0), self.weight_rank) {
            _ if !self.vertices.wants_lengths() => None,
            (rank, None) => rank.and(first_of(&[declared, default])),
            (None, Some(_)) => first_of(&[weight, b"1"]),
            (Some(rank), Some(of_weight)) if rank < of_weight => first_of(&[declared, default]),
            (Some(rank), Some(of_weight)) if rank == of_weight => {
                first_of(&[declared, weight, default, b"1"])
            }
            // An attribute such as `cost` is the length only if no edge has a weight. Gephi omits
            // every weight of 1, so that is known only at the end. Until a weight turns up the
            // attribute is used, and then the earlier lengths are reset to 1.
            _ if self.has_weights || !weight.is_empty() => {
                if !std::mem::replace(&mut self.has_weights, true) {
                    self.held_fault = None;
                    self.vertices.reset_lengths(1.0)?;
                }
                first_of(&[weight, b"1"])
            }
            _ => {
                let value = first_of(&[declared, default]);
                let is_fit = |value: &Vec<u8>| {
                    real(value.trim_ascii()).is_some_and(|length| check_length(length).is_ok())
                };
                if a != b && !value.as_ref().is_some_and(is_fit) {
                    let name =
                        self.declared.best.as_ref().map_or(String::new(), |best| excerpt(&best.1));
                    self.held_fault.get_or_insert(format!(
                        "the edge from {} to {} has no weight, and its {name} is no positive number",
                        excerpt(a),
                        excerpt(b)
                    ));
                }
                value.filter(is_fit).or(Some(b"1".into()))
            }
        };
        self.vertices.edge([a, b], &length.unwrap_or_default())
    }
}

impl ElementHandler for Parser<'_> {
    type Kind = Within;

    fn enter(&mut self, within: Option<Within>, element: &BytesStart<'_>) -> Result<Within, Fault> {
        let value = |key| attribute(element, key).ok();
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
            (Some(Within::Document), "graph") => {
                self.is_directed = value("defaultedgetype").is_some_and(|kind| kind == b"directed");
                Within::Structure
            }
            (Some(Within::Structure), "edges") => Within::Structure,
            (Some(Within::Structure), "node") => {
                self.vertices.list(&attribute(element, "id")?)?;
                self.has_hierarchy |= value("pid").is_some();
                Within::Structure
            }
            (Some(Within::Structure), "parents") => {
                self.has_hierarchy = true;
                Within::Other
            }
            (Some(Within::Structure), "edge") => {
                let says = optional(element, "type")?.map(|kind| kind == b"directed");
                self.has_undirected_edge |= !says.unwrap_or(self.is_directed);
                let ends = [attribute(element, "source")?, attribute(element, "target")?];
                let weight = optional(element, "weight")?.unwrap_or_default();
                self.edge = Edge { ends, weight, declared: Vec::new() };
                Within::Edge
            }
            (Some(Within::Structure), "attributes") if value("class") == Some("edge".into()) => {
                Within::Declarations
            }
            (Some(Within::Declarations), "attribute") => {
                let (title, id) =
                    (value("title").unwrap_or_default(), value("id").unwrap_or_default());
                if self.declared.offer(&title, id, self.wanted) {
                    Within::Length
                } else {
                    Within::Other
                }
            }
            (Some(Within::Length), "default") => {
                self.declared.default.clear();
                Within::Default
            }
            (Some(Within::Edge), "attvalues") => Within::Values,
            (Some(Within::Values), "attvalue") => {
                if value("for")
                    .or_else(|| value("id"))
                    .is_some_and(|id| self.declared.ids.contains(&id))
                {
                    self.edge.declared = attribute(element, "value")?;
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
        if left == Within::Edge { self.add_edge() } else { Ok(()) }
    }

    fn text(&mut self, within: Within, text: &[u8]) {
        if within == Within::Default {
            self.declared.default.extend(text.iter().take(99));
        }
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let wanted = context.options.lengths_column.as_deref();
    let mut parser = Parser {
        vertices: DeclaredVertices::new(keys, context),
        wanted,
        has_graph: false,
        has_hierarchy: false,
        has_nodes: false,
        is_directed: false,
        has_undirected_edge: false,
        declared: DeclaredLength::default(),
        weight_rank: rank_as_length(b"weight", wanted),
        has_weights: false,
        held_fault: None,
        edge: Default::default(),
    };
    ByteCursor::parse_text(&mut text, LineStart::START, |cursor| {
        walk(cursor, &mut parser)?;
        parser.held_fault.map_or(Ok(()), Err)?;
        let nested = "some nodes have parents, which were not taken for edges";
        let notices = parser.vertices.unlisted().into_iter();
        let notices = notices.chain(parser.has_hierarchy.then(|| nested.into())).collect();
        Ok(Facts {
            notices,
            is_undirected: parser.has_undirected_edge,
            ..parser.vertices.finish(None)?
        })
    })
}
