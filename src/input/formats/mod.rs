//! The formats of graph files, a file each, and telling them apart.

mod adjacency;
mod commits;
mod detect;
mod dimacs;
mod epanet;
mod gml;
mod graphml;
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
mod roster;
mod swc;
mod taxonomy;
mod unread;

pub use detect::detect;
pub use readers::read_text;
