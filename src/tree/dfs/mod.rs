//! Depth-first search that tries neighbours in ascending order: O(n + m) time, and no recursion.
//!
//! The search only ever asks for the lowest unseen neighbour of its current vertex, so the tree is
//! the same wherever the answer comes from. `mapped` takes it from a CSR in memory, helped by
//! `band`, and `windowed` from one on disk. Both hand over to `remainder` when few vertices are
//! left.

mod band;
mod mapped;
mod remainder;
mod walk;
mod windowed;

pub use mapped::dfs;
pub use walk::Discovery;
pub use windowed::dfs_in_windows;
