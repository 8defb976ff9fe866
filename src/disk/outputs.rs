//! Writes one output file atomically, and replaces only a file that kspine itself wrote.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::scratch::Staging;
use super::support::{flush, folder_of};
use crate::base::error::{Context, Error, Result};

/// A single output file that is written as a stream. It is written in a staging folder, and renamed
/// to its final path by `finish`.
pub struct OutputFile {
    file: File,
    /// `None` if the output is a device or a pipe, which is written directly.
    staging: Option<Staging>,
    path: PathBuf,
}

impl OutputFile {
    /// `is_ours` tells whether a file that is already there may be replaced.
    pub fn create(path: &Path, is_ours: impl Fn(&Path) -> bool) -> Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        match fs::metadata(&path) {
            Ok(found) if !found.is_file() && !found.is_dir() => {
                let file = File::options().write(true).open(&path).doing("open", &path)?;
                Ok(Self { file, staging: None, path })
            }
            Ok(found) if found.is_dir() || (found.len() > 0 && !is_ours(&path)) => {
                Err(Error::Occupied { path })
            }
            _ => {
                let staging = Staging::new(folder_of(&path))?;
                let file = File::create(staging.path().join("file")).doing("create", &path)?;
                Ok(Self { file, staging: Some(staging), path })
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        let Some(staging) = self.staging else { return Ok(()) };
        flush(&self.file).doing("write", &self.path)?;
        staging.move_files(&[("file", self.path)])
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
