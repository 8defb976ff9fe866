//! `kspine run`.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::flags::{Flags, table_flags, wrong_usage};
use super::graph_args::{GraphArgs, rooted_for};
use super::output::print;
use crate::base::error::{Context, Result};
use crate::base::progress::Progress;
use crate::base::relay::Relay;
use crate::base::words::grouped;
use crate::eval::{Distances, Experiment, Lineup, PairLog, Run, Samples, TableFiles};
use crate::input::shown_paths;
use crate::report::{DEFAULT_OUT, Dataset, Report, Study, prepare};
use crate::search::{Model, TunedStrategy};
use crate::store::{Builder, Info, Tree};

const PAIRS: (&str, &str) = (
    "pairs",
    "Search these instead of drawn pairs: a table of `prediction,target`, of \
     `search,prediction,weight,target` for several guesses each, or of `target` alone",
);

/// Count each strategy's queries by prediction error, and write tables, plots and a report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine run road-luxembourg-osm.zip --distances 0-100 --samples 100000
  kspine run taxonomy.nwk --pairs predictions.csv --log counts.csv.zst
  kspine run taxonomy.nwk --pairs new.csv --history past.csv --question under
  kspine run taxonomy.nwk --pairs top-five.csv --strategies centroid,weighted,bayes
  kspine generate road | kspine run - --strategies centroid,spine,robust")]
#[command(args = table_flags(PAIRS))]
pub struct Args {
    /// The prediction errors, such as 1-100,128 [default: 0-64, 96, 128, 192, 256 and so on]
    #[arg(long, value_name = "LIST", conflicts_with = "pairs")]
    distances: Option<Distances>,
    /// The pairs to draw at each distance, or `all` to take every one [default: 10000]
    #[arg(long, value_name = "N|all", conflicts_with = "pairs")]
    samples: Option<Samples>,
    /// Hide each drawn prediction among random vertices, as one of N guesses of equal weight
    #[arg(long, value_name = "N", conflicts_with = "pairs")]
    guesses: Option<u32>,
    /// Any of trace, centroid, spine, spine-topdown, spine-literal, robust, weighted, bayes and
    /// minimax, with any parameters as in spine:growth=4
    /// [default: those of trace, centroid, spine and weighted that can cope with the oracle, and
    /// bayes if a setting needs it]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    strategies: Option<Vec<TunedStrategy>>,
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
    /// The experiment that the flags describe. Wrong usage ends the process.
    fn experiment<'a>(&self) -> Experiment<'a> {
        let mut experiment = Experiment {
            distances: self.distances.clone(),
            samples: self.samples,
            guesses: self.guesses,
            seed: self.graph.seed(),
            model: self.model.value.clone(),
            tables: self.tables.value.clone(),
            read_options: self.graph.options().clone(),
            log: self.log.clone(),
            ..Experiment::new()
        };
        if let Some(strategies) = &self.strategies {
            experiment = experiment.tuned_strategies(strategies.iter().copied());
        }
        let lineup = Lineup::of(&experiment);
        lineup.check(&experiment.model).unwrap_or_else(|error| wrong_usage(error));
        if let Some((key, users)) = lineup.unused_tables().first() {
            let hint = match *key == "prior" && self.tables.has("pairs") {
                true => "; or give --pairs a table whose only column is `target`",
                false => "",
            };
            wrong_usage(format!("--{key} is for {users}, which --strategies leaves out{hint}"));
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
        let report = measured(console, |progress| self.report(progress))?;
        deliver(&report, &self.out, console)
    }

    fn report(&self, progress: &dyn Progress) -> Result<Report> {
        let name = self.name.clone().unwrap_or_else(|| self.graph.name());
        let experiment = self.experiment().progress(progress);
        // All that can be refused is refused before the long work of reading the graph.
        experiment.tables.check_present()?;
        for path in self.graph.paths.iter().filter(|_| !self.graph.is_stdin()) {
            path.metadata().doing("open", path)?;
        }
        prepare(&self.out, [name.as_str()], false)?;
        let log_file = PairLog::claim(&experiment)?;

        let builder = Builder::new().scratch(&self.out).without_graph();
        let tree =
            self.graph.open_with(rooted_for(experiment.model.question, builder), progress)?;
        progress.notice(&format!("{name}: {}", describe(&tree)));
        let run = Run::new(experiment, &tree)?;
        let dataset =
            Dataset::new(&name, shown_paths(&self.graph.paths), &run, run.results(log_file)?);
        Ok(Report::new(vec![dataset], Study::of_run(&name, &self.graph.paths, &run)))
    }
}

fn describe(tree: &Tree) -> String {
    let Info { tree_vertices, root, height, pathwidth, .. } = tree.info();
    let (vertices, height) = (grouped(*tree_vertices), grouped(*height));
    if tree.is_graph() {
        format!("a graph of {vertices} vertices, searched without a tree")
    } else {
        format!(
            "a tree of {vertices} vertices, root {root}, height {height}, pathwidth {pathwidth}"
        )
    }
}

/// Adds the time of each stage and the peak memory to the report of some work.
pub fn measured(
    console: &Console,
    work: impl FnOnce(&dyn Progress) -> Result<Report>,
) -> Result<Report> {
    let (report, timings) = Relay::measuring(console, |relay| work(relay));
    Ok(Report { timings, ..report? })
}

/// Writes a report's files and prints its tables.
pub fn deliver(report: &Report, out: &Path, console: &Console) -> Result<()> {
    report.save_with(out, console.cells, console)?;
    let printed = print(report);
    console.notice(&format!(
        "wrote {}, with results.csv and the plots beside it",
        out.join("report.html").display()
    ));
    printed
}
