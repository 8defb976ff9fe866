//! Edges to a sorted, simple, undirected CSR on disk, within a memory budget; and its components.
//!
//! `sort` partitions the arcs by their source into runs on disk while the file is read, and then
//! turns each partition into adjacency lists. Between the two, `order` numbers any interned ids.
//! Traversals see the lists as an `Adjacency`: the mapped CSR, or `Windows` on one that is too
//! large.

mod adjacency;
mod arrays;
mod bfs;
mod bits;
mod build;
mod chains;
mod csr;
mod file;
mod from_arrays;
mod ids;
mod lengths;
mod list_file;
mod node;
mod order;
mod shuffle;
mod site;
mod sort;
mod survey;
mod windows;

pub use adjacency::Adjacency;
pub use arrays::{Arrays, Rows, Vertices};
pub use bfs::{Component, components, farthest};
pub use bits::Bits;
pub use build::{Built, Origin, build, in_memory};
pub use csr::Csr;
pub use file::Graph;
pub use ids::{ArchivedIds, Ids, Naming};
pub use node::Node;
pub use shuffle::shuffle;
pub use site::Site;
pub use windows::{Next, Windows};
