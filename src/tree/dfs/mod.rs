//! Depth-first search that tries neighbours in ascending order: O(n + m) time, and no recursion.
//!
//! The search only ever asks for the lowest unseen neighbour of its current vertex, so the tree is
//! the same however that neighbour is found. `mapped` finds it in a CSR in memory, helped by the
//! cache in `band`. `windowed` finds it in a CSR on disk. Both can hand over to `remainder` when
//! few vertices are left. `contracted` is for a graph that is mostly chains of degree-2 vertices.

mod band;
mod contracted;
mod mapped;
mod remainder;
mod walk;
mod windowed;

pub use contracted::dfs_of_contracted;
pub use mapped::dfs;
pub use walk::Discovery;
pub use windowed::dfs_in_windows;
