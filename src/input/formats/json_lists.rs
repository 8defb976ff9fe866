//! Reads JSON as a stream. Each list of records in it is converted to a CSV table, and so are the
//! objects of JSON Lines.

use std::cell::Cell;
use std::io::{self, Read};
use std::path::Path;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::base::error::Result;
use crate::input::bytes::{Fault, LineStart, Stream, Text};
use crate::input::format::Format;
use crate::input::sheets::{MOST_COLUMNS, Spool, spelled_real};

pub const LINKS: [&str; 4] = ["links", "edges", "arcs", "relationships"];
pub const NODES: [&str; 2] = ["nodes", "vertices"];
/// The keys of nested objects whose fields are treated as fields of the enclosing record.
const WRAPPERS: [&str; 3] = ["data", "attributes", "properties"];
/// The limit on the bytes of one record. It is also how many bytes of a list's first records are
/// buffered, whose keys become the table's columns.
const MOST_BYTES: usize = 2 << 20;

/// A JSON value as the text of a cell. Arrays are kept, since NetworkX allows a tuple as an id. An
/// object becomes its `id`, since d3 puts a whole node in the place of its id.
fn spelled(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(real) if real.is_f64() => {
            real.as_f64().filter(|real| real.abs() != INFINITY).map_or(String::new(), spelled_real)
        }
        Value::Array(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(spelled)).join(", "))
        }
        Value::Object(fields) => fields.get("id").map_or(String::new(), spelled),
        other => other.to_string(),
    }
}

pub struct List {
    pub name: String,
    /// The file has several arrays of this name, and the list holds the records of them all.
    pub is_repeated: bool,
    /// The records are arrays, so the columns have no names.
    pub is_positional: bool,
    pub has_arrays: bool,
    /// Some record has `"directed": false`.
    pub is_undirected: bool,
    pub columns: Vec<String>,
    /// The first rows and their size in bytes, while new keys may still add columns. It is `None`
    /// once the columns are fixed.
    early: Option<(Vec<Vec<String>>, usize)>,
    spool: Spool,
}

impl List {
    fn add(&mut self, record: Value) -> Result<(), Fault> {
        let mut fields: Map<_, _> = match record {
            Value::Object(fields) => fields,
            Value::Array(items) => {
                self.is_positional = true;
                (1..).map(|at: u32| at.to_string()).zip(items).collect()
            }
            id => [("id".to_owned(), id)].into_iter().collect(),
        };
        for wrapper in WRAPPERS {
            if let Some(Value::Object(inner)) = fields.get_mut(wrapper) {
                let inner = std::mem::take(inner);
                for (key, value) in inner {
                    fields.entry(key).or_insert(value);
                }
            }
        }
        self.is_undirected |= fields.get("directed") == Some(&Value::Bool(false));
        self.has_arrays |= fields.values().any(Value::is_array);
        for key in fields.keys().filter(|_| self.early.is_some()).take(MOST_COLUMNS) {
            let is_new = self.columns.len() < MOST_COLUMNS && !self.columns.contains(key);
            if is_new {
                self.columns.push(key.clone());
            }
        }
        let cell = |key| fields.get(key).map_or(String::new(), spelled);
        let row: Vec<_> = self.columns.iter().map(cell).collect();
        let Some((rows, bytes)) = &mut self.early else {
            return Ok(self.spool.row(row.iter().map(String::as_str))?);
        };
        *bytes += 24 + row.iter().map(|cell| 24 + cell.len()).sum::<usize>();
        rows.push(row);
        if *bytes > MOST_BYTES { Ok(self.fix_columns()?) } else { Ok(()) }
    }

    fn fix_columns(&mut self) -> Result<()> {
        let Some((rows, _)) = self.early.take() else { return Ok(()) };
        let header = (!self.is_positional).then_some(&self.columns);
        header.into_iter().chain(&rows).try_for_each(|row| {
            self.spool.row((0..self.columns.len()).map(|at| row.get(at).map_or("", String::as_str)))
        })
    }

    /// The list as the text of a CSV file. `name` is the name of the JSON file.
    pub fn into_text(mut self, name: &str) -> Result<Text<'static>> {
        self.fix_columns()?;
        self.spool.into_text(name, Format::Json)
    }

    pub fn rows(mut self) -> Result<impl Iterator<Item = Result<csv::ByteRecord, Fault>>> {
        self.fix_columns()?;
        let mut reader = csv::ReaderBuilder::new();
        let rows = reader.has_headers(!self.is_positional).from_reader(self.spool.into_stream()?);
        Ok(rows.into_byte_records().map(|row| row.map_err(|error| io::Error::from(error).into())))
    }
}

pub struct Document<'a> {
    /// The lists found so far. The list with an empty name holds the records at the top level.
    pub lists: Vec<List>,
    scratch: &'a Path,
    /// The bytes read since the last record ended, which `PatchedJson` counts.
    bytes: &'a Cell<usize>,
    /// How many top-level values have been read. JSON Lines has one on each line.
    pub tops: u64,
    /// The fields of the top-level object being read.
    top_fields: Map<String, Value>,
    /// The depth and the value of the outermost key `directed` outside the records.
    pub directed: Option<(usize, bool)>,
    /// Some record lists `children`.
    pub has_children: bool,
    failure: Option<Fault>,
}

impl<'a> Document<'a> {
    /// Reads all of `text`. `bytes` is a counter that the document and its reader share.
    pub fn read(text: &mut Text<'_>, scratch: &'a Path, bytes: &'a Cell<usize>) -> Result<Self> {
        let (lists, tops, top_fields, directed, has_children, failure) = Default::default();
        let mut document =
            Self { lists, scratch, bytes, tops, top_fields, directed, has_children, failure };
        parse(text, &mut document).map(|()| document)
    }

    fn add(&mut self, name: &str, record: Value) -> Result<(), Fault> {
        self.bytes.set(0);
        let is_part = [LINKS[0], NODES[0], ""].contains(&name);
        let is_record = record.is_object() || record.is_array();
        self.has_children |=
            name == "children" || record.get("children").is_some_and(Value::is_array);
        if name != "children"
            && self.position(name).is_none()
            && (is_part || (is_record && self.lists.len() < 8))
        {
            let (name, spool, early) =
                (name.into(), Spool::new(self.scratch), Some(<_>::default()));
            let (is_repeated, is_positional, has_arrays, is_undirected, columns) =
                Default::default();
            self.lists.push(List {
                name,
                is_repeated,
                is_positional,
                has_arrays,
                is_undirected,
                columns,
                early,
                spool,
            });
        }
        self.position(name).map_or(Ok(()), |at| self.lists[at].add(record))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.lists.iter().position(|list| list.name == name)
    }

    pub fn take(&mut self, name: &str) -> Option<List> {
        self.position(name).map(|at| self.lists.remove(at))
    }
}

/// Deserialises one value, and adds the records of any array in it to the document. A scalar is
/// returned, and an array or an object gives null.
struct ValueSeed<'d, 'a> {
    document: &'d mut Document<'a>,
    /// The key that has this value, which is empty at the top level.
    key: &'d str,
    /// How many objects enclose the value.
    depth: usize,
}

impl<'de> DeserializeSeed<'de> for ValueSeed<'_, '_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, source: D) -> Result<Value, D::Error> {
        self.document.bytes.set(0);
        source.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($visit:ident: $kind:ty),*) => {
        $(fn $visit<E>(self, scalar: $kind) -> Result<Value, E> { Ok(scalar.into()) })*
    };
}

impl<'de> Visitor<'de> for ValueSeed<'_, '_> {
    type Value = Value;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("any value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let Self { document, key: name, .. } = self;
        let name = [&LINKS[..], &NODES]
            .iter()
            .find(|synonyms| synonyms.contains(&name))
            .map_or(name, |synonyms| synonyms[0]);
        let earlier = document.position(name).filter(|_| !name.is_empty());
        while document.failure.is_none()
            && let Some(record) = items.next_element()?
        {
            if let Some(at) = earlier {
                document.lists[at].is_repeated = true;
            }
            document.failure = document.add(name, record).err();
        }
        document.failure.as_ref().map_or(Ok(Value::Null), |_| Err(de::Error::custom("")))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Value, A::Error> {
        let Self { document, depth, .. } = self;
        while let Some(key) = fields.next_key::<String>()? {
            let value =
                fields.next_value_seed(ValueSeed { document, key: &key, depth: depth + 1 })?;
            if let ("directed", Some(is_directed)) = (&*key, value.as_bool())
                && document.directed.is_none_or(|(outermost, _)| depth < outermost)
            {
                document.directed = Some((depth, is_directed));
            }
            if depth == 0 && document.top_fields.len() < MOST_COLUMNS {
                document.top_fields.insert(key, value);
            }
        }
        Ok(Value::Null)
    }
}

/// The words that Python writes but JSON does not allow, each with a valid replacement of the same
/// length.
const STAND_INS: [[&[u8]; 2]; 2] = [[b"NaN", b"\"\" "], [b"Infinity", b"9e300   "]];
const INFINITY: f64 = 9e300;

/// A reader that replaces the words of `STAND_INS` outside strings. It reports the end of the text
/// early if a record grows past `MOST_BYTES`.
struct PatchedJson<'a> {
    stream: Stream<'a>,
    bytes: &'a Cell<usize>,
    is_quoted: bool,
    is_escaped: bool,
    /// While a word is being replaced, the remaining bytes of the word and of its replacement.
    word: [&'static [u8]; 2],
}

impl Read for PatchedJson<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = if self.bytes.get() > MOST_BYTES { 0 } else { self.stream.read(buffer)? };
        self.bytes.set(self.bytes.get() + length);
        for byte in &mut buffer[..length] {
            if self.word[0].is_empty() && !self.is_quoted {
                self.word =
                    STAND_INS.into_iter().find(|[word, _]| word[0] == *byte).unwrap_or_default();
            }
            if let [[expected, rest @ ..], [stand_in, others @ ..]] = self.word {
                (*byte, self.word) = (if byte == expected { *stand_in } else { 0 }, [rest, others]);
            } else {
                self.is_quoted ^= *byte == b'"' && !self.is_escaped;
                self.is_escaped = *byte == b'\\' && !self.is_escaped;
            }
        }
        Ok(length)
    }
}

fn parse(text: &mut Text<'_>, document: &mut Document<'_>) -> Result<()> {
    let (stream, (is_quoted, is_escaped, word)) = (text.body(LineStart::START), Default::default());
    let stream = PatchedJson { stream, bytes: document.bytes, is_quoted, is_escaped, word };
    let mut source = serde_json::Deserializer::from_reader(io::BufReader::new(stream));
    let mut parse = || loop {
        match source.end() {
            Err(error) if error.is_syntax() => {
                ValueSeed { document, key: "", depth: 0 }.deserialize(&mut source)?
            }
            ended => return ended,
        };
        let fields = std::mem::take(&mut document.top_fields);
        document.tops += 1;
        if !fields.is_empty()
            && let Err(fault) = document.add("", fields.into())
        {
            document.failure = Some(fault);
            return Err(de::Error::custom(""));
        }
    };
    let (line, error) =
        parse().map_or_else(|error| (error.line() as u64, Some(error)), |()| (0, None));
    let fault = match (document.failure.take(), error) {
        (Some(fault), _) => fault,
        _ if document.bytes.get() > MOST_BYTES => {
            format!("a record is longer than the limit of {} MiB", MOST_BYTES >> 20).into()
        }
        (None, None) => return Ok(()),
        (None, Some(error)) if error.is_io() => Fault::Read(error.into()),
        (None, Some(error)) => {
            let cause = if error.is_eof() { "truncated" } else { "damaged" };
            let reason = error.to_string().replace(&format!(" at line {line} "), " at ");
            format!("the JSON is {cause}: {reason}").into()
        }
    };
    Err(fault.at(&text.name, (line > 0).then_some(line)))
}
