//! A search with a real oracle: the journal that keeps its answers, and a command that gives them.
//! Commands that are timed are run here too.

mod asking;
mod command;
mod jobs;
mod journal;
mod journal_header;
mod journal_text;
mod process;
mod process_tree;
mod saved;
mod script;
mod timed;

pub use asking::Prober;
pub use command::OracleCommand;
pub use jobs::{MOST_JOBS, QueryJob, with_pool};
pub use journal_header::{Restart, describe_command};
pub use process::output_of;
pub use process_tree::{COMMAND_RUNNING, ProcessTree};
pub use saved::Session;
pub use script::{CommandContext, Ending, Role, Script};
pub use timed::{Cost, TimedRun};
