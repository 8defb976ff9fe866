//! One reader for each format of graph file, with the catalog and the detection that choose among
//! them.

mod adjacency;
mod catalog;
mod commits;
mod declared_vertices;
mod detect;
mod dimacs;
mod dot;
mod dot_tokens;
mod epanet;
mod gexf;
mod gml;
mod graphml;
mod json;
mod json_lists;
mod konect;
mod list;
mod metis;
mod metis_body;
mod mtx;
mod newick;
mod newick_tree;
mod nexus;
mod pajek;
mod path_style;
mod paths;
mod readers;
#[cfg(feature = "archives")]
mod scipy;
mod swc;
mod taxonomy;
mod typed_edges;
mod unread;
mod xml;

pub use detect::{announced, detect};
pub use epanet::is_marked as is_epanet;
pub use readers::{read_item, read_typed};
