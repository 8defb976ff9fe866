//! Turns edges into a sorted, simple, undirected graph on disk, within a memory budget, and finds
//! its components.
//!
//! The graph is a CSR (compressed sparse row): all the adjacency lists, end to end. An *arc* is one
//! direction of an edge, from its *source* to its *target*. A *key* is the 32-bit number that the
//! reader gives to an id, and a *node* is the vertex's final number, in the order of the ids.
//!
//! `sort` makes two passes. The first partitions the arcs by their source into runs on disk while
//! the file is read, and the second turns each partition into adjacency lists. Between the passes,
//! `order` numbers any interned ids. Traversals see the lists as an `Adjacency`: the mapped CSR, or
//! `Windows` if the CSR is too large for memory.

mod adjacency;
mod arrays;
mod bfs;
mod bits;
mod build;
mod context;
mod contracted;
mod contracted_bfs;
mod csr;
mod file;
mod from_arrays;
mod id_table;
mod ids;
mod lengths;
mod list_file;
mod node;
mod order;
mod shuffle;
mod sort;
mod survey;
mod windows;

pub use adjacency::Adjacency;
pub use arrays::{Arrays, RowIndices, Vertices};
pub use bfs::{Component, components, farthest};
pub use bits::Bits;
pub use build::{BuiltGraph, Origin, build, in_memory};
pub use context::BuildContext;
pub use contracted::{Contracted, along};
pub use contracted_bfs::find_root;
pub use csr::Csr;
pub use file::Graph;
pub use id_table::{IdTable, LazyIds};
pub use node::Node;
pub use shuffle::shuffle;
pub use windows::{WindowLookup, Windows};
