//! `kspine run`.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::flags::{Flags, table_flags, wrong_usage};
use super::graph_args::{GraphArgs, rooted_for};
use super::output::print;
use crate::base::error::{Context, Result};
use crate::base::memory::peak_during;
use crate::base::progress::Progress;
use crate::base::relay::Relay;
use crate::base::words::grouped;
use crate::disk::publish;
use crate::eval::{Distances, Experiment, Given, PairLog, Samples, TableFiles};
use crate::input::shown_paths;
use crate::report::{DEFAULT_OUT, Dataset, Report, RunSettings, prepare};
use crate::search::{Model, Strategy};
use crate::store::Builder;

const PAIRS: (&str, &str) =
    ("pairs", "Search these pairs, a table of `prediction,target`, instead of drawing any");

/// Count each strategy's queries by prediction error, and write tables, plots and a report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine run road-luxembourg-osm.zip --distances 0-100 --samples 100000
  kspine run taxonomy.nwk --pairs predictions.csv --log counts.csv.zst
  kspine run taxonomy.nwk --pairs new.csv --history past.csv --question under
  kspine generate road | kspine run - --strategies centroid,spine,robust")]
#[command(args = table_flags(PAIRS))]
pub struct Args {
    /// The prediction errors, such as 1-100,128 [default: 0-64, 96, 128, 192, 256 and so on]
    #[arg(long, value_name = "LIST", conflicts_with = "pairs")]
    distances: Option<Distances>,
    /// The pairs to draw at each distance, or `all` to take every one
    #[arg(long, value_name = "N|all", default_value_t, conflicts_with = "pairs")]
    samples: Samples,
    /// Any of trace, centroid, spine, spine-topdown, spine-literal, robust, weighted and bayes
    /// [default: those of trace, centroid, spine and weighted that can cope with the oracle, and
    /// bayes if a setting needs it]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    strategies: Option<Vec<Strategy>>,
    /// Write every pair's counts as CSV, compressed if the name ends in .zst or .gz
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The dataset's name in the results [default: from the file's]
    #[arg(long)]
    name: Option<String>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
    #[command(flatten, next_help_heading = "What the oracle is like")]
    model: Flags<Model>,
    #[command(flatten, next_help_heading = "Tables that guide the search")]
    tables: Flags<TableFiles>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    /// The experiment but for its tables. Wrong usage ends the process.
    fn experiment<'a>(&self, files: &TableFiles) -> Experiment<'a> {
        let (model, distances) = (self.model.value.clone(), self.distances.clone());
        let experiment = Experiment { model, distances, ..Experiment::new() }.samples(self.samples);
        let experiment = experiment.seed(self.graph.seed());
        let experiment =
            self.strategies.clone().into_iter().fold(experiment, Experiment::strategies);
        let experiment = experiment.with_strategies_for(&files.needs());
        experiment.check_strategies(&files.needs()).unwrap_or_else(|error| wrong_usage(error));
        if let Some((key, users)) = experiment.unused(&files.needs()).first() {
            wrong_usage(format!("--{key} is for {users}, which --strategies leaves out"));
        } else if self.tables.has("pairs")
            && self.graph.has_spare_seed()
            && !experiment.model.is_random()
        {
            wrong_usage(
                "--seed cannot be used with --pairs, unless the tree or the answers are random",
            );
        }
        experiment
    }

    pub fn run(self, console: &Console) -> Result<()> {
        let report = measured(console, |progress| self.report(progress, console))?;
        deliver(&report, &self.out, console)
    }

    fn report(&self, progress: &dyn Progress, console: &Console) -> Result<Report> {
        let (name, options) =
            (self.name.clone().unwrap_or_else(|| self.graph.name()), self.graph.options());
        let files = &self.tables.value;
        let experiment = self.experiment(files).progress(progress);
        // All that can be refused is refused before the long work.
        files.check_present()?;
        if !self.graph.is_stdin() {
            self.graph
                .paths
                .iter()
                .try_for_each(|path| path.metadata().map(drop).doing("open", path))?;
        }
        prepare(&self.out, [name.as_str()], false)?;
        let log_file =
            self.log.as_deref().map(|path| PairLog::claim(path, &experiment)).transpose()?;

        let builder = Builder::new().scratch(&self.out).without_graph();
        let tree =
            self.graph.open_with(rooted_for(experiment.model.question, builder), progress)?;
        let info = tree.info();
        let (vertices, height) = (grouped(info.tree_vertices), grouped(info.height));
        console.notice(&match tree.is_graph() {
            true => format!("{name}: a graph of {vertices} vertices, searched without a tree"),
            false => format!(
                "{name}: a tree of {vertices} vertices, root {}, height {height}, pathwidth {}",
                info.root, info.pathwidth
            ),
        });
        let (experiment, names) = experiment.with_tables(files, (&tree, options))?;
        let source = shown_paths(&self.graph.paths);
        let settings = RunSettings::new(source, &experiment, &tree, options, files);

        let results = PairLog::during(log_file, (&experiment, &tree), console.cells, |log| {
            match &files.get("pairs", options) {
                Some(file) => experiment.run_on_file(Given { file, names: &names }, log),
                None => experiment.run_logged(&tree, log),
            }
        })?;
        let datasets = vec![Dataset::new(&name, &tree, settings, results)];
        Ok(Report::new(datasets, Vec::new()))
    }
}

/// Adds the time of each stage and the peak memory to the report of some work.
pub fn measured(
    console: &Console,
    work: impl FnOnce(&dyn Progress) -> Result<Report>,
) -> Result<Report> {
    let relay = Relay::new(console);
    let (report, peak) = peak_during(|| work(&relay));
    Ok(Report { timings: relay.timings(peak), ..report? })
}

/// Writes a report's files and prints its tables.
pub fn deliver(report: &Report, out: &Path, console: &Console) -> Result<()> {
    publish(out, &report.files_with(console.cells)?, console)?;
    let printed = print(report);
    console.notice(&format!(
        "wrote {}, with results.csv and the plots beside it",
        out.join("report.html").display()
    ));
    printed
}
