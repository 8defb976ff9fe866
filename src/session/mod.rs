//! A search with a real oracle: the journal that keeps its answers, and a command that gives them.

mod command;
mod family;
mod journal;
mod journal_header;
mod journal_text;
mod process;
mod saved;

pub use command::OracleCommand;
pub use saved::Session;
