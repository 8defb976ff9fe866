//! Writing results, to standard output or to a file that is compressed as its name says.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::base::cells::Cells;
use crate::base::error::{Context, Error, Result};
use crate::base::words::printable;
use crate::disk::OutputFile;
use crate::input::starts_with;

pub const STDOUT: &str = "standard output";
pub const WRITE_STDOUT: &str = "write standard output";

pub fn stdout_error(error: io::Error) -> Error {
    Error::io(WRITE_STDOUT, error)
}

pub fn print(text: impl std::fmt::Display) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(printable(&text.to_string()).as_bytes())
        .and_then(|()| out.flush())
        .map_err(stdout_error)
}

/// Rows of CSV, with errors that keep their cause.
pub struct Csv<W: Write> {
    writer: csv::Writer<W>,
    action: String,
    cells: Cells,
    is_terminal: bool,
}

impl Csv<io::Stdout> {
    pub fn stdout(header: &[&str], cells: Cells) -> Result<Self> {
        let is_terminal = io::stdout().is_terminal();
        Ok(Self { is_terminal, ..Self::new(io::stdout(), STDOUT, header, cells)? })
    }
}

impl<W: Write> Csv<W> {
    pub fn new(out: W, name: &str, header: &[&str], cells: Cells) -> Result<Self> {
        // A row that starts with a bare `#` would read back as a comment.
        let writer =
            csv::WriterBuilder::new().comment(Some(b'#')).buffer_capacity(1 << 16).from_writer(out);
        let mut csv = Self { writer, action: format!("write {name}"), cells, is_terminal: false };
        csv.row(header)?;
        Ok(csv)
    }

    /// The cell for an id.
    pub fn id<'a>(&self, id: &'a str) -> Cow<'a, str> {
        let cell = self.cells.write(id);
        if self.is_terminal { printable(&cell).into_owned().into() } else { cell }
    }

    pub fn row(&mut self, row: impl serde::Serialize) -> Result<()> {
        self.writer.serialize(row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => Error::io(&self.action, error),
            other => Error::Failed(format!("cannot {}: {other:?}", self.action)),
        })
    }

    pub fn finish(self) -> Result<W> {
        self.writer.into_inner().map_err(|error| Error::io(self.action, error.into_error()))
    }
}

/// A file that takes its name when it is finished.
pub enum Packed {
    Plain(OutputFile),
    Gzip(flate2::write::GzEncoder<OutputFile>),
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
            Some("gz") => {
                Self::Gzip(flate2::write::GzEncoder::new(file, flate2::Compression::fast()))
            }
            Some("zst") => {
                let mut encoder = zstd::Encoder::new(file, 1).doing("write", path)?;
                encoder.include_checksum(true).doing("write", path)?;
                Self::Zstd(encoder)
            }
            _ => Self::Plain(file),
        })
    }

    pub fn finish(self, path: &Path) -> Result<()> {
        let file = match self {
            Self::Plain(file) => Ok(file),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        };
        file.doing("write", path)?.finish()
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Plain(file) => file,
            Self::Gzip(encoder) => encoder,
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
