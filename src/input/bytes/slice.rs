//! A range of a file's bytes. It uses positioned reads, so several threads can read it at once and
//! in any order.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Context, Error, Result};
use crate::disk::anonymous_file;

/// A range of a file's bytes. Clones share the file, but each has its own read position.
#[derive(Clone)]
pub struct Slice {
    file: Arc<File>,
    start: u64,
    length: u64,
    at: u64,
    /// The slice is a copy in a scratch file. Its bytes were reported as progress while they were
    /// copied, and must not be reported again.
    pub is_copy: bool,
}

impl Slice {
    pub fn new(file: File, length: u64) -> Self {
        Self { file: file.into(), start: 0, length, at: 0, is_copy: false }
    }

    /// An empty slice at the start of a new scratch file.
    pub fn scratch(folder: &Path) -> Result<Self> {
        Ok(Self { is_copy: true, ..Self::new(anonymous_file(folder)?, 0) })
    }

    /// Appends `stream` to this slice's scratch file, and returns the slice of the new bytes.
    /// `self` must be the file's last slice. `name` and `folder` are only for messages.
    pub fn followed_by(&self, mut stream: impl Read, name: &str, folder: &Path) -> Result<Self> {
        match io::copy(&mut stream, &mut &*self.file) {
            Err(error) if error.raw_os_error().is_none() => Err(read_error(name, error)),
            copied => {
                let length = copied.doing(&format!("copy {name} to a scratch file in"), folder)?;
                Ok(Self { start: self.start + self.length, length, at: 0, ..self.clone() })
            }
        }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    /// The `length` bytes from `offset` on, as far as this slice has them.
    pub fn part(&self, offset: u64, length: u64) -> Self {
        let length = length.min(self.length.saturating_sub(offset));
        Self { start: self.start.saturating_add(offset), length, at: 0, ..self.clone() }
    }

    /// A reader that starts at `offset`.
    pub fn at(&self, offset: u64) -> Self {
        Self { at: offset, ..self.clone() }
    }
}

impl Read for Slice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.length.saturating_sub(self.at).min(buffer.len() as u64) as usize {
            0 => Ok(0),
            room => self.file.read_at(&mut buffer[..room], self.start + self.at),
        }
        .inspect(|&read| self.at += read as u64)
    }
}

impl Seek for Slice {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.at.checked_add_signed(step),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

/// Turns an I/O error from any layer of a stream into a message for the user. An error without an
/// operating system code comes from a decoder, so it means that the data is damaged or truncated.
pub fn read_error(name: &str, error: io::Error) -> Error {
    if error.raw_os_error().is_some() {
        Error::io(format!("read {name}"), error)
    } else if error.kind() == io::ErrorKind::UnexpectedEof {
        Error::input(name, None, format!("the file is truncated ({error}); download it again"))
    } else {
        Error::input(name, None, format!("the packed data is damaged or truncated ({error})"))
    }
}
