//! Rows of CSV, to standard output or to any writer.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::base::words::printable;

pub const STDOUT: &str = "standard output";

/// A CSV writer that escapes ids, and reports a failed write with the underlying I/O error.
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
        // Setting the comment character makes the writer quote cells with `#`. Unquoted, a row that
        // starts with `#` would be read back as a comment.
        let writer =
            csv::WriterBuilder::new().comment(Some(b'#')).buffer_capacity(1 << 16).from_writer(out);
        let mut csv = Self { writer, action: format!("write {name}"), cells, is_terminal: false };
        csv.row(header)?;
        Ok(csv)
    }

    /// The cell for an id: escaped for spreadsheets if `cells` says so, and with control characters
    /// escaped if the output is a terminal.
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
