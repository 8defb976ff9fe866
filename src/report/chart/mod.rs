//! Charts, and drawing them as SVG and for pgfplots.

mod axis;
mod chart;
mod figure;
mod pgf;
mod style;
mod svg;

pub use axis::Axis;
pub use chart::{Chart, Panel, Point, Series, Spread};
pub use figure::Figure;
pub use pgf::panels;
pub use style::Style;
