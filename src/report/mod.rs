//! Tables, plots and the page, from results alone.

mod canvas;
mod data;
mod files;
mod model;
mod page;
mod plots;
mod public;
mod summary;
mod table;
mod wins;

pub use data::reported_names;
pub use files::{DEFAULT_OUT, prepare};
pub use model::{Dataset, Failure, Published, Report, Settings};
pub use table::Table;
