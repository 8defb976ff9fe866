//! The arguments of the tables that `run` and `search` both take.

use std::path::PathBuf;

use crate::eval::TableFiles;
use crate::input::{ReadOptions, TableFile};

#[derive(clap::Args)]
#[command(next_help_heading = "Tables that guide the search")]
pub struct TableArgs {
    /// Past `prediction,target` pairs, from which `bayes` learns what the predictor gets wrong
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// Its prediction and target columns, by name or by position from 1
    #[arg(long, value_name = "A,B", value_parser = ReadOptions::parse_columns)]
    #[arg(requires = "history")]
    history_columns: Option<[String; 2]>,
    /// Past `prediction,target` pairs, of which only the distances are used
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Its prediction and target columns
    #[arg(long, value_name = "A,B", value_parser = ReadOptions::parse_columns)]
    #[arg(requires = "profile")]
    profile_columns: Option<[String; 2]>,
    /// Several guesses, or how likely each vertex is: a table of `vertex,weight`
    #[arg(long, value_name = "FILE")]
    prior: Option<PathBuf>,
    /// Its vertex and weight columns
    #[arg(long, value_name = "A,B", requires = "prior", value_parser = ReadOptions::parse_columns)]
    prior_columns: Option<[String; 2]>,
    /// What queries cost: a table of `vertex,cost`. Others cost 1, and `inf` cannot be asked
    #[arg(long, value_name = "FILE")]
    costs: Option<PathBuf>,
    /// Its vertex and cost columns
    #[arg(long, value_name = "A,B", requires = "costs", value_parser = ReadOptions::parse_columns)]
    costs_columns: Option<[String; 2]>,
    /// Labels to accept in place of ids: a table of `vertex,name`, or NCBI's names.dmp
    #[arg(long, value_name = "FILE")]
    names: Option<PathBuf>,
    /// Its vertex and name columns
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
    pub fn files(&self, options: &ReadOptions) -> TableFiles {
        TableFiles {
            profile: table(&self.profile, ("--profile-columns", &self.profile_columns), options),
            names: table(&self.names, ("--names-columns", &self.names_columns), options),
            history: table(&self.history, ("--history-columns", &self.history_columns), options),
            prior: table(&self.prior, ("--prior-columns", &self.prior_columns), options),
            costs: table(&self.costs, ("--costs-columns", &self.costs_columns), options),
        }
    }
}
