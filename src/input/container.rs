//! From a file or a stream, through its compression and archives, to the text of a graph.

use std::fs::{File, Metadata};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::detect::detect;
use super::members::Picker;
use super::pieces::{Piece, Pieces};
use super::text::Text;
use super::unpack::{Content, MAX_NESTING, Stream, decompress, is_zip, read_error};
use super::{Job, Reading, read_text};
use crate::base::error::{Context, Error, Result};
use crate::base::memory;
use crate::base::progress::{Progress, stage};
use crate::disk::advice::ReadOnce;
use crate::disk::anonymous_file;

/// Where a graph's bytes come from.
pub enum Source<'a> {
    File(&'a Path),
    /// A stream, and its name for messages and as a hint of its format.
    Stream(Stream<'a>, &'a str),
}

pub fn read(source: Source<'_>, job: &Job<'_>) -> Result<Reading> {
    let progress = job.progress;
    let parse = |size, work: &mut dyn FnMut() -> Result<Reading>| {
        stage(progress, ("parse", "bytes"), size, work)
    };
    match source {
        Source::Stream(mut inner, name) => parse(None, &mut || {
            read_stream(Box::new(Counted { inner: &mut inner, progress }), name, 0, job)
        }),
        Source::File(path) => {
            let file = File::open(path).doing("open", path)?;
            let before = file.metadata().doing("read", path)?;
            let name = path.display().to_string();
            let mut magic = [0; 4];
            let zip =
                before.is_file() && file.read_exact_at(&mut magic, 0).is_ok() && is_zip(&magic);
            let reading = parse(before.is_file().then_some(before.len()), &mut || {
                if zip {
                    read_zip(Counted { inner: &file, progress }, &name, 0, job)
                } else if memory::available().is_some_and(|bytes| before.len() > bytes / 2) {
                    // The system's cache is better spent on the scratch files, which are read
                    // again.
                    let inner = ReadOnce::new(&file);
                    read_stream(Box::new(Counted { inner, progress }), &name, 0, job)
                } else {
                    read_stream(Box::new(Counted { inner: &file, progress }), &name, 0, job)
                }
            });
            // This comes before any parse error, which the change may have caused.
            Stamp::of(&before).check(&file.metadata().doing("read", path)?, path)?;
            reading
        }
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

fn read_stream(stream: Stream<'_>, name: &str, depth: usize, job: &Job<'_>) -> Result<Reading> {
    let mut layers = Vec::new();
    let (content, stream) = decompress(stream, name, &mut layers)?;
    let mut reading = if content == Content::Other {
        if let Some(member) = &job.options.member {
            let message = format!("it is not an archive, so it has no member {member:?}");
            return Err(Error::input(name, None, message));
        }
        let text = Text::new(stream, name, job.options)?;
        let format = detect(&text, job.options)?;
        read_text(text, format, !layers.is_empty(), job)?
    } else {
        read_archive(content, stream, name, depth, job)?
    };
    reading.facts.details.extend(layers.into_iter().rev());
    Ok(reading)
}

pub fn read_archive(
    content: Content,
    mut stream: Stream<'_>,
    name: &str,
    depth: usize,
    job: &Job<'_>,
) -> Result<Reading> {
    if depth > MAX_NESTING {
        return Err(Error::input(
            name,
            None,
            format!("archives nest more than {MAX_NESTING} deep"),
        ));
    }
    if content == Content::Tar {
        return read_tar(stream, name, depth, job);
    }
    // A zip's table of contents is at its end, so one that cannot seek is kept, still packed.
    let mut copy = anonymous_file(job.scratch)?;
    match io::copy(&mut stream, &mut copy) {
        Err(error) if error.raw_os_error().is_none() => Err(read_error(name, error)),
        copied => {
            copied.doing(&format!("copy {name} to a scratch file in"), job.scratch)?;
            read_zip(copy, name, depth, job)
        }
    }
}

fn read_zip(
    file: impl Read + Seek + Send,
    name: &str,
    depth: usize,
    job: &Job<'_>,
) -> Result<Reading> {
    let refuse = |message: String| Error::input(name, None, message);
    let mut archive =
        zip::ZipArchive::new(BufReader::with_capacity(1 << 17, file)).map_err(|error| {
            refuse(format!("the zip archive is truncated or damaged ({error}); download it again"))
        })?;
    if archive
        .index_for_name("[Content_Types].xml")
        .or(archive.index_for_name("content.xml"))
        .is_some()
    {
        return Err(refuse("it is a spreadsheet or a document; save the edges as CSV".into()));
    }
    let mut picker = Picker::new(name, "zip", depth, job);
    for index in 0..archive.len() {
        let member =
            archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        if picker.wants(&member) {
            let stream = archive.by_index(index).map(|file| Box::new(file) as Stream<'_>);
            picker.offer(&member, stream.map_err(|error| refuse(format!("{member}: {error}"))));
        }
    }
    picker.finish()
}

fn read_tar(stream: Stream<'_>, name: &str, depth: usize, job: &Job<'_>) -> Result<Reading> {
    // The tar crate's entries cannot cross threads, so one thread walks them and hands the bytes
    // on.
    std::thread::scope(|scope| {
        let (send, members) = bounded(0);
        let walker = scope.spawn(move || walk_tar(stream, &send));
        let mut picker = Picker::new(name, "tar", depth, job);
        for (member, pieces) in members {
            if picker.wants(&member) {
                picker.offer(&member, Ok(Pieces::stream(pieces)));
            }
        }
        let walked = walker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        walked.map_err(|error| read_error(name, error))?;
        picker.finish()
    })
}

fn walk_tar(stream: Stream<'_>, members: &Sender<(String, Receiver<Piece>)>) -> io::Result<()> {
    let mut archive = tar::Archive::new(stream);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let kind = entry.header().entry_type();
        if !(kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse()) {
            continue;
        }
        let (send, pieces) = bounded(4);
        let _ = members.send((String::from_utf8_lossy(&entry.path_bytes()).into_owned(), pieces));
        let mut left = entry.size();
        while left > 0 {
            let mut piece = vec![0; left.min(1 << 18) as usize];
            if let Err(error) = entry.read_exact(&mut piece) {
                let _ = send.send(Err(error.kind().into()));
                return Err(error);
            }
            left -= piece.len() as u64;
            if send.send(Ok(piece)).is_err() {
                break;
            }
        }
    }
    // The compression's checksum comes after the archive's end.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)
}

/// Reports the bytes read as progress.
struct Counted<'a, R> {
    inner: R,
    progress: &'a dyn Progress,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&read| self.progress.advance(read as u64))
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}
