//! `kspine export`.

use super::console::Console;
use super::graph_args::GraphArgs;
use crate::base::error::{Error, Result};
use crate::output::Csv;
use crate::spine::SpineId;
use crate::store::Tables;

/// Print the tree or its spines as CSV
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine export tree roads.mtx > tree.csv
  kspine export spines orkut.store | head")]
pub struct Args {
    /// What to print
    what: What,
    #[command(flatten)]
    graph: GraphArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    /// `vertex,parent`, parents first
    Tree,
    /// `vertex,spine,position,parent_spine,pathwidth`, parent spines first
    Spines,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        self.graph.refuse_spare_seed();
        let tree = self.graph.open(console)?;
        if tree.is_graph() {
            return Err(Error::Invalid("with `tree = \"none\"` there is no tree to export; give `tree = \"dfs\"` or another".into()));
        }
        let Tables { shape, spines, .. } = tree.tables();
        let mut csv;
        match self.what {
            What::Tree => {
                csv = Csv::stdout(&["vertex", "parent"], console.cells)?;
                for vertex in shape.vertices() {
                    csv.row((
                        csv.id(tree.id(vertex)),
                        shape.parent(vertex).map(|parent| csv.id(tree.id(parent))),
                    ))?;
                }
            }
            What::Spines => {
                csv = Csv::stdout(
                    &["vertex", "spine", "position", "parent_spine", "pathwidth"],
                    console.cells,
                )?;
                for (number, spine) in spines.all().iter().enumerate() {
                    let parent = (spine.parent != SpineId::NONE).then_some(spine.parent.0);
                    for slot in spine.first..=spine.last {
                        csv.row((
                            csv.id(tree.id(spines.vertex(slot))),
                            number,
                            slot - spine.first,
                            parent,
                            spine.pathwidth,
                        ))?;
                    }
                }
            }
        }
        csv.finish().map(drop)
    }
}
