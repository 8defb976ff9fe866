//! What the Python package shares with the command. It is no part of the interface.

use std::path::Path;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::input::{ReadOptions, Record, lengths_column, usual_ends};
use crate::picture::Picture;
pub use crate::store::parse_size;

/// The columns that a file with this header has its ends in, and whether the second holds parents.
pub fn columns_of_ends(names: &[String]) -> Option<([usize; 2], bool)> {
    usual_ends(&Record::of_fields(names.iter().map(String::as_bytes)))
}

/// The column that it has its lengths in.
pub fn column_of_lengths(names: &[String], ends: [usize; 2]) -> Option<usize> {
    let names: Vec<_> = names.iter().map(String::as_bytes).collect();
    lengths_column(&names, ends, &[], &ReadOptions::default()).ok()
}

/// Writes the files of a report.
pub fn save_files(
    folder: &Path,
    files: &[(String, Vec<u8>)],
    progress: &dyn Progress,
) -> Result<()> {
    crate::disk::publish(folder, files, progress)
}

/// Writes a picture.
pub fn save_picture(svg: &str, path: &Path) -> Result<()> {
    Picture::save(svg, path)
}
