//! `kspine bench`.

use std::time::{Duration, Instant};

use serde_json::json;

use super::console::Console;
use super::graph_args::GraphArgs;
use super::output::print;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, stage};
use crate::base::words::{counted, grouped};
use crate::eval::{BATCH, Distances, Experiment, Samples};
use crate::report::Table;
use crate::search::Strategy;
use crate::store::Tree;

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
    /// The strategies [default: all but bayes]
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        default_values_t = Strategy::ALL.iter().copied().filter(|&own| own != Strategy::Bayes),
        hide_default_value = true
    )]
    strategies: Vec<Strategy>,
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
        let tree = self.graph.open(console)?;
        let distances = Experiment { distances: Some(self.distances.clone()), ..Experiment::new() }
            .progress(console)
            .distances_in(&tree);
        let most = rayon::current_num_threads();
        let thread_counts: Vec<_> =
            (0..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]).collect();
        let mut table = Table::new("", ["Searches a second", "d"]);
        table
            .header
            .extend(thread_counts.iter().map(|&count| counted(count as u64, "thread", "threads")));
        let mut records = Vec::new();
        let total = (self.strategies.len() * distances.len() * thread_counts.len()) as u64;
        stage(console, ("bench", "measurements"), Some(total), || {
            for (&strategy, &distance) in self
                .strategies
                .iter()
                .flat_map(|strategy| distances.iter().map(move |distance| (strategy, distance)))
            {
                let mut row = vec![strategy.to_string(), distance.to_string()];
                for &threads in &thread_counts {
                    let rate = self.measure(&tree, strategy, distance, threads)?;
                    records.push(json!({
                        "strategy": strategy,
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

    /// Raises the number of samples until a whole run takes long enough.
    fn measure(
        &self,
        tree: &Tree,
        strategy: Strategy,
        distance: u64,
        threads: usize,
    ) -> Result<u64> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?;
        let experiment = Experiment { is_timed: true, ..Experiment::new() }
            .distances([distance])
            .strategies([strategy]);
        let round = threads as u64 * BATCH;
        let mut samples = round;
        loop {
            let started = Instant::now();
            pool.install(|| experiment.clone().samples(Samples::Count(samples)).run(tree))?;
            let seconds = started.elapsed().as_secs_f64();
            if seconds >= self.seconds.as_secs_f64() {
                return Ok((samples as f64 / seconds) as u64);
            }
            let growth = (1.3 * self.seconds.as_secs_f64() / seconds).min(30.0);
            samples = ((samples as f64 * growth) as u64).next_multiple_of(round);
        }
    }
}
