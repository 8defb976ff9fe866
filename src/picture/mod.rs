//! A drawing of one search, as SVG.
//!
//! `summary` works out which answer ruled out each vertex. If the vertices have `coordinates`,
//! `map` draws the result on them. Otherwise `contracted` reduces the tree to the paths between the
//! queries, and `schematic` lays those out. `page` puts the panels beside a list of the queries.

mod builder;
mod canvas;
mod contracted;
mod coordinates;
mod map;
mod marks;
mod page;
mod schematic;
mod summary;

pub use builder::Picture;
pub use summary::Bisected;
