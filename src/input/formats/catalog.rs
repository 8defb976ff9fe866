//! One entry for each format: its names, how it is recognised, its reader, and what it can hold.

use std::fmt;
use std::str::FromStr;

use super::{
    adjacency, dimacs, dot, epanet, gexf, gml, graphml, json, konect, list, metis, mtx, newick,
    nexus, pajek, paths, swc, taxonomy, xml,
};
use crate::base::error::{Error, Result};
use crate::base::words::unknown;
use crate::input::bytes::{Text, is_json};
use crate::input::format::Format;
use crate::input::ids::Keys;
use crate::input::job::{Facts, ReadContext};
use crate::input::likelihood::Likelihood;
use crate::input::tables::{is_dump, read_table};

/// What shows a format, the surest first. Among formats with one kind of sign, the order of the
/// catalog decides.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    /// The file is XML or JSON, which is refused in any other format.
    Syntax,
    /// A keyword near the start.
    Banner,
    /// The shape of its lines. An option that only a table has overrules this and those below.
    Shape,
    /// A first line of numbers that fit the rest.
    Counts,
    /// Little more than the ids themselves.
    Ids,
}

/// Where a format has the lengths of its edges.
#[derive(Clone, Copy, PartialEq)]
pub enum Lengths {
    None,
    Fixed,
    /// In a column or an attribute, which the user may choose.
    Named,
}

type Test = fn(&Text<'_>) -> Result<bool>;
type Reader = fn(Text<'_>, &Keys, &ReadContext<'_>) -> Result<Facts>;

/// The keys of the options that say how rows are laid out.
pub const LAYOUT_OPTIONS: [&str; 5] = ["columns", "header", "delimiter", "none", "comments"];

pub struct Entry {
    pub format: Format,
    /// What `--format` takes, the main name first.
    names: &'static [&'static str],
    pub title: &'static str,
    pub signs: &'static [(Sign, Test)],
    /// A format that is not text has none. `Item` knows it by its first bytes.
    pub read: Option<Reader>,
    /// It has rows and columns, may come in parts, and may have ids of two kinds.
    pub is_table: bool,
    /// Those of [`LAYOUT_OPTIONS`] that its reader follows.
    pub options: &'static [&'static str],
    pub lengths: Lengths,
    /// It may hold several graphs, trees or sheets.
    pub may_hold_several: bool,
    /// The number of the first vertex, if it declares how many there are.
    pub first_vertex: u64,
    /// How likely such a member of an archive is to be the graph.
    pub in_archive: Likelihood,
}

const USUAL: Entry = Entry {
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

pub static CATALOG: [Entry; 24] = [
    Entry {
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
    Entry {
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
    Entry {
        format: Format::GraphMl,
        names: &["graphml"],
        title: "GraphML",
        signs: &[(Sign::Syntax, |text| Ok(xml::has_root(text, "graphml")))],
        read: Some(graphml::read),
        lengths: Lengths::Named,
        may_hold_several: true,
        ..USUAL
    },
    Entry {
        format: Format::Gexf,
        names: &["gexf"],
        title: "GEXF",
        signs: &[(Sign::Syntax, |text| Ok(xml::has_root(text, "gexf")))],
        read: Some(gexf::read),
        lengths: Lengths::Named,
        in_archive: Likelihood::Secondary,
        ..USUAL
    },
    Entry {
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
    Entry {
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
    Entry {
        format: Format::Konect,
        names: &["konect"],
        title: "KONECT",
        signs: &[(Sign::Banner, |text| Ok(konect::is_marked(text)))],
        read: Some(konect::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    Entry {
        format: Format::Nexus,
        names: &["nexus"],
        title: "NEXUS",
        signs: &[(Sign::Banner, |text| Ok(nexus::is_marked(text)))],
        read: Some(nexus::read),
        may_hold_several: true,
        ..USUAL
    },
    Entry {
        format: Format::Pajek,
        names: &["pajek", "net"],
        title: "Pajek",
        signs: &[(Sign::Banner, |text| Ok(pajek::is_marked(text)))],
        read: Some(pajek::read),
        may_hold_several: true,
        ..USUAL
    },
    Entry {
        format: Format::Gml,
        names: &["gml"],
        title: "GML",
        signs: &[(Sign::Banner, |text| Ok(gml::is_marked(text)))],
        read: Some(gml::read),
        lengths: Lengths::Named,
        may_hold_several: true,
        ..USUAL
    },
    Entry {
        format: Format::Epanet,
        names: &["epanet", "inp"],
        title: "EPANET",
        signs: &[(Sign::Banner, |text| Ok(epanet::is_marked(text)))],
        read: Some(epanet::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    Entry {
        format: Format::Dimacs,
        names: &["dimacs", "pace"],
        title: "DIMACS or PACE",
        signs: &[(Sign::Shape, |text| Ok(dimacs::is_marked(text)))],
        read: Some(dimacs::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    Entry {
        format: Format::OpenTree,
        names: &["ott", "opentree"],
        title: "Open Tree taxonomy",
        options: &["none"],
        signs: &[(Sign::Shape, |text| Ok(taxonomy::is_open_tree(text)))],
        read: Some(taxonomy::read),
        in_archive: Likelihood::Certain,
        ..USUAL
    },
    Entry {
        format: Format::Ncbi,
        names: &["ncbi", "dmp"],
        title: "NCBI nodes.dmp",
        options: &["none"],
        signs: &[(Sign::Shape, |text| Ok(is_dump(text)))],
        read: Some(taxonomy::read),
        ..USUAL
    },
    Entry {
        format: Format::Newick,
        names: &["newick"],
        title: "Newick",
        signs: &[(Sign::Shape, |text| Ok(newick::is_marked(text)))],
        read: Some(newick::read),
        may_hold_several: true,
        ..USUAL
    },
    Entry {
        format: Format::Swc,
        names: &["swc"],
        title: "SWC",
        options: &["none"],
        signs: &[(Sign::Shape, |text| Ok(swc::is_marked(text)))],
        read: Some(swc::read),
        ..USUAL
    },
    Entry {
        format: Format::Metis,
        names: &["metis"],
        title: "METIS",
        signs: &[(Sign::Counts, metis::fits)],
        read: Some(metis::read),
        lengths: Lengths::Fixed,
        ..USUAL
    },
    Entry {
        format: Format::Paths,
        names: &["paths", "lineages"],
        title: "paths",
        options: &["columns", "header", "delimiter"],
        signs: &[(Sign::Ids, |text| Ok(paths::is_marked(text)))],
        read: Some(paths::read),
        in_archive: Likelihood::Possible,
        ..USUAL
    },
    Entry {
        format: Format::Adjacency,
        names: &["adjacency", "adjlist"],
        title: "adjacency lists",
        options: &["header", "delimiter", "none"],
        signs: &[(Sign::Ids, |text| Ok(adjacency::is_marked(text)))],
        read: Some(adjacency::read),
        ..USUAL
    },
    Entry {
        format: Format::List,
        names: &["list"],
        title: "a list",
        options: &["header"],
        read: Some(list::read),
        ..USUAL
    },
    Entry {
        format: Format::Parquet,
        names: &["parquet"],
        title: "Parquet",
        options: &["columns", "none"],
        is_table: true,
        lengths: Lengths::Named,
        ..USUAL
    },
    Entry {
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
    Entry {
        format: Format::Npy,
        names: &["npy"],
        title: "a NumPy array",
        options: &["columns", "none"],
        is_table: true,
        lengths: Lengths::Named,
        ..USUAL
    },
    Entry {
        format: Format::Npz,
        names: &["npz"],
        title: "a SciPy matrix",
        lengths: Lengths::Fixed,
        first_vertex: 0,
        ..USUAL
    },
];

impl Format {
    pub(crate) fn entry(self) -> &'static Entry {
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
            |entry: &&Entry| entry.names.iter().any(|known| known.eq_ignore_ascii_case(name));
        CATALOG.iter().find(is_meant).map(|entry| entry.format).ok_or_else(|| {
            let names: Vec<_> = CATALOG.iter().flat_map(|entry| entry.names).copied().collect();
            Error::Invalid(unknown("format", name, &names))
        })
    }
}
