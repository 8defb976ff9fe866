//! The catalog of formats. Each entry has a format's names, the tests that recognise it, its
//! reader, and what its files can hold.

use std::fmt;
use std::str::FromStr;

use super::{
    adjacency, dimacs, dot, epanet, gexf, gml, graphml, json, konect, list, metis, mtx, newick,
    nexus, pajek, paths, swc, taxonomy, xml,
};
use crate::base::error::{Error, Result};
use crate::base::words::unknown;
use crate::input::bytes::{Text, is_json};
use crate::input::context::{Facts, ReadContext};
use crate::input::format::Format;
use crate::input::ids::Keys;
use crate::input::likelihood::Likelihood;
use crate::input::tables::{is_dump, read_table};

/// The kinds of evidence by which a format is recognised, the surest first. If several formats show
/// the same kind, the first in the catalog wins.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    /// The file is XML or JSON. No other format's reader accepts such a file.
    Syntax,
    /// A keyword near the start.
    Banner,
    /// The shape of the lines. If the user gives an option that only tables have, this kind and the
    /// kinds below it are not tested.
    Shape,
    /// A first line of counts that match the lines after it.
    Counts,
    /// Only patterns in the ids themselves.
    Ids,
}

/// Whether a format has lengths for its edges, and where.
#[derive(Clone, Copy, PartialEq)]
pub enum Lengths {
    None,
    /// In one place that the format prescribes.
    Fixed,
    /// In a column or an attribute, which the user may choose.
    Named,
}

type Test = fn(&Text<'_>) -> Result<bool>;
type Reader = fn(Text<'_>, &Keys, &ReadContext<'_>) -> Result<Facts>;

/// The keys of the options that say how rows are laid out.
pub const LAYOUT_OPTIONS: [&str; 5] = ["columns", "header", "delimiter", "none", "comments"];

pub struct FormatEntry {
    pub format: Format,
    /// What `--format` takes, the main name first.
    names: &'static [&'static str],
    pub title: &'static str,
    pub signs: &'static [(Sign, Test)],
    /// The reader for the format's text. A binary format has none, and `Item` recognises it by its
    /// magic bytes.
    pub read: Option<Reader>,
    /// The format has rows and columns, may come in parts, and accepts `--bipartite`.
    pub is_table: bool,
    /// The options among [`LAYOUT_OPTIONS`] that the format's reader obeys.
    pub options: &'static [&'static str],
    pub lengths: Lengths,
    /// A file may hold several graphs, trees or sheets.
    pub may_hold_several: bool,
    /// The number of the first vertex, for a format that declares how many vertices there are.
    pub first_vertex: u64,
    /// How likely an archive's member in this format is to be the graph.
    pub in_archive: Likelihood,
}

const USUAL: FormatEntry = FormatEntry {
    format: Format::Table,
    names: &[],
    title: "",
    signs: &[],
    read: None,
    is_table: false,
    options: &[],
    lengths: Lengths::None,
    may_hold_several: false,
    first_vertex: 1,
    in_archive: Likelihood::Likely,
};

pub static CATALOG: [FormatEntry; 24] = [
    FormatEntry {
        format: Format::MatrixMarket,
        names: &["mtx", "matrix-market"],
        title: "Matrix Market",
        signs: &[
            (Sign::Banner, mtx::is_marked),
            (Sign::Counts, |text| Ok(mtx::lacks_banner(text))),
        ],
        read: Some(mtx::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    FormatEntry {
        format: Format::Table,
        names: &["table", "edges", "edgelist", "snap", "csv", "tsv"],
        title: "edge table",
        options: &LAYOUT_OPTIONS,
        read: Some(read_table),
        is_table: true,
        lengths: Lengths::Named,
        in_archive: Likelihood::Possible,
        ..USUAL
    },
    FormatEntry {
        format: Format::GraphMl,
        names: &["graphml"],
        title: "GraphML",
        signs: &[(Sign::Syntax, |text| Ok(xml::has_root(text, "graphml")))],
        read: Some(graphml::read),
        lengths: Lengths::Named,
        may_hold_several: true,
        ..USUAL
    },
    FormatEntry {
        format: Format::Gexf,
        names: &["gexf"],
        title: "GEXF",
        signs: &[(Sign::Syntax, |text| Ok(xml::has_root(text, "gexf")))],
        read: Some(gexf::read),
        lengths: Lengths::Named,
        in_archive: Likelihood::Secondary,
        ..USUAL
    },
    FormatEntry {
        format: Format::Json,
        names: &["json"],
        title: "JSON",
        options: &["columns", "none"],
        signs: &[(Sign::Syntax, |text| Ok(is_json(text)))],
        read: Some(json::read),
        is_table: true,
        lengths: Lengths::Named,
        in_archive: Likelihood::Remote,
        ..USUAL
    },
    FormatEntry {
        format: Format::Dot,
        names: &["dot", "gv"],
        title: "DOT",
        signs: &[(Sign::Banner, |text| Ok(dot::is_marked(text)))],
        read: Some(dot::read),
        lengths: Lengths::Named,
        may_hold_several: true,
        in_archive: Likelihood::Secondary,
        ..USUAL
    },
    FormatEntry {
        format: Format::Konect,
        names: &["konect"],
        title: "KONECT",
        signs: &[(Sign::Banner, |text| Ok(konect::is_marked(text)))],
        read: Some(konect::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    FormatEntry {
        format: Format::Nexus,
        names: &["nexus"],
        title: "NEXUS",
        signs: &[(Sign::Banner, |text| Ok(nexus::is_marked(text)))],
        read: Some(nexus::read),
        may_hold_several: true,
        ..USUAL
    },
    FormatEntry {
        format: Format::Pajek,
        names: &["pajek", "net"],
        title: "Pajek",
        signs: &[(Sign::Banner, |text| Ok(pajek::is_marked(text)))],
        read: Some(pajek::read),
        may_hold_several: true,
        ..USUAL
    },
    FormatEntry {
        format: Format::Gml,
        names: &["gml"],
        title: "GML",
        signs: &[(Sign::Banner, |text| Ok(gml::is_marked(text)))],
        read: Some(gml::read),
        lengths: Lengths::Named,
        may_hold_several: true,
        ..USUAL
    },
    FormatEntry {
        format: Format::Epanet,
        names: &["epanet", "inp"],
        title: "EPANET",
        signs: &[(Sign::Banner, |text| Ok(epanet::is_marked(text)))],
        read: Some(epanet::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    FormatEntry {
        format: Format::Dimacs,
        names: &["dimacs", "pace"],
        title: "DIMACS or PACE",
        signs: &[(Sign::Shape, |text| Ok(dimacs::is_marked(text)))],
        read: Some(dimacs::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    FormatEntry {
        format: Format::OpenTree,
        names: &["ott", "opentree"],
        title: "Open Tree taxonomy",
        options: &["none"],
        signs: &[(Sign::Shape, |text| Ok(taxonomy::is_open_tree(text)))],
        read: Some(taxonomy::read),
        in_archive: Likelihood::Certain,
        ..USUAL
    },
    FormatEntry {
        format: Format::Ncbi,
        names: &["ncbi", "dmp"],
        title: "NCBI nodes.dmp",
        options: &["none"],
        signs: &[(Sign::Shape, |text| Ok(is_dump(text)))],
        read: Some(taxonomy::read),
        ..USUAL
    },
    FormatEntry {
        format: Format::Newick,
        names: &["newick"],
        title: "Newick",
        signs: &[(Sign::Shape, |text| Ok(newick::is_marked(text)))],
        read: Some(newick::read),
        may_hold_several: true,
        ..USUAL
    },
    FormatEntry {
        format: Format::Swc,
        names: &["swc"],
        title: "SWC",
        options: &["none"],
        signs: &[(Sign::Shape, |text| Ok(swc::is_marked(text)))],
        read: Some(swc::read),
        ..USUAL
    },
    FormatEntry {
        format: Format::Metis,
        names: &["metis"],
        title: "METIS",
        signs: &[(Sign::Counts, metis::fits)],
        read: Some(metis::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    FormatEntry {
        format: Format::Paths,
        names: &["paths", "lineages"],
        title: "paths",
        options: &["columns", "header", "delimiter"],
        signs: &[(Sign::Ids, |text| Ok(paths::is_marked(text)))],
        read: Some(paths::read),
        in_archive: Likelihood::Possible,
        ..USUAL
    },
    FormatEntry {
        format: Format::Adjacency,
        names: &["adjacency", "adjlist"],
        title: "adjacency lists",
        options: &["header", "delimiter", "none"],
        signs: &[(Sign::Ids, |text| Ok(adjacency::is_marked(text)))],
        read: Some(adjacency::read),
        ..USUAL
    },
    FormatEntry {
        format: Format::List,
        names: &["list"],
        title: "a list",
        options: &["header"],
        read: Some(list::read),
        ..USUAL
    },
    FormatEntry {
        format: Format::Parquet,
        names: &["parquet"],
        title: "Parquet",
        options: &["columns", "none"],
        is_table: true,
        lengths: Lengths::Named,
        ..USUAL
    },
    FormatEntry {
        format: Format::Xlsx,
        names: &["xlsx"],
        title: "an Excel sheet",
        options: &["columns", "header", "none"],
        is_table: true,
        lengths: Lengths::Named,
        may_hold_several: true,
        in_archive: Likelihood::Possible,
        ..USUAL
    },
    FormatEntry {
        format: Format::Npy,
        names: &["npy"],
        title: "a NumPy array",
        options: &["columns", "none"],
        is_table: true,
        lengths: Lengths::Named,
        ..USUAL
    },
    FormatEntry {
        format: Format::Npz,
        names: &["npz"],
        title: "a SciPy matrix",
        lengths: Lengths::Fixed,
        first_vertex: 0,
        ..USUAL
    },
];

impl Format {
    pub(crate) fn entry(self) -> &'static FormatEntry {
        CATALOG.iter().find(|entry| entry.format == self).unwrap_or(&USUAL)
    }

    pub(crate) fn title(self) -> &'static str {
        self.entry().title
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.entry().names.first().unwrap_or(&""))
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let is_meant =
            |entry: &&FormatEntry| entry.names.iter().any(|known| known.eq_ignore_ascii_case(name));
        CATALOG.iter().find(is_meant).map(|entry| entry.format).ok_or_else(|| {
            let names: Vec<_> = CATALOG.iter().flat_map(|entry| entry.names).copied().collect();
            Error::Invalid(unknown("format", name, &names))
        })
    }
}
