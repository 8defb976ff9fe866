//! A search with a real oracle: the journal that keeps its answers, and a command that gives them.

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

pub use asking::Prober;
pub use command::OracleCommand;
pub use jobs::{MOST_JOBS, QueryJob, with_pool};
pub use journal_header::{Restart, describe_command};
pub use process_tree::ProcessTree;
pub use saved::Session;
pub use script::{CommandContext, Ending, Role, Script};
