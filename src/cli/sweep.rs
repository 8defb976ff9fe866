//! `kspine sweep`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use indicatif::BinaryBytes;

use super::console::Console;
use super::output::print;
use super::run::{deliver, measured};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::store::parse_size;
use crate::sweep::{Plan, Shard, Sweep, default_folder};

/// Run the experiment on every dataset of a config file, resuming where it left off
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine sweep config/demo.toml
  kspine sweep study.toml --dry-run
  kspine sweep study.toml --set samples=100 --out trial
  kspine sweep study.toml --out study --shard 2/8      then once more without --shard, to gather")]
pub struct Args {
    /// The config file
    config: PathBuf,
    /// The folder for the results and the saved work [default: kspine-results/<the config's name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do only the Ith of N shares of the work, counting from 1, and write no report
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Show the plan, its commands and the disk that it needs, and write and run nothing
    #[arg(long, conflicts_with = "shard")]
    dry_run: bool,
    /// Check the config and that its graphs can be read, list its commands, and write and run nothing
    #[arg(long, conflicts_with_all = ["shard", "dry_run"])]
    check: bool,
    /// Run only the datasets with these names. The report still has all that is finished
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    only: Vec<String>,
    /// Override a key of the config in every dataset, such as samples=100 or grid.seed=1,2,3
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The memory budget, overriding the config's
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// The folder for scratch files [default: the results folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
}

impl Args {
    pub fn run(self, program: Vec<OsString>, console: &Console) -> Result<()> {
        let out = self.out.unwrap_or_else(|| default_folder(&self.config));
        let mut sweep =
            Sweep::new(self.config).out(&out).only(self.only).program(program).progress(console);
        sweep = self.set.into_iter().fold(sweep, Sweep::set);
        if let Some(Shard { index, count }) = self.shard {
            sweep = sweep.shard(index, count);
        }
        if let Some(bytes) = self.memory {
            sweep = sweep.memory(bytes);
        }
        if let Some(folder) = self.scratch {
            sweep = sweep.scratch(folder);
        }
        if self.check {
            let plan = sweep.plan()?;
            print(&plan.programs)?;
            return fail_with(plan.failures);
        } else if self.dry_run {
            return show_plan(sweep.plan()?, &out);
        }
        let report = measured(console, |progress| sweep.progress(progress).run_without_saving())?;
        let mut failures: Vec<_> =
            report.failures().map(|(name, error)| format!("{name} failed: {error}")).collect();
        let delivered = match self.shard {
            None => deliver(&report, &out, console),
            Some(Shard { index, count }) => {
                console.notice(&format!(
                    "shard {index}/{count} has ended; a sweep without --shard gathers the results"
                ));
                Ok(())
            }
        };
        // A closed pipe must not hide a failed dataset.
        let undelivered = delivered.as_ref().err().filter(|_| !failures.is_empty());
        failures.extend(undelivered.map(Error::to_string));
        fail_with(failures).and(delivered)
    }
}

fn fail_with(failures: Vec<String>) -> Result<()> {
    if failures.is_empty() { Ok(()) } else { Err(Error::Failed(failures.join("\n"))) }
}

fn show_plan(plan: Plan, out: &Path) -> Result<()> {
    // The folder may not exist yet, so this takes the disk of the nearest one that does.
    let mut folders = out.ancestors().chain([Path::new(".")]);
    let free = folders.find_map(|folder| rustix::fs::statvfs(folder).ok());
    let free = free.map_or(String::new(), |disk| {
        format!("; {} is free", BinaryBytes(disk.f_bavail * disk.f_frsize))
    });
    let (stores, scratch) = (BinaryBytes(plan.store_bytes), BinaryBytes(plan.scratch_bytes));
    let runs = counted(plan.table.rows.len() as u64, "run", "runs");
    let (table, out) = (plan.table.text(), out.display());
    print(format!(
        "{table}\n{runs} in all.\nDisk in {out}: about {stores} for new stores, and {scratch} of scratch while \
         building{free}.\n{}",
        plan.programs
    ))?;
    fail_with(plan.failures)
}
