//! Reads GML, token by token: nested lists of keys and values, as in
//! `node [ id 1 ] edge [ source 1 target 2 ]`.
//!
//! Vertices are named by the first of `NAME_KEYS` for which every node has a distinct value, and
//! otherwise by their ids.

use super::declared_vertices::DeclaredVertices;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, Fault, LineStart, MAX_DEPTH, Text, decode, words};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Interner, Keys, Strings, check_id, whole_number};
use crate::input::lengths::rank_as_length;
use crate::input::options::ReadOptions;
use crate::input::several::GraphPicker;

/// The keys that may hold a node's name. Graphviz and igraph write `name`.
const NAME_KEYS: [&str; 2] = ["label", "name"];

pub fn is_marked(text: &Text<'_>) -> bool {
    // Look at the head's bytes, not at its whole lines, since a file on one line may be longer than
    // the head.
    let comments = text.lines().take_while(|line| !line.is_content()).last();
    let start = &text.head[comments.map_or(0, |line| line.next.offset)..];
    let start = start[..start.len().min(1024)].to_ascii_lowercase();
    let words: Vec<_> = words(&start).collect();
    let opens_graph = |pair: &[&[u8]]| {
        pair[0].starts_with(b"graph[") || (pair[0] == b"graph" && pair[1].starts_with(b"["))
    };
    let is_first = |word: &&[u8]| {
        [&b"graph"[..], b"creator", b"version", b"comment"].iter().any(|key| word.starts_with(key))
    };
    (words.first().is_some_and(is_first) || text.has_extension(&["gml"]))
        && words.windows(2).any(opens_graph)
}

#[derive(PartialEq, Eq)]
enum Token {
    Open,
    Close,
    Word,
    Quoted,
    End,
}

/// Reads a token, and leaves its text in `text`.
fn token(cursor: &mut ByteCursor<'_>, text: &mut Vec<u8>) -> Result<Token, Fault> {
    loop {
        text.clear();
        match cursor.byte()? {
            None => return Ok(Token::End),
            Some(b'[') => return Ok(Token::Open),
            Some(b']') => return Ok(Token::Close),
            Some(b'#') => drop(cursor.line(text)?),
            Some(b'"') => {
                cursor.copy_until(text, |byte| byte == b'"')?;
                return Ok(cursor.byte()?.map_or(Token::End, |_| Token::Quoted));
            }
            Some(byte) if byte.is_ascii_whitespace() || byte == 0x1a => {}
            Some(byte) => {
                text.push(byte);
                cursor.copy_until(text, |byte| {
                    byte.is_ascii_whitespace() || b"[]\"".contains(&byte)
                })?;
                return Ok(Token::Word);
            }
        }
    }
}

/// The values that the nodes have for one of `NAME_KEYS`.
#[derive(Default)]
struct Naming {
    names: Interner,
    /// For each node that has a name, the node's index and the name's index in `names`.
    named: Vec<(u32, u32)>,
}

impl Naming {
    /// The names in the order of the nodes, if every one of the `nodes` has a distinct name.
    fn of_all(mut self, nodes: usize) -> Option<Strings> {
        (self.names.len() == nodes).then(|| {
            let mut names = Strings::default();
            self.named.sort_unstable();
            self.named.iter().for_each(|&(_, name)| names.push(self.names.get(name)));
            names
        })
    }
}

struct Parser<'a> {
    vertices: DeclaredVertices<'a>,
    namings: [Naming; 2],
    graphs: GraphPicker<'a>,
    options: &'a ReadOptions,
    /// The attributes of the current edge that may be its length, each as its rank, key and value.
    numbers: Vec<(usize, Vec<u8>, Vec<u8>)>,
    /// The key that holds the lengths: the best-ranked key of the first edge that has any
    /// candidate.
    length_key: Option<Vec<u8>>,
    /// The graph that is read has `directed 1`.
    is_directed: bool,
}

impl Parser<'_> {
    /// Adds a `node`, whose `values` are its id, label and name, or an `edge`, whose `values` start
    /// with its source and target.
    fn add(&mut self, is_node: bool, values: &[Option<Vec<u8>>; 3]) -> Result<(), Fault> {
        match (is_node, values) {
            (true, [id, names @ ..]) => {
                // A node without edges may lack an id, so one is made up for it.
                let made_up = || format!("node_{}", self.vertices.len() + 1).into_bytes();
                let index = self.vertices.list_once(&id.clone().unwrap_or_else(made_up))?;
                for (naming, name) in self.namings.iter_mut().zip(names) {
                    let name = name.as_deref().map(unescape).filter(|name| check_id(name).is_ok());
                    if let Some(name) = name {
                        naming.named.push((index, naming.names.intern(&name)));
                    }
                }
                Ok(())
            }
            (false, [Some(source), Some(target), _]) => {
                let numbers = std::mem::take(&mut self.numbers);
                self.length_key =
                    self.length_key.take().or_else(|| Some(numbers.iter().min()?.1.clone()));
                let length =
                    numbers.iter().find(|(_, key, _)| Some(key) == self.length_key.as_ref());
                self.vertices.edge([source, target], length.map_or(&[], |(_, _, value)| value))
            }
            (false, _) => Err("an edge lacks its `source` or its `target`".into()),
        }
    }

    fn parse(&mut self, cursor: &mut ByteCursor<'_>) -> Result<(), Fault> {
        let (mut key, mut value) = (Vec::new(), Vec::new());
        // `open` has the keys of the enclosing lists. `values` gathers the current node's or edge's
        // arguments for `add`.
        let (mut open, mut values) = (Vec::<&str>::new(), [None, None, None]);
        // The current graph's name, and whether it is the graph to read. That is decided at its
        // first node or edge.
        let (mut name, mut is_wanted) = (Vec::new(), None);
        let mut is_directed = false;
        loop {
            match (token(cursor, &mut key)?, &open[..]) {
                (Token::End, []) => return Ok(()),
                (Token::End, _) => return Err("the file is truncated: a list is still open".into()),
                (Token::Close, [.., last]) => {
                    if let ["graph"] | ["graph", "node" | "edge"] = open[..] {
                        let is_read = *is_wanted.get_or_insert_with(|| self.graphs.offer(&name));
                        match (*last, std::mem::take(&mut values)) {
                            ("graph", _) => {
                                self.is_directed |= std::mem::take(&mut is_directed) && is_read;
                                (name, is_wanted) = (Vec::new(), None);
                            }
                            (kind, values) if is_read => self.add(kind == "node", &values)?,
                            _ => self.numbers.clear(),
                        }
                    }
                    open.pop();
                    continue;
                }
                (Token::Word, _) => key.make_ascii_lowercase(),
                _ => return Err("found a bracket or a quoted text where a key should be".into()),
            }
            let slot = match (token(cursor, &mut value)?, &open[..], &key[..]) {
                (Token::Open, ..) if open.len() == MAX_DEPTH => return Err(Fault::too_deep()),
                (Token::Open, [], b"node" | b"edge") => {
                    return Err("a node or an edge is outside the graph's brackets".into());
                }
                (Token::Open, ..) => {
                    let known =
                        ["graph", "node", "edge"].into_iter().find(|list| list.as_bytes() == key);
                    open.push(known.unwrap_or_default());
                    continue;
                }
                (Token::End, ..) => return Err("the file is truncated: a key has no value".into()),
                (Token::Close, ..) => return Err(format!("{} has no value", excerpt(&key)).into()),
                (_, ["graph"], b"name" | b"label") => {
                    name.clone_from(&value);
                    continue;
                }
                (_, ["graph"], b"directed") => {
                    is_directed = whole_number(&value).is_some_and(|flag| flag != 0);
                    continue;
                }
                (_, ["graph", "node"], b"id") | (_, ["graph", "edge"], b"source") => 0,
                (_, ["graph", "node"], b"label") | (_, ["graph", "edge"], b"target") => 1,
                (_, ["graph", "node"], b"name") if values[2].is_none() => 2,
                (_, ["graph", "edge"], _) if self.options.wants_lengths() => {
                    let rank = rank_as_length(&key, self.options.lengths_column.as_deref());
                    self.numbers.extend(rank.map(|rank| (rank, key.clone(), value.clone())));
                    continue;
                }
                _ => continue,
            };
            let number = whole_number(&value).filter(|_| key != b"label" && key != b"name");
            let value = number.map_or_else(|| value.clone(), |number| number.to_string().into());
            if values[slot].replace(value).is_some() {
                return Err(format!("the key {} comes twice in one list", excerpt(&key)).into());
            }
        }
    }
}

/// The entities of ISO 8859-1, from U+00A0 on.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg \
    macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 \
    iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave \
    Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc \
    Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc \
    euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

/// Decodes the entities with which GML writes `"`, `&` and characters outside ASCII. An unknown
/// entity is kept as it is.
fn unescape(label: &[u8]) -> Vec<u8> {
    let entity =
        |name: &str| match LATIN_1.split(' ').zip('\u{a0}'..).find(|&(entity, _)| entity == name) {
            Some((_, letter)) => Some(letter.to_string()),
            None => Some(quick_xml::escape::unescape(&format!("&{name};")).ok()?.into_owned()),
        };
    let after_mark = |piece: &str| {
        let known = piece.split_once(';').and_then(|(name, rest)| Some(entity(name)? + rest));
        known.unwrap_or_else(|| format!("&{piece}"))
    };
    match decode(label).split_once('&') {
        Some((start, rest)) => {
            (start.to_owned() + &String::from_iter(rest.split('&').map(after_mark))).into()
        }
        None => label.to_vec(),
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let (vertices, options) = (DeclaredVertices::new(keys, context), context.options);
    let mut parser = Parser {
        vertices,
        namings: Default::default(),
        graphs: GraphPicker::new("graph", options),
        options,
        numbers: Vec::new(),
        length_key: None,
        is_directed: false,
    };
    let name = text.name.clone();
    ByteCursor::parse_text(&mut text, LineStart::START, |cursor| parser.parse(cursor))?;
    let notices = parser.graphs.finish().map_err(|message| text.error(None, message))?;
    if let Some(fault) = parser.vertices.unlisted() {
        return Err(text.error(None, fault));
    }
    let nodes = parser.vertices.len();
    let mut namings = parser.namings.into_iter().zip(NAME_KEYS);
    let (names, key) = namings.find_map(|(naming, key)| Some((naming.of_all(nodes)?, key))).unzip();
    let facts = parser.vertices.finish(names).map_err(|fault| fault.at(&name, 1))?;
    Ok(Facts {
        details: vec![format!("vertices named by {}", key.unwrap_or("id"))],
        notices,
        is_undirected: !parser.is_directed,
        ..facts
    })
}
