//! `kspine run`.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::graph_args::{GraphArgs, rooted_for};
use super::log::PairLog;
use super::oracle_args::OracleArgs;
use super::output::print;
use super::table_args::{TableArgs, table};
use super::usage::wrong_usage;
use crate::base::error::{Context, Result};
use crate::base::progress::Progress;
use crate::base::words::grouped;
use crate::disk::publish;
use crate::eval::{Distances, Experiment, Given, Log, OwnPairs, Samples, TableFiles};
use crate::input::ReadOptions;
use crate::report::{DEFAULT_OUT, Dataset, Report, Settings, prepare};
use crate::search::{Counts, Pair, Strategy};
use crate::store::Builder;

/// Count each strategy's queries by prediction error, and write tables, plots and a report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine run road-luxembourg-osm.zip --distances 0-100 --samples 100000
  kspine run taxonomy.nwk --pairs predictions.csv --log counts.csv.zst
  kspine run taxonomy.nwk --pairs new.csv --history past.csv --question under
  kspine generate road | kspine run - --strategies centroid,spine,robust")]
pub struct Args {
    /// The prediction errors, such as 1-100,128 [default: 0-64, 96, 128, 192, 256 and so on]
    #[arg(long, value_name = "LIST")]
    distances: Option<Distances>,
    /// The pairs to draw at each distance, or `all` to take every one
    #[arg(long, value_name = "N|all", default_value_t)]
    samples: Samples,
    /// Any of trace, centroid, spine, spine-topdown, spine-literal, robust, weighted and bayes
    /// [default: those of trace, centroid, spine and weighted that can cope with the oracle, and
    /// bayes if a setting needs it]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    strategies: Option<Vec<Strategy>>,
    /// Search these pairs, a table of `prediction,target`, instead of drawing any
    #[arg(long, value_name = "FILE", conflicts_with_all = ["distances", "samples"])]
    pairs: Option<PathBuf>,
    /// Their prediction and target columns, by name or by position from 1
    #[arg(long, value_name = "A,B", requires = "pairs", value_parser = ReadOptions::parse_columns)]
    pairs_columns: Option<[String; 2]>,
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
    oracle: OracleArgs,
    #[command(flatten)]
    tables: TableArgs,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    /// The experiment but for its tables. Wrong usage ends the process.
    fn experiment<'a>(&self, files: &TableFiles) -> Experiment<'a> {
        let (model, faults, distances) =
            (self.oracle.model(), self.oracle.faults(), self.distances.clone());
        let experiment =
            Experiment { model, faults, distances, ..Experiment::new() }.samples(self.samples);
        let experiment = experiment.seed(self.graph.seed());
        let experiment =
            self.strategies.clone().into_iter().fold(experiment, Experiment::strategies);
        let experiment = experiment.with_strategies_for(&files.needs());
        experiment.check_strategies(&files.needs()).unwrap_or_else(|error| wrong_usage(error));
        if let Some((key, users)) = experiment.unused(&files.needs()).first() {
            wrong_usage(format!("--{key} is for {users}, which --strategies leaves out"));
        } else if self.pairs.is_some() && self.graph.has_spare_seed() && !experiment.is_random() {
            wrong_usage(
                "--seed cannot be used with --pairs, unless the tree or the answers are random",
            );
        }
        experiment
    }

    pub fn run(self, console: &Console) -> Result<()> {
        console.timings.watch();
        let (name, options) =
            (self.name.clone().unwrap_or_else(|| self.graph.name()), self.graph.options());
        let files = self.tables.files(&options);
        let experiment = self.experiment(&files).progress(console);
        // All that can be refused is refused before the long work.
        files.check_present()?;
        let graph_file = (!self.graph.is_stdin()).then_some(&self.graph.path);
        self.pairs
            .iter()
            .chain(graph_file)
            .try_for_each(|path| path.metadata().map(drop).doing("open", path))?;
        prepare(&self.out, [name.as_str()], false)?;
        let log_file = self.log.as_deref().map(PairLog::claim).transpose()?;

        let builder = Builder::new().scratch(&self.out).without_graph();
        let tree = self.graph.open_with(rooted_for(experiment.model.question, builder), console)?;
        let info = tree.info();
        let (vertices, height) = (grouped(info.tree_vertices), grouped(info.height));
        console.notice(&format!(
            "{name}: a tree of {vertices} vertices, root {}, height {height}, pathwidth {}",
            info.root, info.pathwidth
        ));
        let (experiment, names) = experiment.with_tables(&files, &tree)?;
        let mut pair_log =
            log_file.map(|file| PairLog::new(file, &experiment, console.cells)).transpose()?;
        let tables = files.named().map(|(key, file)| (key, file.path.display().to_string()));
        let source = self.graph.path.display().to_string();
        let mut settings = Settings::new(source, &experiment, &tree, &options, tables);

        let mut add = pair_log
            .as_mut()
            .map(|log| |pairs: &[Pair], counts: &[Counts]| log.add(&tree, pairs, counts));
        let log = add.as_mut().map(|add| add as &mut Log<'_>);
        let results = match table(&self.pairs, ("--pairs-columns", &self.pairs_columns), &options) {
            Some(file) => {
                settings.use_pairs(&file.path.display().to_string(), file.columns.clone());
                experiment.run_on_file(Given { file: &file, names: &names }, log)?
            }
            None => OwnPairs { rows: experiment.run_logged(&tree, log)?, ..OwnPairs::default() },
        };
        pair_log.map_or(Ok(()), PairLog::finish)?;
        let datasets = vec![Dataset::new(&name, &tree, settings, results)];
        deliver(Report::new(datasets, Vec::new()), &self.out, console)
    }
}

/// Writes a report's files and prints its tables.
pub fn deliver(report: Report, out: &Path, console: &Console) -> Result<()> {
    let report = Report { timings: Some(console.timings.file()), ..report };
    publish(out, &report.files_with(console.cells)?, console)?;
    let printed = print(report);
    console.notice(&format!(
        "wrote {}, with results.csv and the plots beside it",
        out.join("report.html").display()
    ));
    printed
}
