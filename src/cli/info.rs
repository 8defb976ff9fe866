//! `kspine info`.

use serde_json::{Value, json};

use super::console::Console;
use super::graph_args::GraphArgs;
use super::output::print;
use crate::base::error::Result;
use crate::store::Info;

/// Show a graph's size, its tree's height and pathwidth, and how the file was read
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine info roads.mtx.gz
  kspine info edges.csv --columns from,to --json")]
pub struct Args {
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
        print(if self.json { format!("{:#}\n", json!(tree.info())) } else { describe(tree.info()) })
    }
}

/// A line for each field that has a value.
pub fn describe(info: &Info) -> String {
    let line = |(name, value): (&String, &Value)| {
        format!("{name:<15} {}\n", value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    };
    json!(info)
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| !value.is_null())
        .map(line)
        .collect()
}
