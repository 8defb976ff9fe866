//! `kspine bench`.

use std::time::Duration;

use serde_json::json;

use super::console::Console;
use super::graph_args::GraphArgs;
use super::output::print;
use crate::base::error::Result;
use crate::base::progress::{Progress, stage};
use crate::base::words::{grouped, threads};
use crate::eval::{Distances, Experiment, Run, Stopwatch, usual_thread_counts};
use crate::report::TextTable;
use crate::search::{Strategy, TunedStrategy, check_kind};

/// Measure searches a second, sampling included, for each strategy and thread count
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine bench road-luxembourg-osm.zip
  kspine bench orkut.store --strategies spine,weighted --distances 100 --threads 8 --json")]
pub struct Args {
    /// The prediction errors
    #[arg(long, value_name = "LIST", default_value = "10,30,100")]
    distances: Distances,
    /// The strategies [default: all but bayes and minimax]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    strategies: Option<Vec<TunedStrategy>>,
    /// The least time that each measurement takes
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "0.3",
        value_parser = super::duration::parse_duration
    )]
    seconds: Duration,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        self.graph.refuse_spare_seed();
        let tree = self.graph.open(console)?;
        let distances = Experiment { distances: Some(self.distances.clone()), ..Experiment::new() }
            .progress(console)
            .distances_in(&tree);
        let is_usual = |&strategy: &Strategy| {
            ![Strategy::Bayes, Strategy::Minimax].contains(&strategy)
                && check_kind(&tree, strategy, strategy).is_ok()
        };
        let usual = || Strategy::ALL.iter().copied().filter(is_usual).map(Into::into).collect();
        let strategies = self.strategies.clone().unwrap_or_else(usual);
        let run = Run::new(Experiment::new().tuned_strategies(strategies.clone()), &tree)?;
        let thread_counts = usual_thread_counts();
        let mut table = TextTable::new("", ["Searches a second", "d"]);
        table.header.extend(thread_counts.iter().map(|&count| threads(count)));
        let mut records = Vec::new();
        let total = (strategies.len() * distances.len() * thread_counts.len()) as u64;
        stage(console, ("bench", "measurements"), Some(total), || {
            for (&strategy, &distance) in strategies
                .iter()
                .flat_map(|strategy| distances.iter().map(move |distance| (strategy, distance)))
            {
                let mut row = vec![strategy.to_string(), distance.to_string()];
                for &threads in &thread_counts {
                    let mut stopwatch = Stopwatch::new(&run, strategy.0, &[distance], threads);
                    let rate = stopwatch.rate(self.seconds)? as u64;
                    records.push(json!({
                        "strategy": strategy.0,
                        "distance": distance,
                        "threads": threads,
                        "searches_per_second": rate,
                    }));
                    row.push(grouped(rate));
                    console.advance(1);
                }
                table.rows.push(row);
            }
            Result::<()>::Ok(())
        })?;
        print(if self.json { format!("{:#}\n", json!(records)) } else { table.text() })
    }
}
