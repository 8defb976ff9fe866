//! A drawing of one search, as SVG.
//!
//! The `story` says which answer ruled out each vertex. A `map` draws that where the vertices have
//! `places`, and a `sketch` lays out the paths between the queries where they have none. The `page`
//! puts the panels beside a list of the queries.

mod builder;
mod map;
mod marks;
mod page;
mod pen;
mod places;
mod skeleton;
mod sketch;
mod story;

pub use builder::Picture;
pub use story::Bisected;
