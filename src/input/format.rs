//! The formats by name.

use std::fmt;
use std::str::FromStr;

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
    /// An id on each line, from the oldest to the newest: versions, builds or dates.
    List,
    /// A table of edges in Parquet.
    Parquet,
    /// A table of edges in an Excel workbook.
    Xlsx,
    /// A NumPy array of edges.
    Npy,
    /// A sparse matrix that SciPy's `save_npz` wrote.
    Npz,
    /// Node-link JSON, or JSON records that are the rows of a table.
    Json,
    /// Gephi's GEXF.
    Gexf,
    /// Graphviz's DOT.
    Dot,
}

/// Every name of every format, the main one first.
const NAMES: [(&str, Format); 38] = [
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
    ("list", Format::List),
    ("parquet", Format::Parquet),
    ("xlsx", Format::Xlsx),
    ("npy", Format::Npy),
    ("npz", Format::Npz),
    ("json", Format::Json),
    ("gexf", Format::Gexf),
    ("dot", Format::Dot),
    ("gv", Format::Dot),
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
            Self::List => "a list",
            Self::Parquet => "Parquet",
            Self::Xlsx => "an Excel sheet",
            Self::Npy => "a NumPy array",
            Self::Npz => "a SciPy matrix",
            Self::Json => "JSON",
            Self::Gexf => "GEXF",
            Self::Dot => "DOT",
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
