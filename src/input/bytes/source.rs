//! Opening a file or a stream, with progress, and checking that a file stays as it was.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use super::archive::Seekable;
use super::unpack::{Stream, is_zip};
use crate::base::error::{Context, Error, Result};
use crate::base::memory;
use crate::base::progress::{Progress, check_cancelled, stage};
use crate::disk::advice::ReadOnce;

/// Where a graph's bytes come from.
pub enum Source<'a> {
    File(&'a Path),
    /// A stream, and its name for messages and as a hint of its format.
    Stream(Stream<'a>, &'a str),
}

/// The bytes of a source.
pub enum Opened<'a> {
    /// A zip that is a regular file, whose table of contents can be read first.
    Zip(Box<dyn Seekable + 'a>),
    Stream(Stream<'a>),
}

impl Source<'_> {
    /// Calls `parse` with the bytes and their name, as the stage of that name.
    pub fn parse<T>(
        self,
        progress: &dyn Progress,
        parse: impl FnOnce(Opened<'_>, &str) -> Result<T>,
    ) -> Result<T> {
        const STAGE: (&str, &str) = ("parse", "bytes");
        let path = match self {
            Self::File(path) => path,
            Self::Stream(inner, name) => {
                let opened = Opened::Stream(Box::new(Counted { inner, progress }));
                return stage(progress, STAGE, None, || parse(opened, name));
            }
        };
        let file = File::open(path).doing("open", path)?;
        let (before, mut magic) = (file.metadata().doing("read", path)?, [0; 4]);
        let opened =
            if before.is_file() && file.read_exact_at(&mut magic, 0).is_ok() && is_zip(&magic) {
                Opened::Zip(Box::new(Counted { inner: &file, progress }))
            } else if memory::available().is_some_and(|bytes| before.len() > bytes / 2) {
                // The system's cache is better spent on the scratch files, which are read again.
                Opened::Stream(Box::new(Counted { inner: ReadOnce::new(&file), progress }))
            } else {
                Opened::Stream(Box::new(Counted { inner: &file, progress }))
            };
        let (name, size) = (path.display().to_string(), before.is_file().then_some(before.len()));
        let parsed = stage(progress, STAGE, size, || parse(opened, &name));
        // This comes before any parse error, which the change may have caused.
        Stamp::of(&before).check(&file.metadata().doing("read", path)?, path)?;
        parsed
    }
}

/// What tells that a regular file has been written to or replaced.
#[derive(PartialEq, Eq)]
pub struct Stamp(Option<(u64, u64, i64, i64)>);

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        Self(file.is_file().then(|| (file.ino(), file.len(), file.mtime(), file.mtime_nsec())))
    }

    pub fn check(&self, now: &Metadata, path: &Path) -> Result<()> {
        if *self == Self::of(now) {
            return Ok(());
        }
        Err(Error::input(
            &path.display().to_string(),
            None,
            "the file changed while it was being read",
        ))
    }
}

/// Reports the bytes read as progress.
struct Counted<'a, R> {
    inner: R,
    progress: &'a dyn Progress,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        check_cancelled(self.progress).map_err(io::Error::other)?;
        self.inner.read(buffer).inspect(|&read| self.progress.advance(read as u64))
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}
