//! The list of graph formats. Each format's names, detection and reader are in
//! `formats/catalog.rs`.

/// A family of graph files. Parses from the names that `--format` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market coordinate files.
    MatrixMarket,
    /// A table with one edge in each row: SNAP, Network Repository's `.edges`, CSV and TSV.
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
