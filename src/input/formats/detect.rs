//! Telling a file's format from its first lines, with its name as a hint.

use super::{dimacs, konect, metis, mtx, newick};
use crate::base::error::Result;
use crate::input::bytes::{Text, refuse_impostors};
use crate::input::options::{Format, ReadOptions};
use crate::input::tables::is_dump;

pub fn detect(text: &Text<'_>, options: &ReadOptions) -> Result<Format> {
    refuse_impostors(text)?;
    if let Some(format) = options.format {
        return Ok(format);
    }
    Ok(if mtx::is_marked(text)? {
        Format::MatrixMarket
    } else if konect::is_marked(text) {
        Format::Konect
    } else if options.describes_table() {
        Format::Table
    } else if dimacs::is_marked(text) {
        Format::Dimacs
    } else if is_dump(text) {
        Format::Ncbi
    } else if newick::is_marked(text) {
        Format::Newick
    } else if mtx::lacks_banner(text) {
        Format::MatrixMarket
    } else if metis::fits(text)? {
        Format::Metis
    } else {
        Format::Table
    })
}
