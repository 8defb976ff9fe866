//! Writes rows of cells as CSV, to be read back as a text table. The CSV stays in memory up to 2
//! MiB, and then moves to a scratch file.

use std::io::{self, Seek};
use std::path::Path;

use tempfile::SpooledTempFile;

use crate::base::error::{Error, Result};
use crate::input::bytes::{Stream, Text};
use crate::input::format::Format;
use crate::input::options::ReadOptions;

pub struct Spool {
    csv: csv::Writer<SpooledTempFile>,
    /// The bytes of all the cells written, plus one for each cell's delimiter.
    pub bytes: usize,
}

fn cannot_write(error: impl Into<io::Error>) -> Error {
    Error::io("write to a scratch file", error.into())
}

impl Spool {
    pub fn new(scratch: &Path) -> Self {
        let mut builder = csv::WriterBuilder::new();
        // Text is always quoted, so that a cell which starts with `#` is not taken for a comment.
        builder.quote_style(csv::QuoteStyle::NonNumeric).flexible(true);
        Self { csv: builder.from_writer(tempfile::spooled_tempfile_in(1 << 21, scratch)), bytes: 0 }
    }

    pub fn cell(&mut self, cell: &[u8]) -> Result<()> {
        // A cell is cut well past the limit on ids, so it is still refused if it is used as an id.
        let cell = &cell[..cell.len().min(1 << 17)];
        self.bytes += cell.len() + 1;
        self.csv.write_field(cell).map_err(cannot_write)
    }

    pub fn end_row(&mut self) -> Result<()> {
        self.csv.write_record(None::<&[u8]>).map_err(cannot_write)
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> Result<()> {
        cells.into_iter().try_for_each(|cell| self.cell(cell.as_bytes()))?;
        self.end_row()
    }

    pub fn into_stream(self) -> Result<Stream<'static>> {
        let mut file = self.csv.into_inner().map_err(|error| cannot_write(error.into_error()))?;
        file.rewind().map_err(cannot_write)?;
        Ok(Box::new(file))
    }

    pub fn into_text(self, name: &str, format: Format) -> Result<Text<'static>> {
        let mut text = Text::new(self.into_stream()?, name, &ReadOptions::default())?;
        text.spelled_from = Some(format);
        Ok(text)
    }
}

/// Formats a float as a cell. A large number gets the form `1e+16`, so that the check for rounded
/// ids recognises it. A number that is not finite becomes an empty cell.
pub fn spelled_real(number: f64) -> String {
    match number.abs() {
        size if !size.is_finite() => String::new(),
        size if size > 9e15 => format!("{number:e}").replace('e', "e+"),
        size if size < 1e-20 && size > 0.0 => format!("{number:e}"),
        _ => number.to_string(),
    }
}
