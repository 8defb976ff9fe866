//! The arguments of the tables that `run` and `search` both take.

use std::path::PathBuf;

use super::console::Console;
use crate::base::error::Result;
use crate::eval::Given;
use crate::input::{ReadOptions, TableFile};
use crate::search::Profile;
use crate::store::{Names, Tree};

#[derive(clap::Args)]
pub struct TableArgs {
    /// Fit `weighted` to the errors of these past `prediction,target` pairs
    #[arg(long, value_name = "FILE")]
    pub profile: Option<PathBuf>,
    /// The profile's prediction and target columns, by name or by position from 1
    #[arg(long, value_name = "A,B", value_parser = ReadOptions::parse_columns)]
    #[arg(requires = "profile")]
    profile_columns: Option<[String; 2]>,
    /// Labels to accept in place of ids: a table of `vertex,name`, or NCBI's names.dmp
    #[arg(long, value_name = "FILE")]
    pub names: Option<PathBuf>,
    /// The vertex and name columns of that table
    #[arg(long, value_name = "A,B", requires = "names", value_parser = ReadOptions::parse_columns)]
    names_columns: Option<[String; 2]>,
}

/// The table that a flag names, in the graph's encoding.
pub fn table(
    path: &Option<PathBuf>,
    (flag, columns): (&'static str, &Option<[String; 2]>),
    options: &ReadOptions,
) -> Option<TableFile> {
    Some(TableFile::new(path.clone()?, (flag, columns.clone()), options))
}

impl TableArgs {
    pub fn read<'a>(
        &self,
        tree: &'a Tree,
        options: &ReadOptions,
        console: &Console,
    ) -> Result<(Names<'a>, Profile)> {
        let names = table(&self.names, ("--names-columns", &self.names_columns), options);
        let names = Names::read(tree, names.as_ref(), console)?;
        let profile = table(&self.profile, ("--profile-columns", &self.profile_columns), options);
        let profile =
            profile.map(|file| Given { file: &file, names: &names }.read_profile(console));
        Ok((names, profile.transpose()?.unwrap_or_default()))
    }
}
