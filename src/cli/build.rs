//! `kspine build`.

use std::path::PathBuf;

use super::console::Console;
use super::graph_args::GraphArgs;
use super::info::describe;
use super::output::print;
use crate::base::error::Result;
use crate::store::Builder;

/// Make a store from a graph, so that later commands start at once
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine build soc-orkut.zip --out orkut.store
  kspine build orkut.store --root 17 --out orkut-17.store")]
pub struct Args {
    /// The store's folder. It replaces nothing but an earlier store
    #[arg(long, value_name = "STORE")]
    out: PathBuf,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        self.graph.refuse_spare_seed();
        print(describe(self.graph.open_with(Builder::new().store(self.out), console)?.info()))
    }
}
