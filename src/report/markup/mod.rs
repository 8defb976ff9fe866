//! Escaping and tables for each format of a report: plain text, Markdown, HTML and LaTeX.

pub mod escape;
pub mod latex;
pub mod table;
