//! `kspine export`.

use super::console::Console;
use super::flags::{Flags, wrong_usage};
use super::graph_args::GraphArgs;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::eval::TableFiles;
use crate::output::Csv;
use crate::search::{Model, Need, PolicyStep, Purpose, Setup, TunedStrategy};
use crate::spine::SpineId;
use crate::store::Tree;

/// Print the tree, its spines or a strategy's whole decision tree as CSV
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine export tree roads.mtx > tree.csv
  kspine export spines orkut.store | head
  kspine export policy pipes.csv --prediction valve-7 --strategy minimax > policy.csv")]
pub struct Args {
    /// What to print
    what: What,
    /// For a policy: where the target probably is
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    prediction: Option<String>,
    /// For a policy: the strategy, with any parameters [default: as for `search`]
    #[arg(long, value_name = "S")]
    strategy: Option<TunedStrategy>,
    #[command(flatten, next_help_heading = "Tables that guide a policy")]
    tables: Flags<TableFiles>,
    #[command(flatten)]
    graph: GraphArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// `vertex,parent`, parents first
    Tree,
    /// `vertex,spine,position,parent_spine,pathwidth`, parent spines first
    Spines,
    /// `step,parent_step,answer,vertex,queries`: what to ask after each true answer, parent steps
    /// first
    Policy,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        self.graph.refuse_spare_seed();
        let tables = &self.tables.value;
        let is_guided = self.prediction.is_some() || self.strategy.is_some();
        if self.what != What::Policy && (is_guided || !tables.files.is_empty()) {
            wrong_usage("--prediction, --strategy and the tables are only for `export policy`");
        }
        tables.check_present()?;
        let tree = self.graph.open(console)?;
        if tree.is_graph() {
            let message = "with `tree = \"none\"` there is no tree to export; give `tree = \"dfs\"` or another";
            return Err(Error::Invalid(message.into()));
        }
        match self.what {
            What::Tree => print_tree(&tree, console),
            What::Spines => print_spines(&tree, console),
            What::Policy => self.print_policy(&tree, console),
        }
    }

    fn print_policy(&self, tree: &Tree, console: &Console) -> Result<()> {
        let mut model = Model::default();
        let names = self.tables.value.read((tree, self.graph.options()), &mut model, console)?;
        if model.needs().contains(&Need::InfiniteCosts) {
            let message =
                "a policy ends by asking the target, so no cost in `costs = …` may be inf";
            return Err(Error::Invalid(message.into()));
        }
        let prediction = self.prediction.as_deref().map(|text| names.resolve(text)).transpose()?;
        let strategy = self.strategy.map(|tuned| tuned.0);
        let setup = Setup { model, strategy, purpose: Purpose::Counted, ..Setup::new(tree) };
        let search = setup.search(prediction)?;
        for sentence in search.premise().into_iter().chain(search.guarantee_in_words()) {
            console.notice(&sentence);
        }
        let header = ["step", "parent_step", "answer", "vertex", "queries"];
        let mut csv = Csv::stdout(&header, console.cells)?;
        search.decision_tree(|PolicyStep { number, parent, vertex, queries }| {
            let (parent_step, answer) = parent.unzip();
            let answer = answer.map(|answer| csv.id(tree.id(answer)));
            csv.row((number, parent_step, answer, csv.id(tree.id(vertex)), queries))
        })?;
        csv.finish().map(drop)
    }
}

fn print_tree(tree: &Tree, console: &Console) -> Result<()> {
    let (shape, mut csv) =
        (tree.tables().shape, Csv::stdout(&["vertex", "parent"], console.cells)?);
    for vertex in shape.vertices() {
        let parent = shape.parent(vertex).map(|parent| csv.id(tree.id(parent)));
        csv.row((csv.id(tree.id(vertex)), parent))?;
    }
    csv.finish().map(drop)
}

fn print_spines(tree: &Tree, console: &Console) -> Result<()> {
    let header = ["vertex", "spine", "position", "parent_spine", "pathwidth"];
    let (spines, mut csv) = (tree.tables().spines, Csv::stdout(&header, console.cells)?);
    for (number, spine) in spines.all().iter().enumerate() {
        let parent = (spine.parent != SpineId::NONE).then_some(spine.parent.0);
        for slot in spine.first..=spine.last {
            let vertex = csv.id(tree.id(spines.vertex(slot)));
            csv.row((vertex, number, slot - spine.first, parent, spine.pathwidth))?;
        }
    }
    csv.finish().map(drop)
}
