//! A search with a real oracle: the journal that keeps its answers, and a command that gives them.

mod command;
mod journal;
mod journal_header;
mod journal_text;
mod process;
mod saved;

pub use command::OracleCommand;
pub use process::stop_running_oracles;
pub use saved::Session;
