//! Charts, and drawing them as SVG and for pgfplots.

mod axis;
mod figure;
mod intervals;
mod layout;
mod pgf;
mod style;
mod svg;

pub use axis::Axis;
pub use figure::Figure;
pub use intervals::{IntervalChart, IntervalRow, Tone};
pub use layout::{Chart, Panel, Point, Series, Spread};
pub use pgf::panels;
pub use style::Style;
