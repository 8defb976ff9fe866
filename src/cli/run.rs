//! `kspine run`.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::graph_args::GraphArgs;
use super::log::PairLog;
use super::output::print_tables;
use super::table_args::{TableArgs, table};
use super::usage::wrong_usage;
use crate::base::error::{Context, Result};
use crate::base::progress::Progress;
use crate::base::words::grouped;
use crate::disk::{Staging, check_outputs, publish};
use crate::eval::{Distances, Experiment, Given, Log, OwnPairs, Samples};
use crate::input::ReadOptions;
use crate::report::{Dataset, Report, Settings, file_names};
use crate::search::{Pair, Strategy};
use crate::store::Builder;

pub const DEFAULT_OUT: &str = "kspine-results";

/// Count each strategy's queries by prediction error, and write tables, plots and a report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine run road-luxembourg-osm.zip --distances 0-100 --samples 100000
  kspine run taxonomy.nwk --pairs predictions.csv --log counts.csv.zst
  kspine generate road | kspine run - --strategies centroid,spine,robust")]
pub struct Args {
    /// The prediction errors, such as 1-100,128 [default: 0-64, then two a doubling]
    #[arg(long, value_name = "LIST")]
    distances: Option<Distances>,
    /// The pairs to draw at each distance, or `all` to take every one
    #[arg(long, value_name = "N|all", default_value_t)]
    samples: Samples,
    /// Any of trace, centroid, spine, spine-topdown, spine-literal, robust and weighted
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        default_values_t = Experiment::new().strategies
    )]
    strategies: Vec<Strategy>,
    /// The seed of the sampling
    #[arg(long, value_name = "N", default_value_t = Experiment::new().seed)]
    seed: u64,
    /// Search these pairs, a table of `prediction,target`, instead of drawing any
    #[arg(long, value_name = "FILE", conflicts_with_all = ["distances", "samples", "seed"])]
    pairs: Option<PathBuf>,
    /// Their prediction and target columns, by name or by position from 1
    #[arg(long, value_name = "A,B", requires = "pairs", value_parser = ReadOptions::parse_columns)]
    pairs_columns: Option<[String; 2]>,
    #[command(flatten)]
    tables: TableArgs,
    /// Write every pair's counts as CSV, compressed if the name ends in .zst or .gz
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The dataset's name in the results [default: from the file's]
    #[arg(long)]
    name: Option<String>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        console.timings.watch();
        let name = self.name.clone().unwrap_or_else(|| self.graph.name());
        let mut experiment = Experiment::new()
            .samples(self.samples)
            .seed(self.seed)
            .strategies(self.strategies)
            .progress(console);
        experiment.distances = self.distances;
        if self.tables.profile.is_some() && !experiment.strategies.contains(&Strategy::Weighted) {
            wrong_usage("--profile is for the strategy `weighted`, which --strategies leaves out");
        }
        // All that can be refused is refused before the long work.
        let graph_file = (!self.graph.is_stdin()).then_some(&self.graph.path);
        self.pairs
            .iter()
            .chain(&self.tables.profile)
            .chain(&self.tables.names)
            .chain(graph_file)
            .try_for_each(|path| path.metadata().map(drop).doing("open", path))?;
        prepare(&self.out, [name.as_str()])?;
        let mut pair_log = self
            .log
            .as_deref()
            .map(|path| PairLog::create(path, &experiment.strategies, console.cells))
            .transpose()?;

        let tree = self.graph.open_with(Builder::new().scratch(&self.out), console)?;
        let info = tree.info();
        let (vertices, height) = (grouped(info.tree_vertices), grouped(info.height));
        console.notice(&format!(
            "{name}: a tree of {vertices} vertices, root {}, height {height}, pathwidth {}",
            info.root, info.pathwidth
        ));
        let options = self.graph.options();
        let (names, profile) = self.tables.read(&tree, &options, console)?;
        experiment.profile = profile;
        let mut settings =
            Settings::new(self.graph.path.display().to_string(), &experiment, &tree, &options);
        settings.profile = self.tables.profile.map(|path| path.display().to_string());
        settings.names = self.tables.names.map(|path| path.display().to_string());

        let mut add = pair_log
            .as_mut()
            .map(|log| |pairs: &[Pair], counts: &[Vec<u32>]| log.add(&tree, pairs, counts));
        let log = add.as_mut().map(|add| add as &mut Log<'_>);
        let OwnPairs { rows, overall } =
            match table(&self.pairs, ("--pairs-columns", &self.pairs_columns), &options) {
                Some(file) => {
                    settings.use_pairs(&file.path.display().to_string(), file.columns.clone());
                    experiment.run_on_file(Given { file: &file, names: &names }, log)?
                }
                None => {
                    OwnPairs { rows: experiment.run_logged(&tree, log)?, ..OwnPairs::default() }
                }
            };
        pair_log.map_or(Ok(()), PairLog::finish)?;
        let dataset = Dataset {
            family: name.clone(),
            name,
            info: info.clone(),
            settings,
            rows,
            overall,
            published: None,
            lower_bound: None,
        };
        deliver(&Report { datasets: vec![dataset], failures: Vec::new() }, &self.out, console)
    }
}

/// Makes sure that the results of these datasets can be written to `out`.
pub fn prepare<'a>(out: &Path, datasets: impl IntoIterator<Item = &'a str>) -> Result<()> {
    check_outputs(out, file_names(datasets).iter().map(String::as_str))?;
    Staging::new(out).map(drop)
}

/// Writes a report's files and prints its tables.
pub fn deliver(report: &Report, out: &Path, console: &Console) -> Result<()> {
    let mut files = report.files(console.cells)?;
    files.push(console.timings.file());
    publish(out, &files, console)?;
    let printed = print_tables(&report.tables());
    console.notice(&format!(
        "wrote {}, with results.csv and the plots beside it",
        out.join("report.html").display()
    ));
    printed
}
