//! The choices that override detection.

use std::fmt;
use std::str::FromStr;

use encoding_rs::Encoding;
use serde_json::{Map, Value, json};

use crate::base::error::{Error, Result};
use crate::base::words::unknown;

/// A family of graph files. Parses from the names that `--format` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market coordinate files.
    MatrixMarket,
    /// An edge a row: SNAP, Network Repository's `.edges`, CSV and TSV.
    Table,
    /// KONECT's `out.*` files.
    Konect,
    /// METIS adjacency lists.
    Metis,
    /// DIMACS and PACE files, with a `p` line.
    Dimacs,
    /// A Newick tree.
    Newick,
    /// The NCBI taxonomy's `nodes.dmp`.
    Ncbi,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// A Pajek network.
    Pajek,
    /// The tree of a NEXUS file.
    Nexus,
    /// A neuron's skeleton in SWC.
    Swc,
    /// A water network in EPANET's `.inp` format.
    Epanet,
    /// The Open Tree of Life's `taxonomy.tsv`.
    OpenTree,
    /// A vertex and then its neighbours on each line.
    Adjacency,
    /// A path from the top of a hierarchy on each line.
    Paths,
}

/// Every name of every format, the main one first.
const NAMES: [(&str, Format); 29] = [
    ("mtx", Format::MatrixMarket),
    ("matrix-market", Format::MatrixMarket),
    ("table", Format::Table),
    ("edges", Format::Table),
    ("edgelist", Format::Table),
    ("snap", Format::Table),
    ("csv", Format::Table),
    ("tsv", Format::Table),
    ("konect", Format::Konect),
    ("metis", Format::Metis),
    ("dimacs", Format::Dimacs),
    ("pace", Format::Dimacs),
    ("newick", Format::Newick),
    ("ncbi", Format::Ncbi),
    ("dmp", Format::Ncbi),
    ("graphml", Format::GraphMl),
    ("gml", Format::Gml),
    ("pajek", Format::Pajek),
    ("net", Format::Pajek),
    ("nexus", Format::Nexus),
    ("swc", Format::Swc),
    ("epanet", Format::Epanet),
    ("inp", Format::Epanet),
    ("ott", Format::OpenTree),
    ("opentree", Format::OpenTree),
    ("adjacency", Format::Adjacency),
    ("adjlist", Format::Adjacency),
    ("paths", Format::Paths),
    ("lineages", Format::Paths),
];

impl Format {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::MatrixMarket => "Matrix Market",
            Self::Table => "edge table",
            Self::Konect => "KONECT",
            Self::Metis => "METIS",
            Self::Dimacs => "DIMACS or PACE",
            Self::Newick => "Newick",
            Self::Ncbi => "NCBI nodes.dmp",
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::Pajek => "Pajek",
            Self::Nexus => "NEXUS",
            Self::Swc => "SWC",
            Self::Epanet => "EPANET",
            Self::OpenTree => "Open Tree taxonomy",
            Self::Adjacency => "adjacency lists",
            Self::Paths => "paths",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES.iter().find(|(_, format)| format == self).map_or("", |(name, _)| name))
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let error = || Error::Invalid(unknown("format", name, &NAMES.map(|(known, _)| known)));
        found.map(|(_, format)| *format).ok_or_else(error)
    }
}

/// How to read a graph file where its content does not say. The default detects everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// The file to read inside an archive.
    pub member: Option<String>,
    /// A table's two id columns, each by its header name or its position counted from 1.
    pub columns: Option<[String; 2]>,
    /// Whether a table's first row is a header.
    pub header: Option<bool>,
    /// The byte between a table's fields. A space stands for any run of blanks.
    pub delimiter: Option<u8>,
    /// The text encoding, by a label such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// Keeps ids as text even if all are numbers, so that `01` and `1` are two vertices.
    pub text_ids: bool,
    /// What stands for no vertex, such as `0` or `NA`. A row with one such end is a lone vertex.
    pub none: Option<String>,
    /// Whether a `#` that could be part of an id in a table starts a comment.
    pub comments: Option<bool>,
    /// Keeps the apostrophe of a cell such as `'=1+1`, which kspine's own CSV files have so that
    /// a spreadsheet takes it for text.
    pub raw_ids: bool,
}

impl ReadOptions {
    pub(crate) fn parse_columns(text: &str) -> Result<[String; 2]> {
        match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [a, b] if !a.is_empty() && !b.is_empty() && a != b => Ok([a.to_owned(), b.to_owned()]),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not two different columns, such as `from,to` or `2,3`"
            ))),
        }
    }

    pub(crate) fn parse_delimiter(text: &str) -> Result<u8> {
        match text.as_bytes() {
            b"tab" | b"\\t" => Ok(b'\t'),
            b"space" => Ok(b' '),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => Ok(byte),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not a delimiter; give one punctuation mark, `tab` or `space`"
            ))),
        }
    }

    pub(crate) fn parse_encoding(label: &str) -> Result<&'static Encoding> {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::Invalid(format!(
                "unknown encoding {label:?}; use a label such as utf-8, windows-1252 or shift_jis"
            ))
        })
    }

    /// Whether any option is set that only makes sense for a table.
    pub(crate) fn describes_table(&self) -> bool {
        self.columns.is_some() || self.header.is_some() || self.delimiter.is_some()
    }

    /// The options that are set, by their config keys.
    pub(crate) fn overrides(&self) -> Map<String, Value> {
        let Self { format, member, columns, header, delimiter, encoding, .. } = self;
        let all = [
            ("format", json!(format.map(|format| format.to_string()))),
            ("member", json!(member)),
            ("columns", json!(columns)),
            ("header", json!(header)),
            ("delimiter", json!(delimiter.map(char::from))),
            ("encoding", json!(encoding)),
            ("text_ids", json!(self.text_ids.then_some(true))),
            ("raw_ids", json!(self.raw_ids.then_some(true))),
            ("none", json!(self.none)),
            ("comments", json!(self.comments)),
        ];
        all.into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.to_owned(), value))
            .collect()
    }
}
