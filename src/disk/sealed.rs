//! Writes and maps *sealed* files, which are immutable and checksummed. Each has a 64-byte header
//! with a magic number, version, length and checksum, and then a payload.
//!
//! The files are written with `write`, never through a mapping, so a full disk is an error and not
//! a SIGBUS. They are never changed in place, so a mapping stays valid. Opening a file reads it
//! once, to check its XXH3 checksum.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, IoSlice, Read, Seek, Write};
use std::ops::{Deref, Range};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use bytemuck::{Pod, Zeroable};
use memmap2::Mmap;
use rkyv::util::AlignedVec;
use twox_hash::XxHash3_64;

use super::advice;
use super::scratch::anonymous_file;
use super::support::flush;
use crate::base::error::{Context, Error, Result};
use crate::base::progress::{Progress, stage};

const MAGIC: [u8; 8] = *b"\x89KSPINE\n";
const VERSION: u32 = 1;
const HEADER: usize = size_of::<SealedHeader>();
/// Files are written in aligned blocks of this size, which lets Linux cache and map them as huge
/// pages.
const BLOCK: usize = 2 << 20;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SealedHeader {
    magic: [u8; 8],
    version: u32,
    zero: u32,
    /// The kind of payload, such as `graph`, as text padded with zero bytes.
    kind: [u8; 24],
    length: u64,
    checksum: u64,
    /// The checksum of all the header's fields above this one.
    header_checksum: u64,
}

impl SealedHeader {
    fn new(kind: &str, length: u64, checksum: u64) -> Self {
        let mut header =
            Self { magic: MAGIC, version: VERSION, length, checksum, ..Self::zeroed() };
        header.kind[..kind.len()].copy_from_slice(kind.as_bytes());
        header.header_checksum = header.checksum_of_fields();
        header
    }

    fn checksum_of_fields(&self) -> u64 {
        XxHash3_64::oneshot(&bytemuck::bytes_of(self)[..HEADER - 8])
    }
}

/// Whether the file starts with the magic number. The rest of the file may be damaged or missing.
pub fn is_sealed(path: &Path) -> bool {
    let mut magic = [0; 8];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == MAGIC
}

/// Where a new sealed file is written.
#[derive(Clone, Copy)]
pub enum Home<'a> {
    Memory,
    /// Nameless files in this folder, which the system reclaims however the process ends.
    Scratch(&'a Path),
    /// The same without the cost of a checksum, which then is that of an empty payload.
    UncheckedScratch(&'a Path),
    /// Files in this folder, named after their kind and flushed to the device.
    Folder(&'a Path),
    /// The same without the flush, for files that are made again if a loss of power damages them.
    Unflushed(&'a Path),
}

impl Home<'_> {
    /// For a file whose checksum serves only to check it when it is opened, which a scratch file never is.
    pub fn without_scratch_checksum(self) -> Self {
        if let Self::Scratch(folder) = self { Self::UncheckedScratch(folder) } else { self }
    }
}

enum Backing {
    /// A mapping, and the open file until `close_file` is called. `read_at` needs the open file.
    Mapped(Mmap, Option<File>),
    Owned(AlignedVec),
}

/// The payload of a sealed file, aligned to 16 bytes.
pub struct Sealed {
    bytes: Backing,
    checksum: u64,
    path: PathBuf,
}

impl Sealed {
    /// Maps the file, and checks its header and the checksum of its payload.
    pub fn open(path: &Path, kind: &str) -> Result<Self> {
        let sealed = Self::open_unchecked(path, kind, advice::will_look_up)?;
        let checksum = XxHash3_64::oneshot(&sealed);
        sealed.with_checksum(checksum)
    }

    /// As [`Sealed::open`], for a file that may be larger than memory. The checksum is computed
    /// with ordinary reads, so the mapping does not become resident, and is reported as a stage of
    /// progress.
    pub fn open_large(path: &Path, kind: &str, progress: &dyn Progress) -> Result<Self> {
        let sealed = Self::open_unchecked(path, kind, |_| {})?;
        let (mut hasher, mut buffer) = (XxHash3_64::new(), vec![0; sealed.len().min(1 << 19)]);
        stage(progress, ("checksum", "bytes"), Some(sealed.len() as u64), || {
            (0..sealed.len()).step_by(1 << 19).try_for_each(|offset| {
                let piece = &mut buffer[..(sealed.len() - offset).min(1 << 19)];
                progress.advance(piece.len() as u64);
                sealed.read_at(offset, piece).map(|()| hasher.write(piece))
            })
        })?;
        sealed.with_checksum(hasher.finish())
    }

    fn with_checksum(self, found: u64) -> Result<Self> {
        if found == self.checksum {
            Ok(self)
        } else {
            Err(self.damaged("its data fails its checksum"))
        }
    }

    /// Maps the file and checks its header, but not the checksum of its payload.
    fn open_unchecked(path: &Path, kind: &str, advise: fn(&Mmap)) -> Result<Self> {
        let file = File::open(path).doing("open", path)?;
        let map = map(&file).doing("map", path)?;
        advise(&map);
        let damaged = |message: String| Err(Error::damaged(path, message));
        let Some((header, payload)) = map.split_at_checked(HEADER) else {
            return damaged(format!("it is truncated to {} bytes", map.len()));
        };
        let header: SealedHeader = bytemuck::pod_read_unaligned(header);
        if header.magic != MAGIC {
            return damaged("it does not start with kspine's magic number".into());
        }
        if header.version > VERSION {
            return Err(Error::NewerFormat { path: path.to_owned(), version: header.version });
        }
        if header.header_checksum != header.checksum_of_fields() {
            return damaged("its header fails its checksum".into());
        }
        if header.kind != SealedHeader::new(kind, 0, 0).kind {
            return damaged(format!("it is not a {kind} file"));
        }
        if header.length != payload.len() as u64 {
            let (found, length) = (payload.len(), header.length);
            return damaged(format!(
                "it holds {found} bytes of data where its header says {length}"
            ));
        }
        Ok(Self {
            bytes: Backing::Mapped(map, Some(file)),
            checksum: header.checksum,
            path: path.to_owned(),
        })
    }

    /// Writes `payload` as a whole file.
    pub fn put(home: Home<'_>, kind: &'static str, payload: &[u8]) -> Result<Self> {
        let mut writer = SealedWriter::create(home, kind)?;
        writer.append(payload)?;
        writer.finish()
    }

    pub fn checksum(&self) -> u64 {
        self.checksum
    }

    fn file(&self) -> Option<&File> {
        match &self.bytes {
            Backing::Mapped(_, file) => file.as_ref(),
            Backing::Owned(_) => None,
        }
    }

    pub fn is_on_disk(&self) -> bool {
        self.file().is_some()
    }

    /// Closes the file to free its descriptor. The mapping stays valid, but `read_at` stops
    /// working.
    pub fn close_file(&mut self) {
        if let Backing::Mapped(_, file) = &mut self.bytes {
            *file = None;
        }
    }

    /// Reads the payload from `offset` into `buffer`, through the file and not through the mapping.
    pub fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<()> {
        let file = self.file().ok_or_else(|| self.damaged("it is in memory, and has no file"))?;
        file.read_exact_at(buffer, (HEADER + offset) as u64).doing("read", &self.path)
    }

    /// Asks the system to start reading a range of the payload into its cache, and returns at once.
    pub fn will_need(&self, bytes: Range<usize>) {
        if let Some(file) = self.file() {
            advice::will_need(file, (HEADER + bytes.start) as u64..(HEADER + bytes.end) as u64);
        }
    }

    /// An error that says what is wrong with this file.
    pub fn damaged(&self, message: impl Into<String>) -> Error {
        Error::damaged(&self.path, message)
    }
}

impl Deref for Sealed {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.bytes {
            Backing::Mapped(map, _) => &map[HEADER..],
            Backing::Owned(bytes) => bytes,
        }
    }
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: kspine replaces sealed files by renaming and never writes to a finished one.
    unsafe { Mmap::map(file) }
}

enum Destination {
    /// `pending` has the start of a block, which is written once the block is whole.
    File {
        file: File,
        pending: Vec<u8>,
        durable: bool,
    },
    Memory(AlignedVec),
}

/// Writes two slices with one call as a rule, so that the system sees the block whole.
fn write_both(file: &mut File, parts: [&[u8]; 2]) -> io::Result<()> {
    let written = match file.write_vectored(&parts.map(IoSlice::new)) {
        Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
        written => written?,
    };
    let of_first = written.min(parts[0].len());
    file.write_all(&parts[0][of_first..])
        .and_then(|()| file.write_all(&parts[1][written - of_first..]))
}

/// Streams a payload out, and writes the header last.
pub struct SealedWriter {
    destination: Destination,
    kind: &'static str,
    hasher: Option<XxHash3_64>,
    length: u64,
    path: PathBuf,
}

impl SealedWriter {
    pub fn create(home: Home<'_>, kind: &'static str) -> Result<Self> {
        let on_disk = |file: File, durable: bool, path: PathBuf| {
            (Destination::File { file, pending: vec![0; HEADER], durable }, path)
        };
        let (destination, path) = match home {
            Home::Memory => (Destination::Memory(AlignedVec::new()), kind.into()),
            Home::Scratch(folder) | Home::UncheckedScratch(folder) => {
                on_disk(anonymous_file(folder)?, false, folder.join(kind))
            }
            Home::Folder(folder) | Home::Unflushed(folder) => {
                let (path, is_durable) = (folder.join(kind), matches!(home, Home::Folder(_)));
                on_disk(File::create_new(&path).doing("create", &path)?, is_durable, path)
            }
        };
        let hasher = (!matches!(home, Home::UncheckedScratch(_))).then(XxHash3_64::new);
        Ok(Self { destination, kind, hasher, length: 0, path })
    }

    pub fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let start = HEADER as u64 + self.length;
            let room = BLOCK - start as usize % BLOCK;
            let (piece, rest) = bytes.split_at(room.min(bytes.len()));
            self.hasher.iter_mut().for_each(|hasher| hasher.write(piece));
            match &mut self.destination {
                Destination::File { pending, .. } if piece.len() < room => {
                    pending.extend_from_slice(piece)
                }
                Destination::File { file, pending, .. } => {
                    let end = start + room as u64;
                    advice::will_write(file, end - BLOCK as u64..end);
                    write_both(file, [pending, piece]).doing("write", &self.path)?;
                    pending.clear();
                }
                Destination::Memory(all) => all.extend_from_slice(piece),
            }
            (bytes, self.length) = (rest, self.length + piece.len() as u64);
        }
        Ok(())
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn finish(self) -> Result<Sealed> {
        let checksum = self.hasher.unwrap_or_default().finish();
        let header = SealedHeader::new(self.kind, self.length, checksum);
        let seal = |mut file: File, pending: &[u8], durable: bool| {
            file.write_all(pending)?;
            file.rewind()?;
            file.write_all(bytemuck::bytes_of(&header))?;
            if durable {
                flush(&file)?;
            }
            Ok(Backing::Mapped(map(&file)?, Some(file)))
        };
        let bytes = match self.destination {
            Destination::File { file, pending, durable } => {
                seal(file, &pending, durable).doing("write", &self.path)?
            }
            Destination::Memory(bytes) => Backing::Owned(bytes),
        };
        Ok(Sealed { bytes, checksum, path: self.path })
    }
}
