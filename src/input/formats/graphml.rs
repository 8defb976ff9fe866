//! GraphML: the `node` and `edge` elements of one `graph`, and of any graphs nested in it.

use std::io::Read;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::roster::Roster;
use crate::base::error::Result;
use crate::input::bytes::{Fault, MAX_DEPTH, MAX_RECORD, Place, Tape, Text, copy_of};
use crate::input::ids::Keys;
use crate::input::job::{Facts, Job};
use crate::input::lengths::rank_as_length;
use crate::input::options::ReadOptions;

pub fn is_marked(text: &Text<'_>) -> bool {
    let mut reader = Reader::from_reader(&text.head[..]);
    text.head.trim_ascii_start().starts_with(b"<")
        && loop {
            match reader.read_event() {
                Ok(Event::Start(root) | Event::Empty(root)) => break name(&root) == "graphml",
                Ok(Event::Eof) | Err(_) => break text.has_extension(&["graphml"]),
                Ok(_) => {}
            }
        }
}

fn name<'a>(element: &'a BytesStart<'_>) -> &'a str {
    element.local_name().into_inner()
}

fn fault(error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => Fault::Read(copy_of(&error)),
        quick_xml::Error::Encoding(_) => "the text is not UTF-8; give `encoding = …`".into(),
        error => format!("the XML is damaged or truncated: {error}").into(),
    }
}

fn attribute(element: &BytesStart<'_>, key: &str) -> Result<Vec<u8>, Fault> {
    let found = element.try_get_attribute(key).map_err(|error| fault(error.into()))?;
    let found = found.ok_or_else(|| format!("the element `{}` has no `{key}`", name(element)))?;
    Ok(found.normalized_value(XmlVersion::Implicit1_0).map_err(fault)?.as_bytes().to_vec())
}

/// What an open element is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Document,
    Graph,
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
    open: Vec<Within>,
    graphs: u64,
    options: &'a ReadOptions,
    /// The rank and the id of the key that best fits as the length, and its default.
    key: Option<(usize, Vec<u8>)>,
    default: Vec<u8>,
    /// The ends of the open edges, and their lengths as far as they have been read.
    edges: Vec<[Vec<u8>; 3]>,
}

impl Parser<'_> {
    fn enter(&mut self, element: &BytesStart<'_>) -> Result<Within, Fault> {
        Ok(match (self.open.last(), name(element)) {
            _ if self.open.len() == MAX_DEPTH => return Err(Fault::too_deep()),
            (Some(Within::Other | Within::Length), _) => Within::Other,
            (None, "graphml") => Within::Document,
            (None, root) => {
                return Err(format!("the root element is `{root}`, not `graphml`").into());
            }
            (Some(Within::Document), "graph") if self.graphs > 0 => {
                return Err("a second graph starts here; give one graph a file".into());
            }
            (Some(Within::Document | Within::Member | Within::Edge), "graph") => {
                self.graphs += 1;
                Within::Graph
            }
            (Some(Within::Graph), "node") => {
                self.roster.list_once(&attribute(element, "id")?)?;
                Within::Member
            }
            (Some(Within::Graph), "edge") => {
                let ends = [attribute(element, "source")?, attribute(element, "target")?];
                self.roster.edge(&ends[0], &ends[1])?;
                let [source, target] = ends;
                self.edges.push([source, target, Vec::new()]);
                Within::Edge
            }
            (Some(Within::Document), "key") if self.options.wants_lengths() => {
                self.take_key(element)?
            }
            (Some(Within::Key), "default") => Within::Length,
            (Some(Within::Edge), "data")
                if self
                    .key
                    .as_ref()
                    .is_some_and(|key| attribute(element, "key").is_ok_and(|own| own == key.1)) =>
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

    fn take_key(&mut self, element: &BytesStart<'_>) -> Result<Within, Fault> {
        let id = attribute(element, "id")?;
        let is_for_edges =
            attribute(element, "for").ok().is_none_or(|own| own == b"edge" || own == b"all");
        let name = attribute(element, "attr.name").unwrap_or_else(|_| id.clone());
        let rank = rank_as_length(&name, self.options.lengths_column.as_deref());
        let is_best =
            |rank: &usize| is_for_edges && self.key.as_ref().is_none_or(|key| *rank < key.0);
        let Some(rank) = rank.filter(is_best) else { return Ok(Within::Other) };
        (self.key, self.default) = (Some((rank, id)), Vec::new());
        Ok(Within::Key)
    }

    fn leave(&mut self, left: Option<Within>) -> Result<(), Fault> {
        let Some([a, b, own]) = self.edges.pop_if(|_| left == Some(Within::Edge)) else {
            return Ok(());
        };
        self.roster.measure(&a, &b, if own.is_empty() { &self.default } else { &own })
    }

    fn parse(&mut self, tape: &mut Tape<'_>) -> Result<(), Fault> {
        let (mut reader, mut buffer) = (Reader::from_reader(tape.take(0)), Vec::new());
        loop {
            buffer.clear();
            reader.get_mut().set_limit(MAX_RECORD as u64);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 {
                return Err(Fault::too_long("an element or its text"));
            }
            match event.map_err(fault)? {
                Event::Start(element) => self.enter(&element).map(|kind| self.open.push(kind))?,
                Event::Empty(element) => {
                    self.enter(&element).and_then(|kind| self.leave(Some(kind)))?
                }
                Event::End(_) => {
                    let left = self.open.pop();
                    self.leave(left)?;
                }
                Event::Text(text) if self.open.last() == Some(&Within::Length) => {
                    self.edges
                        .last_mut()
                        .map_or(&mut self.default, |edge| &mut edge[2])
                        .extend(text.as_bytes());
                }
                Event::DocType(definitions) if definitions.contains("<!ENTITY") => {
                    return Err("it defines XML entities, which kspine does not expand".into());
                }
                Event::Eof if self.open.is_empty() => return Ok(()),
                Event::Eof => return Err("the file is truncated: an element is still open".into()),
                _ => {}
            }
        }
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    Tape::play(&mut text, Place::START, |tape| {
        let mut parser = Parser {
            roster: Roster::new(keys, job),
            open: Vec::new(),
            graphs: 0,
            options: job.options,
            key: None,
            default: Vec::new(),
            edges: Vec::new(),
        };
        parser.parse(tape)?;
        // The specification forbids such an edge, but NetworkX and others take it.
        let notices = parser.roster.unlisted().into_iter().collect();
        Ok(Facts { notices, ..parser.roster.finish(None)? })
    })
}
