//! The arguments of every command that reads a graph.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::flags::{Flags, wrong_usage};
use super::signals;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::input::{ReadOptions, common_name};
use crate::search::Question;
use crate::store::{Builder, Spanning, Tree, only_store, parse_size};

#[derive(clap::Args)]
pub struct GraphArgs {
    /// A graph file, `-` for standard input, a store, or the files or folder of a table in parts
    #[arg(value_name = "GRAPH", required = true, help_heading = None)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the graph")]
struct Reading {
    /// The root of the tree, in any component [default: a peripheral one of the
    /// largest; for yes/no questions, the file's own]
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    root: Option<String>,
    /// The spanning tree: dfs, bfs or dfs-random; or none, to search the graph itself [default: dfs,
    /// or a store's own, or none with --lengths]
    #[arg(long, value_name = "KIND")]
    tree: Option<Spanning>,
    /// The seed of `--tree dfs-random`, and of any sampling and simulated errors [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The memory budget, besides about 64 bytes a vertex
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    memory: u64,
    /// The folder for scratch files [default: beside the output, or the system's]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    #[command(flatten)]
    options: Flags<ReadOptions>,
}

/// A yes/no question asks whether the target is below a vertex, so the root must be the file's own.
pub fn rooted_for(question: Question, builder: Builder<'_>) -> Builder<'_> {
    if question == Question::Under { builder.file_root() } else { builder }
}

impl GraphArgs {
    pub fn is_stdin(&self) -> bool {
        self.paths == [Path::new("-")]
    }

    pub fn store(&self) -> Option<&Path> {
        only_store(&self.paths)
    }

    pub fn seed(&self) -> u64 {
        self.reading.seed.unwrap_or(1)
    }

    /// Whether `--seed` is given although the tree is not random.
    pub fn has_spare_seed(&self) -> bool {
        self.reading.seed.is_some() && self.reading.tree != Some(Spanning::DfsRandom)
    }

    /// For a command that draws nothing at random but the tree.
    pub fn refuse_spare_seed(&self) {
        if self.has_spare_seed() {
            wrong_usage("here --seed is only for --tree dfs-random");
        }
    }

    pub fn name(&self) -> String {
        if self.is_stdin() { "stdin".into() } else { common_name(&self.paths) }
    }

    pub fn options(&self) -> &ReadOptions {
        &self.reading.options.value
    }

    /// Reads the graph for a command that asks no oracle, and so needs only the tree.
    pub fn open(&self, console: &Console) -> Result<Tree> {
        self.open_with(Builder::new().without_graph(), console)
    }

    /// Reads the graph with `builder`'s settings wherever the command line has none.
    pub fn open_with<'a>(&self, builder: Builder<'a>, console: &'a dyn Progress) -> Result<Tree> {
        let mut builder =
            builder.options(self.options().clone()).memory(self.reading.memory).progress(console);
        if let Some(folder) = &self.reading.scratch {
            builder = builder.scratch(folder);
        }
        if let Some(root) = &self.reading.root {
            builder = builder.root(root);
        }
        builder = self.reading.tree.into_iter().fold(builder.seed(self.seed()), Builder::tree);
        if let Some(store) = self.store() {
            signals::watch_store(store);
        }
        if self.is_stdin() {
            builder.read_from(std::io::stdin(), "standard input")
        } else {
            builder.read_parts(&self.paths)
        }
    }
}
