//! `kspine sample`.

use super::console::Console;
use super::graph_args::GraphArgs;
use crate::base::error::Result;
use crate::eval::{Experiment, Run, Samples, Scored};
use crate::output::Csv;

/// Print the very pairs that `run` uses at one distance, as CSV
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  kspine sample roads.mtx --distance 30 --samples 1000 > pairs.csv"
)]
pub struct Args {
    /// The distance from prediction to target
    #[arg(long, value_name = "D")]
    distance: u64,
    /// The pairs to draw, or `all` to take every one
    #[arg(long, value_name = "N|all", default_value_t)]
    samples: Samples,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let tree = self.graph.open(console)?;
        let experiment = Experiment::new()
            .distances([self.distance])
            .samples(self.samples)
            .seed(self.graph.seed());
        let mut csv = Csv::stdout(&["prediction", "target"], console.cells)?;
        let mut print = |scored: &Scored| {
            scored.pairs.iter().try_for_each(|pair| {
                csv.row((csv.id(tree.id(pair.prediction)), csv.id(tree.id(pair.target))))
            })
        };
        // With no strategies, the log has just the pairs.
        Run::new(experiment.strategies([]).progress(console), &tree)?.collect(Some(&mut print))?;
        csv.finish().map(drop)
    }
}
