//! Tables, plots and the page, from results alone.

mod data;
mod escape;
mod files;
mod given;
mod latex;
mod model;
mod page;
mod plot;
mod plots;
mod public;
mod summary;
mod table;
mod throughput;
mod wins;

pub use data::reported_names;
pub use files::{DEFAULT_OUT, prepare};
pub use model::{Dataset, Failure, Published, Report, Settings};
pub use table::Table;
pub use throughput::{BuildStage, Rate, THROUGHPUT_FILES, Throughput, WHOLE_BUILD};
