//! Removes gzip, bzip2, xz and zstd compression from a stream. Each layer is recognised by its
//! magic bytes.

use std::io::{self, Cursor, Read};
use std::path::Path;

#[cfg(feature = "archives")]
use super::decoders::{decoder, is_tar};
use super::slice::{Slice, read_error};
use crate::base::error::{Error, Result};

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// The limit on nested layers of compression, and on nested archives. Without it, a file that
/// unpacks to itself would be read for ever.
pub const MAX_NESTING: usize = 4;

/// The bytes of a file.
pub enum Opened<'a> {
    File(Slice),
    Stream(Stream<'a>),
    /// The content of a gzip file, which is being inflated already.
    Inflated(Stream<'a>),
}

/// The binary formats, which need random access and so cannot be read from a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Zip,
    Parquet,
    Npy,
}

impl Binary {
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => {
                Some(Self::Zip)
            }
            // A text table may start with the gene name `PAR1`, so a zero byte is required too.
            [b'P', b'A', b'R', b'1', ..] if start.contains(&0) => Some(Self::Parquet),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Some(Self::Npy),
            _ => None,
        }
    }
}

/// What a file holds once its compression has been removed.
pub enum Content<'a> {
    Binary(Binary, Slice),
    Tar(Stream<'a>),
    Other(Stream<'a>),
}

/// Reads up to `length` bytes, and returns them with a stream that still starts with them.
pub fn peek(mut stream: Stream<'_>, length: u64) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut start = Vec::new();
    stream.by_ref().take(length).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Removes every layer of compression, and adds their names to `layers`. A binary file that comes
/// as a stream is copied to `scratch`.
pub fn decompress<'a>(
    opened: Opened<'a>,
    name: &str,
    scratch: &Path,
    layers: &mut Vec<String>,
) -> Result<Content<'a>> {
    let (mut stream, file): (Stream<'a>, _) = match opened {
        Opened::File(file) => (Box::new(file.clone()), Some(file)),
        Opened::Stream(stream) => (stream, None),
        Opened::Inflated(stream) => {
            layers.push("gzip".to_owned());
            (stream, None)
        }
    };
    for depth in 0..=MAX_NESTING {
        let (start, whole) = peek(stream, 512).map_err(|error| read_error(name, error))?;
        if let Some(kind) = Binary::of(&start).filter(|_| !is_tar(&start)) {
            let copy = || Slice::scratch(scratch)?.followed_by(whole, name, scratch);
            return Ok(Content::Binary(kind, file.filter(|_| depth == 0).map_or_else(copy, Ok)?));
        }
        let layer = match start[..] {
            [0x1f, 0x8b, ..] => "gzip",
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, 0x59 | 0x45, ..] => "bzip2",
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "xz",
            // The second magic number is a skippable frame's, which `pzstd` puts first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => "zstd",
            _ if is_tar(&start) => return Ok(Content::Tar(whole)),
            _ => return Ok(Content::Other(whole)),
        };
        layers.push(layer.to_owned());
        stream = decoder(layer, whole, name)?;
    }
    Err(Error::input(name, None, format!("it is compressed more than {MAX_NESTING} times over")))
}

#[cfg(not(feature = "archives"))]
fn decoder<'a>(layer: &str, _: Stream<'a>, name: &str) -> Result<Stream<'a>> {
    Err(Error::needs_feature(name, &format!("compressed with {layer}"), "archives"))
}

/// A tar archive is only refused in this build, so its usual magic bytes will do.
#[cfg(not(feature = "archives"))]
fn is_tar(start: &[u8]) -> bool {
    start.get(257..262) == Some(b"ustar") && start.contains(&0)
}
