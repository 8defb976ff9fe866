//! The formats of graph files, a file each, and telling them apart.

mod detect;
mod dimacs;
mod konect;
mod metis;
mod metis_body;
mod mtx;
mod ncbi;
mod newick;
mod readers;

pub use detect::detect;
pub use readers::read_text;
