//! `kspine generate`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::console::Console;
use super::flags::wrong_usage;
use crate::base::error::{Context, Result};
use crate::generate::{Generator, KINDS, Recipe, SIGNATURE};
use crate::output::{Packed, STDOUT};

/// Write a synthetic graph, or one of the paper's hard instances, as a Matrix Market file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine generate social --vertices 3072441 --edges 117185083 --out social.mtx
  kspine generate spider --vertices 2000000 | kspine info -
  kspine generate lower-bound --k 3 --l 16 --out hard.mtx --pairs targets.csv")]
pub struct Args {
    /// The kind of graph
    #[arg(value_parser = kinds())]
    kind: String,
    /// The number of vertices [default: 100000]
    #[arg(long, short = 'n', value_name = "N")]
    vertices: Option<u64>,
    /// For `social`: the number of edges, a few of which repeat [default: 38 a vertex]
    #[arg(long, short = 'm', value_name = "M")]
    edges: Option<u64>,
    /// For `spider` and `caterpillar`: the number of legs [default: 3]
    #[arg(long, value_name = "N")]
    legs: Option<u64>,
    /// For `lower-bound`: the pathwidth [default: 2]
    #[arg(long, short)]
    k: Option<u64>,
    /// For `lower-bound`: the vertices on each path [default: 16, or what comes nearest to --vertices]
    #[arg(long, short)]
    l: Option<u64>,
    /// For the random kinds: the seed [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// List the same edges by column and then by row, as published files do
    #[arg(long)]
    sorted: bool,
    /// The file to write, compressed if its name ends in .zst or .gz [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// For `lower-bound`: also write the targets B(k, l) as `prediction,target` pairs
    #[arg(long, value_name = "FILE")]
    pairs: Option<PathBuf>,
}

fn kinds() -> PossibleValuesParser {
    PossibleValuesParser::new(KINDS.map(|(name, _, about)| PossibleValue::new(name).help(about)))
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let Self { vertices, edges, legs, k, l, seed, .. } = self;
        let given = [
            ("vertices", vertices),
            ("edges", edges),
            ("legs", legs),
            ("k", k),
            ("l", l),
            ("seed", seed),
        ];
        let settings =
            given.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
        let generator =
            Recipe { kind: self.kind, settings }.check().unwrap_or_else(|error| wrong_usage(error));
        if let Some(path) = &self.pairs {
            let instance = generator
                .lower_bound
                .unwrap_or_else(|| wrong_usage("--pairs is for `lower-bound`"));
            let mut pairs = Vec::new();
            instance.write_pairs(&mut pairs).doing("write", path)?;
            // Nothing marks a file of pairs as kspine's, so it replaces only the same pairs.
            let mut file = Packed::create(path, &[&pairs[..pairs.len().min(1 << 16)]])?;
            file.write_all(&pairs).doing("write", path)?;
            file.finish(path)?;
        }
        let write = if self.sorted { Generator::write_sorted } else { Generator::write };
        match self.out.filter(|path| path.as_os_str() != "-") {
            None => write(&generator, &mut std::io::stdout(), STDOUT, console),
            Some(path) => {
                let mut file = Packed::create(&path, &[SIGNATURE])?;
                write(&generator, &mut file, &path.display().to_string(), console)?;
                file.finish(&path)
            }
        }
    }
}
