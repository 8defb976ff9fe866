//! What the Python package shares with the command. It is no part of the interface.

use std::path::Path;

use crate::base::error::Result;
use crate::base::progress::Progress;
pub use crate::input::columns_of_ends;
use crate::picture::Picture;
pub use crate::store::parse_size;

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
