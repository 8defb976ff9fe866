//! Reads the members of a zip or a tar archive as streams. This needs the feature `archives`.

use std::io::{self, BufReader, Read, Seek};

use crossbeam_channel::{Sender, bounded};
use zip::{CompressionMethod, ZipArchive};

use super::archive::{Archive, Visitor};
use super::parallel_inflate::{Packing, inflate, workers_for};
use super::pieces::piece_channel;
use super::slice::{Slice, read_error};
use super::source::Counted;
use super::unpack::Stream;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

impl Archive<'_> {
    pub fn visit(
        self,
        name: &str,
        (progress, memory): (&dyn Progress, usize),
        visitor: &mut dyn Visitor,
    ) -> Result<()> {
        match self {
            Self::Zip(file) => visit_zip(&file, name, (progress, memory), visitor),
            Self::Tar(stream) => visit_tar(stream, name, visitor),
        }
    }
}

pub fn open_zip<R: Read + Seek>(file: R, name: &str) -> Result<ZipArchive<R>> {
    ZipArchive::new(file).map_err(|error| {
        let message =
            format!("the zip archive is truncated or damaged ({error}); download it again");
        Error::input(name, None, message)
    })
}

fn visit_zip(
    file: &Slice,
    name: &str,
    (progress, memory): (&dyn Progress, usize),
    visitor: &mut dyn Visitor,
) -> Result<()> {
    let refuse = |message: String| Error::input(name, None, message);
    let mut archive =
        open_zip(BufReader::with_capacity(1 << 17, Counted::slice(file.clone(), progress)), name)?;
    for index in 0..archive.len() {
        let member =
            archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        if visitor.wants(&member) {
            let stream = archive.by_index(index).map(|entry| -> Stream<'_> {
                let packing = Packing::ZipMember { crc: entry.crc32(), size: entry.size() };
                let packed =
                    entry.data_start().map(|start| file.part(start, entry.compressed_size()));
                let packed = packed.filter(|_| entry.compression() == CompressionMethod::Deflated);
                match packed.zip(workers_for(entry.compressed_size(), memory)) {
                    Some((packed, workers)) => {
                        inflate((packed, packing), Box::new(entry), workers, progress)
                    }
                    None => Box::new(entry),
                }
            });
            visitor.offer(&member, stream.map_err(|error| refuse(format!("{member}: {error}"))));
        }
    }
    Ok(())
}

fn visit_tar(stream: Stream<'_>, name: &str, visitor: &mut dyn Visitor) -> Result<()> {
    // The tar crate's entries cannot be sent between threads, so one thread reads the entries and
    // sends their bytes through a channel.
    std::thread::scope(|scope| {
        let (send, members) = bounded(0);
        let walker = scope.spawn(move || walk_tar(stream, &send));
        for (member, pieces) in members {
            if visitor.wants(&member) {
                visitor.offer(&member, Ok(pieces));
            }
        }
        let walked = walker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        walked.map_err(|error| read_error(name, error))
    })
}

fn walk_tar(stream: Stream<'_>, members: &Sender<(String, Stream<'static>)>) -> io::Result<()> {
    let mut archive = tar::Archive::new(stream);
    for entry in archive.entries()? {
        let entry = entry?;
        let kind = entry.header().entry_type();
        if !(kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse()) {
            continue;
        }
        let (sender, pieces) = piece_channel(4);
        let _ = members.send((String::from_utf8_lossy(&entry.path_bytes()).into_owned(), pieces));
        sender.send_all(Exactly { left: entry.size(), inner: entry })?;
    }
    // The compression's checksum comes after the archive's end, so read on to have it verified.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)
}

/// A reader that fails if its input ends while `left` more bytes are expected.
struct Exactly<R> {
    inner: R,
    left: u64,
}

impl<R: Read> Read for Exactly<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.inner.read(buffer)? {
            0 if self.left > 0 && !buffer.is_empty() => Err(io::ErrorKind::UnexpectedEof.into()),
            read => {
                self.left = self.left.saturating_sub(read as u64);
                Ok(read)
            }
        }
    }
}
