//! An output file that is compressed with gzip if its name ends in `.gz`, or with zstd if it ends
//! in `.zst`. Both use a fast level.

use std::io::{self, Write};
use std::path::Path;

use crate::base::error::{Context, Error, Result};
use crate::disk::OutputFile;
use crate::input::starts_with;

/// An output file, possibly compressed. It appears at its path only when `finish` is called.
pub enum Packed {
    Plain(OutputFile),
    #[cfg(feature = "archives")]
    Gzip(flate2::write::GzEncoder<OutputFile>),
    #[cfg(feature = "archives")]
    Zstd(zstd::Encoder<'static, OutputFile>),
}

impl Packed {
    /// A file that is already there is replaced only if its text starts with one of `signatures`.
    pub fn create(path: &Path, signatures: &[impl AsRef<[u8]>]) -> Result<Self> {
        let extension = path.extension().and_then(|extension| extension.to_str());
        if let Some(extension @ ("zip" | "bz2" | "xz" | "tar")) = extension {
            return Err(Error::Invalid(format!(
                "kspine does not write .{extension} files; end the name in .zst or .gz"
            )));
        }
        let file = OutputFile::create(path, |path| {
            signatures.iter().any(|start| starts_with(path, start.as_ref()))
        })?;
        Ok(match extension {
            #[cfg(feature = "archives")]
            Some("gz") => {
                Self::Gzip(flate2::write::GzEncoder::new(file, flate2::Compression::fast()))
            }
            #[cfg(feature = "archives")]
            Some("zst") => {
                let mut encoder = zstd::Encoder::new(file, 1).doing("write", path)?;
                encoder.include_checksum(true).doing("write", path)?;
                Self::Zstd(encoder)
            }
            #[cfg(not(feature = "archives"))]
            Some("gz" | "zst") => {
                let name = path.display().to_string();
                return Err(Error::needs_feature(&name, "to be compressed", "archives"));
            }
            _ => Self::Plain(file),
        })
    }

    pub fn finish(self, path: &Path) -> Result<()> {
        let file = match self {
            Self::Plain(file) => Ok(file),
            #[cfg(feature = "archives")]
            Self::Gzip(encoder) => encoder.finish(),
            #[cfg(feature = "archives")]
            Self::Zstd(encoder) => encoder.finish(),
        };
        file.doing("write", path)?.finish()
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Plain(file) => file,
            #[cfg(feature = "archives")]
            Self::Gzip(encoder) => encoder,
            #[cfg(feature = "archives")]
            Self::Zstd(encoder) => encoder,
        }
    }
}

impl Write for Packed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
