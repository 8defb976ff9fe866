//! Depth-first search that tries neighbours in ascending order: O(n + m) time, and no recursion.
//!
//! The search only ever asks for the lowest unseen neighbour of its current vertex, so the tree is
//! the same however that neighbour is found. `mapped` finds it in a CSR in memory, helped by the
//! cache in `band`. `windowed` finds it in a CSR on disk. Both can hand over to `remainder` when
//! few vertices are left.

mod band;
mod mapped;
mod remainder;
mod walk;
mod windowed;

pub use mapped::dfs;
pub use walk::Discovery;
pub use windowed::dfs_in_windows;
