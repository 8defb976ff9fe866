//! `kspine verify`.

use std::path::PathBuf;

use super::console::Console;
use super::output::print;
use super::signals::watch_store;
use crate::base::error::Result;
use crate::store::Builder;

/// Check every file and every invariant of a store
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  kspine verify orkut.store")]
pub struct Args {
    /// The store's folder
    store: PathBuf,
    /// The folder for scratch files [default: the system's]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        watch_store(&self.store);
        let scratch = self.scratch.unwrap_or_else(std::env::temp_dir);
        Builder::new().scratch(scratch).progress(console).verify(&self.store)?;
        print(format!("{} is whole\n", self.store.display()))
    }
}
