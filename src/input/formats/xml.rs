//! What GraphML and GEXF share: a streaming walk through the XML elements, with limits on their
//! depth and size, and the choice of the declared attribute that holds the lengths.

use std::io::Read;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::bytes::{ByteCursor, Fault, MAX_DEPTH, MAX_RECORD, Text, copy_of};
use crate::input::lengths::rank_as_length;

/// The name of the root element, or the file's extension if the head is too short or too damaged.
fn root(text: &Text<'_>) -> Option<String> {
    let mut reader = Reader::from_reader(&text.head[..]);
    text.head.trim_ascii_start().strip_prefix(b"<")?;
    loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => return Some(name(&root).to_owned()),
            Ok(Event::Eof) | Err(_) => return Some(text.hint.rsplit_once('.')?.1.to_owned()),
            Ok(_) => {}
        }
    }
}

pub fn has_root(text: &Text<'_>, name: &str) -> bool {
    root(text).as_deref() == Some(name)
}

pub fn name<'a>(element: &'a BytesStart<'_>) -> &'a str {
    element.local_name().into_inner()
}

fn fault(error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => Fault::Read(copy_of(&error)),
        quick_xml::Error::Encoding(_) => "the text is not UTF-8; give `encoding = …`".into(),
        error => format!("the XML is damaged or truncated: {error}").into(),
    }
}

pub fn optional(element: &BytesStart<'_>, key: &str) -> Result<Option<Vec<u8>>, Fault> {
    let found = element.try_get_attribute(key).map_err(|error| fault(error.into()))?;
    let Some(found) = found else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(fault)?.as_bytes().to_vec()))
}

pub fn attribute(element: &BytesStart<'_>, key: &str) -> Result<Vec<u8>, Fault> {
    optional(element, key)?
        .ok_or_else(|| format!("the element `{}` has no `{key}`", name(element)).into())
}

/// The declared attribute that best fits as the length. One name may be declared several times:
/// NetworkX does so for each type that its values have.
#[derive(Default)]
pub struct DeclaredLength {
    /// The attribute's rank from [`rank_as_length`], and its name.
    pub best: Option<(usize, Vec<u8>)>,
    pub ids: Vec<Vec<u8>>,
    pub default: Vec<u8>,
}

impl DeclaredLength {
    /// Considers the declaration of an attribute. Returns whether it declares the best attribute
    /// for lengths so far.
    pub fn offer(&mut self, name: &[u8], id: Vec<u8>, wanted: Option<&str>) -> bool {
        let Some(rank) = rank_as_length(name, wanted) else { return false };
        if self.best.as_ref().is_none_or(|best| rank < best.0) {
            *self = Self { best: Some((rank, name.to_vec())), ..Self::default() };
        }
        let is_best = self.best.as_ref().is_some_and(|best| best.1.eq_ignore_ascii_case(name));
        if is_best {
            self.ids.push(id);
        }
        is_best
    }
}

/// A format's handler of XML events. `enter` classifies each element, given the kind of the element
/// that encloses it.
pub trait ElementHandler {
    type Kind: Copy;

    fn enter(
        &mut self,
        within: Option<Self::Kind>,
        element: &BytesStart<'_>,
    ) -> Result<Self::Kind, Fault>;
    fn leave(&mut self, left: Self::Kind) -> Result<(), Fault>;
    fn text(&mut self, _within: Self::Kind, _text: &[u8]) {}
}

pub fn walk<E: ElementHandler>(cursor: &mut ByteCursor<'_>, elements: &mut E) -> Result<(), Fault> {
    let (mut reader, mut buffer) = (Reader::from_reader(cursor.take(0)), Vec::new());
    let mut open = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_RECORD as u64);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(Fault::too_long("an element or its text"));
        }
        match (event.map_err(fault)?, open.last().copied()) {
            (Event::Start(_), _) if open.len() == MAX_DEPTH => return Err(Fault::too_deep()),
            (Event::Start(element), within) => open.push(elements.enter(within, &element)?),
            (Event::Empty(element), within) => {
                elements.enter(within, &element).and_then(|kind| elements.leave(kind))?
            }
            (Event::End(_), _) => {
                if let Some(kind) = open.pop() {
                    elements.leave(kind)?;
                }
            }
            (Event::Text(text), Some(within)) => elements.text(within, text.as_bytes()),
            (Event::DocType(definitions), _) if definitions.contains("<!ENTITY") => {
                return Err("it defines XML entities, which kspine does not expand".into());
            }
            (Event::Eof, None) => return Ok(()),
            (Event::Eof, _) => return Err("the file is truncated: an element is still open".into()),
            _ => {}
        }
    }
}
