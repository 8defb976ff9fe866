//! The options that override what kspine would detect about a file, and their table of settings.

use encoding_rs::Encoding;
use serde_json::{Map, Value, json};

use super::format::Format;
use crate::base::error::{Error, Result};
use crate::base::setting::{Settings, Takes, settings, switch};

/// How to read a graph file where its content does not say. The default detects everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// The file to read inside an archive.
    pub member: Option<String>,
    /// One of several trees, graphs or sheets in a file, by its name or its position counted from
    /// 1. The default is the first.
    pub graph: Option<String>,
    /// A table's two columns have separate ids, so that order 1 is not item 1. Each id then starts
    /// with its column's name and a colon.
    pub bipartite: bool,
    /// A table's two id columns, each by its header name or its position counted from 1. For a
    /// table with [paths](Format::Paths) in one column, both name that column.
    pub columns: Option<[String; 2]>,
    /// Whether a table's first row is a header.
    pub header: Option<bool>,
    /// The byte between a table's fields. A space stands for any run of blanks.
    pub delimiter: Option<u8>,
    /// The text encoding, by a label such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// Keeps ids as text even if all are numbers, so that `01` and `1` are two vertices.
    pub text_ids: bool,
    /// The value that stands for no vertex, such as `0` or `NA`. A row with this value in one end
    /// is a vertex without an edge.
    pub none: Option<String>,
    /// Whether a `#` in a table starts a comment, where it could also be part of an id.
    pub comments: Option<bool>,
    /// Keeps the apostrophe of a cell such as `'=1+1`. By default it is removed, since kspine's CSV
    /// files add it so that a spreadsheet does not take the cell for a formula.
    pub raw_ids: bool,
    /// Reads the lengths of the edges, by which [`Spanning::None`](crate::Spanning::None) measures
    /// paths. `Spanning::None` then becomes the default.
    pub lengths: bool,
    /// The column or the attribute that has the lengths, by its name or its position counted from
    /// 1. Setting it implies `lengths`.
    pub lengths_column: Option<String>,
}

impl ReadOptions {
    /// Sets a field from text, by its name, such as `header` to `false`.
    ///
    /// # Errors
    /// If there is no such field, or the text is no value for it.
    pub fn set(&mut self, key: &str, text: &str) -> Result<()> {
        Settings::set(self, key, text)
    }

    pub(crate) fn parse_columns(text: &str) -> Result<[String; 2]> {
        match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [a, b] if !a.is_empty() && !b.is_empty() && a != b => Ok([a.to_owned(), b.to_owned()]),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not two different columns, such as `from,to` or `2,3`"
            ))),
        }
    }

    /// Parses two columns, or the single column of a table of paths, which is then returned twice.
    fn parse_one_or_two(text: &str) -> Result<[String; 2]> {
        let is_one = !text.contains(',') && !text.trim().is_empty();
        if is_one {
            Ok([text.trim().into(), text.trim().into()])
        } else {
            Self::parse_columns(text)
        }
    }

    pub(crate) fn parse_encoding(label: &str) -> Result<&'static Encoding> {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::Invalid(format!(
                "unknown encoding {label:?}; use a label such as utf-8, windows-1252 or shift_jis"
            ))
        })
    }

    pub(crate) fn wants_lengths(&self) -> bool {
        self.lengths || self.lengths_column.is_some()
    }

    /// Whether any option is set that only makes sense for a table.
    pub(crate) fn describes_table(&self) -> bool {
        self.columns.is_some()
            || self.header.is_some()
            || self.delimiter.is_some()
            || self.bipartite
    }

    /// The options for reading the CSV to which a workbook, a typed table or JSON was converted.
    /// `header` tells whether that CSV has a header, if the original format settles the question.
    pub(crate) fn for_cells(&self, header: Option<bool>) -> Self {
        let (delimiter, comments, header) = (Some(b','), Some(false), header.or(self.header));
        Self { delimiter, comments, header, raw_ids: true, encoding: None, ..self.clone() }
    }

    /// The options that are set, by their config keys.
    pub(crate) fn overrides(&self) -> Map<String, Value> {
        let Self { format, member, columns, header, delimiter, encoding, .. } = self;
        let all = [
            ("format", json!(format.map(|format| format.to_string()))),
            ("member", json!(member)),
            ("graph", json!(self.graph)),
            ("bipartite", json!(self.bipartite.then_some(true))),
            ("columns", json!(columns)),
            ("header", json!(header)),
            ("delimiter", json!(delimiter.map(char::from))),
            ("encoding", json!(encoding)),
            ("text_ids", json!(self.text_ids.then_some(true))),
            ("raw_ids", json!(self.raw_ids.then_some(true))),
            ("none", json!(self.none)),
            ("comments", json!(self.comments)),
            ("lengths", json!(self.lengths.then_some(true))),
            ("lengths_column", json!(self.lengths_column)),
        ];
        all.into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.to_owned(), value))
            .collect()
    }
}

fn parse_delimiter(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => Ok(byte),
        _ => Err(Error::Invalid(format!(
            "{text:?} is not a delimiter; give one punctuation mark, `tab` or `space`"
        ))),
    }
}

settings!(ReadOptions, |text| {
    /// mtx, edges, csv, tsv, snap, parquet, xlsx, npy, npz, json, konect, metis, dimacs, pace,
    /// graphml, gexf, gml, dot, pajek, epanet, newick, nexus, ncbi, ott, swc, adjacency, paths or
    /// list [default: by content]
    "format", Takes::Text("NAME"), format = Some(text.parse()?);
    /// The file to read inside an archive
    "member", Takes::Text("NAME"), member = Some(text.into());
    /// One of several trees, graphs or sheets in a file, by position from 1 or by name
    "graph", Takes::Text("N|NAME"), graph = Some(text.into());
    /// A table's two columns have separate ids, so that order 1 is not item 1
    "bipartite", Takes::Switch, bipartite = switch(text)?;
    /// A table's two id columns, by name or by position from 1; or its one column of paths
    "columns", Takes::Columns, columns = Some(Self::parse_one_or_two(text)?);
    /// A table's first row is a header
    "header", Takes::Either("A table's first row is an edge"), header = Some(switch(text)?);
    /// What stands for no vertex in a table, such as 0 or NA
    "none", Takes::Text("VALUE"), none = Some(text.into());
    /// In a table, a # at the start of a line or after a blank starts a comment
    "comments", Takes::Either("A table's ids may start with # or have it after a blank"),
        comments = Some(switch(text)?);
    /// What separates a table's fields: a punctuation mark, `tab` or `space`
    "delimiter", Takes::Text("CHAR"), delimiter = Some(parse_delimiter(text)?);
    /// The text encoding, such as windows-1251 [default: UTF-8, UTF-16 or else windows-1252]
    "encoding", Takes::Text("LABEL"), encoding = Some(Self::parse_encoding(text)?.name().into());
    /// Keep ids as text even if all are numbers, so that 01 and 1 differ
    "text_ids", Takes::Switch, text_ids = switch(text)?;
    /// Measure paths by the file's own lengths or weights, and by default search without a tree
    "lengths", Takes::Switch, lengths = switch(text)?;
    /// The column or the attribute that has the lengths, by name or by position from 1
    "lengths_column", Takes::Text("NAME"), lengths_column = Some(text.into());
    /// Write and read ids in CSV as they are, with no apostrophe before what could be a formula
    "raw_ids", Takes::Switch, raw_ids = switch(text)?;
});
