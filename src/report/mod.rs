//! Tables, plots and the page, from results alone.

mod chart;
mod content;
mod markup;
mod of_experiment;
mod output;

pub use content::comparison::{Comparison, Contest, Measured, Outcome, Verdict};
pub use content::datasets::{Dataset, Failure, Published, Report};
pub use content::plot_request::{PlotRequest, RUN_COLUMNS, is_pooled};
pub use content::study::{Study, as_toml, input_hashes, strategy_hashes};
pub use content::throughput::{
    BuildStage, Rate, RivalDescription, THROUGHPUT_FILES, Throughput, WHOLE_BUILD,
};
pub use markup::escape::html;
pub use markup::table::TextTable;
pub use output::csv_json::{reported_names, reported_strategies};
pub use output::folder::{DEFAULT_OUT, prepare, save_in};
