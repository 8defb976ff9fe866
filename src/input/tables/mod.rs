//! Tables, which do not say how they are laid out: of edges, and of pairs, priors and names.

mod columns;
mod dialect;
mod edges;
mod lookalikes;
mod side;
mod top;

pub use dialect::is_dump;
pub use edges::{looks_like_edges, read_table};
pub use side::SideTable;
