//! What the Python package shares with the command. It is no part of the interface.

use crate::input::{Fields, ReadOptions, lengths_column, usual_ends};

/// The columns that a file with this header has its ends in, and whether the second holds parents.
pub fn columns_of_ends(names: &[String]) -> Option<([usize; 2], bool)> {
    usual_ends(&Fields::of_fields(names.iter().map(String::as_bytes)))
}

/// The column of edge lengths in a table with the header `names`: the one whose name fits best, or
/// else the only one besides `ends` and any index columns.
pub fn column_of_lengths(names: &[String], ends: [usize; 2]) -> Option<usize> {
    let names: Vec<_> = names.iter().map(String::as_bytes).collect();
    lengths_column(&names, ends, &[], &ReadOptions::default()).ok()
}

/// Writes the files of a report.
#[cfg(feature = "report")]
pub fn save_files(
    folder: &std::path::Path,
    files: &[(String, Vec<u8>)],
    progress: &dyn crate::Progress,
) -> crate::Result<()> {
    crate::report::save_in(folder, progress, |take| {
        files.iter().try_for_each(|(name, bytes)| take(name, &|out| out.write_all(bytes)))
    })
}
