//! The `kspine` command: a file for each subcommand, which parses, calls the library and prints.

mod bench;
mod bisect;
mod build;
mod console;
mod duration;
mod export;
mod flags;
mod generate;
mod graph_args;
mod info;
mod keyboard;
mod output;
mod run;
mod sample;
mod search;
mod search_json;
mod signals;
mod sweep;
mod verify;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser, Subcommand};

use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::base::machine::version_and_commit;
use crate::base::parallel::on_threads;
use console::Console;

/// Search trees with predictions, and measure how many queries each strategy takes.
#[derive(Parser)]
#[command(
    name = "kspine",
    version = version_and_commit(),
    max_term_width = 100,
    after_help = "\
Examples:
  kspine run roads.mtx                                  the paper's experiment on your graph
  kspine search pipes.csv --prediction valve-7          find a fault, answering by hand
  kspine bisect v1.2..main --test ./check.sh            find the commit that broke a test
  kspine help run                                       more on one command"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one a core]
    #[arg(
        long,
        global = true,
        value_name = "N",
        value_parser = clap::value_parser!(u16).range(1..=1024),
        display_order = 900
    )]
    threads: Option<u16>,
    /// Show no progress and no notices
    #[arg(long, short, global = true, display_order = 901)]
    quiet: bool,
    /// Write and read ids in CSV as they are, with no apostrophe before what could be a formula
    #[arg(long, global = true, display_order = 902)]
    raw_ids: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Sweep(sweep::Args),
    Search(search::Args),
    Bisect(bisect::Args),
    Build(build::Args),
    Info(info::Args),
    Verify(verify::Args),
    Export(export::Args),
    Sample(sample::Args),
    Generate(generate::Args),
    Bench(bench::Args),
    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  eval \"$(kspine completions bash)\"
  kspine completions zsh > ~/.zfunc/_kspine")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Cli {
    /// Returns the exit status.
    fn run(self, program: Vec<OsString>, console: &Console) -> Result<u8> {
        signals::install()?;
        let mut status = 0;
        on_threads(self.threads.map_or(0, usize::from), || match self.command {
            Command::Run(args) => args.run(console),
            Command::Sweep(args) => args.run(program, console),
            Command::Search(args) => args.run(console),
            Command::Bisect(args) => args.run(console).map(|code| status = code),
            Command::Build(args) => args.run(console),
            Command::Info(args) => args.run(console),
            Command::Verify(args) => args.run(console),
            Command::Export(args) => args.run(console),
            Command::Sample(args) => args.run(console),
            Command::Generate(args) => args.run(console),
            Command::Bench(args) => args.run(console),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "kspine", &mut script);
                output::print(String::from_utf8_lossy(&script))
            }
        })?;
        Ok(status)
    }
}

/// Runs a command line that starts with the program's name, and returns the exit status. `program`
/// has the words that would start this kspine again.
pub fn main(program: Vec<OsString>, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    let console =
        Console::new(cli.quiet, Cells::new(cli.raw_ids), matches!(cli.command, Command::Sweep(_)));
    match cli.run(program, &console) {
        Ok(status) => status,
        // A program such as `head` has closed the pipe, so it has all that it wants.
        Err(Error::Io { source, action })
            if source.kind() == io::ErrorKind::BrokenPipe && action == output::WRITE_STDOUT =>
        {
            0
        }
        Err(error) => {
            signals::wait_if_ending();
            let _ = writeln!(io::stderr(), "error: {}", console.spell(&error.to_string()));
            1
        }
    }
}
