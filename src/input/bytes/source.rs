//! Opens files or a stream, reports the bytes read as progress, and checks by size, inode and
//! modification time that no file changed while it was read.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::folder::{is_partition, list_parts};
use super::name::{hint, shown_paths};
use super::slice::Slice;
use super::unpack::{Binary, Opened, Stream};
use crate::base::error::{Context, Error, Result};
use crate::base::memory;
use crate::base::progress::{Progress, check_cancelled, stage};
use crate::disk::advice::ReadOnce;
use crate::disk::folder_of;

/// Where a graph's bytes come from.
pub enum Source<'a> {
    /// A file, or the files and folders that hold the parts of one table.
    Paths(&'a [PathBuf]),
    /// A stream, and its name for messages and as a hint of its format.
    Stream(Stream<'a>, &'a str),
}

/// An opened source: one file or stream, or the parts of one table.
pub enum SourceBytes<'a> {
    One(Opened<'a>),
    Parts(&'a [Part]),
}

/// One file of a table in parts. It is opened only when it is about to be read.
pub struct Part {
    pub name: String,
    pub bytes: PartBytes,
}

pub enum PartBytes {
    /// A file on disk. `is_large` tells that the parts together are too large for the page cache.
    Path { path: PathBuf, is_large: bool },
    /// A member of an archive that has been copied to a scratch file.
    Held(Slice),
}

impl Part {
    pub fn open<'a>(&self, progress: &'a dyn Progress) -> Result<Opened<'a>> {
        match &self.bytes {
            PartBytes::Path { path, is_large } => {
                open(File::open(path).doing("open", path)?, *is_large, progress).doing("read", path)
            }
            PartBytes::Held(slice) => Ok(Opened::File(slice.clone())),
        }
    }
}

fn open(file: File, is_large: bool, progress: &dyn Progress) -> io::Result<Opened<'_>> {
    let (metadata, mut start) = (file.metadata()?, [b' '; 512]);
    Ok(
        if metadata.is_file() && file.read_at(&mut start, 0).is_ok() && Binary::of(&start).is_some()
        {
            Opened::File(Slice::new(file, metadata.len()))
        } else if is_large {
            // Keep the file out of the page cache, which is better used for the scratch files,
            // since those are read again.
            Opened::Stream(Box::new(Counted::new(ReadOnce::new(file), progress)))
        } else {
            Opened::Stream(Box::new(Counted::new(file, progress)))
        },
    )
}

/// The file's content, if it is a gzip file that several threads should inflate.
#[cfg(feature = "archives")]
fn inflated<'a>(file: &File, memory: usize, progress: &'a dyn Progress) -> Option<Opened<'a>> {
    use super::parallel_inflate::{Packing, inflate, workers_for};
    let (length, mut start) = (file.metadata().ok().filter(Metadata::is_file)?.len(), [0; 2]);
    let workers = workers_for(length, memory)?;
    file.read_exact_at(&mut start, 0).ok().filter(|()| start == [0x1f, 0x8b])?;
    let packed = Slice::new(file.try_clone().ok()?, length);
    let ordinary = super::decoders::decoder("gzip", Box::new(packed.clone()), "").ok()?;
    Some(Opened::Inflated(inflate((packed, Packing::Gzip), ordinary, workers, progress)))
}

#[cfg(not(feature = "archives"))]
fn inflated<'a>(_: &File, _: usize, _: &'a dyn Progress) -> Option<Opened<'a>> {
    None
}

impl Source<'_> {
    /// Opens the source and calls `parse` with its bytes and its name, as the progress stage
    /// "parse". `memory` is the budget.
    pub fn parse<T>(
        self,
        progress: &dyn Progress,
        memory: usize,
        parse: impl FnOnce(SourceBytes<'_>, &str) -> Result<T>,
    ) -> Result<T> {
        const STAGE: (&str, &str) = ("parse", "bytes");
        let paths = match self {
            Self::Paths(paths) => paths,
            Self::Stream(inner, name) => {
                let opened = Opened::Stream(Box::new(Counted::new(inner, progress)));
                return stage(progress, STAGE, None, || parse(SourceBytes::One(opened), name));
            }
        };
        let files = list_parts(paths)?;
        let before = files.iter().map(|path| path.metadata().doing("open", path));
        let before = before.collect::<Result<Vec<_>>>()?;
        let size: Option<u64> =
            before.iter().map(|metadata| metadata.is_file().then_some(metadata.len())).sum();
        let is_large = memory::available().is_some_and(|bytes| size > Some(bytes / 2));
        // A changed file is reported in place of any parse error, which the change may have caused.
        let check = |index: usize, now: io::Result<Metadata>| {
            Stamp::of(&before[index]).check(&now.doing("read", &files[index])?, &files[index])
        };
        // A folder's only file is still read as a part if it lies in a partition, since the
        // partition's key is a column of the table.
        let is_in_partition = |path: &PathBuf| {
            *path != paths[0] && is_partition(&hint(&folder_of(path).to_string_lossy()))
        };
        if let [path] = &files[..]
            && !is_in_partition(path)
        {
            let file = File::open(path).doing("open", path)?;
            let inflated = (!is_large).then(|| inflated(&file, memory, progress)).flatten();
            let opened = inflated.map_or_else(|| open(file.try_clone()?, is_large, progress), Ok);
            let (whole, name) =
                (SourceBytes::One(opened.doing("read", path)?), shown_paths(&files));
            let parsed = stage(progress, STAGE, size, || parse(whole, &name));
            return check(0, file.metadata()).and(parsed);
        }
        let part = |path: &PathBuf| Part {
            name: path.display().to_string(),
            bytes: PartBytes::Path { path: path.clone(), is_large },
        };
        let parts: Vec<_> = files.iter().map(part).collect();
        let parsed =
            stage(progress, STAGE, size, || parse(SourceBytes::Parts(&parts), &shown_paths(paths)));
        (0..files.len()).try_for_each(|index| check(index, files[index].metadata())).and(parsed)
    }
}

/// A regular file's inode, size and modification time (seconds and nanoseconds), which show whether
/// it has been written to or replaced. It holds `None` for a pipe or a device.
#[derive(PartialEq, Eq)]
pub struct Stamp(Option<(u64, u64, i64, i64)>);

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        Self(file.is_file().then(|| (file.ino(), file.len(), file.mtime(), file.mtime_nsec())))
    }

    pub fn check(&self, now: &Metadata, path: &Path) -> Result<()> {
        if *self == Self::of(now) {
            Ok(())
        } else {
            Err(Self::changed(&path.display().to_string()))
        }
    }

    pub fn changed(name: &str) -> Error {
        Error::input(name, None, "the file changed while it was being read")
    }
}

/// A reader that reports the bytes read as progress, and fails if the work is cancelled.
#[derive(Clone)]
pub struct Counted<'a, R> {
    inner: R,
    progress: &'a dyn Progress,
    counts: bool,
}

impl<'a, R> Counted<'a, R> {
    fn new(inner: R, progress: &'a dyn Progress) -> Self {
        Self { inner, progress, counts: true }
    }
}

impl<'a> Counted<'a, Slice> {
    pub fn slice(inner: Slice, progress: &'a dyn Progress) -> Self {
        Self { counts: !inner.is_copy, inner, progress }
    }
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        check_cancelled(self.progress).map_err(io::Error::other)?;
        let read = self.inner.read(buffer)?;
        self.progress.advance(if self.counts { read as u64 } else { 0 });
        Ok(read)
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}
