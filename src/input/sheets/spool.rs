//! Rows of cells on their way to being read as CSV. Many go to a scratch file.

use std::io::{self, Seek};
use std::path::Path;

use tempfile::SpooledTempFile;

use crate::base::error::{Error, Result};
use crate::input::bytes::{Stream, Text};
use crate::input::format::Format;
use crate::input::options::ReadOptions;

pub struct Spool {
    csv: csv::Writer<SpooledTempFile>,
    /// Of the cells, and one for each.
    pub bytes: usize,
}

fn cannot_write(error: impl Into<io::Error>) -> Error {
    Error::io("write to a scratch file", error.into())
}

impl Spool {
    pub fn new(scratch: &Path) -> Self {
        let mut builder = csv::WriterBuilder::new();
        // A cell in quotes is never taken for a comment.
        builder.quote_style(csv::QuoteStyle::NonNumeric).flexible(true);
        Self { csv: builder.from_writer(tempfile::spooled_tempfile_in(1 << 21, scratch)), bytes: 0 }
    }

    pub fn cell(&mut self, cell: &[u8]) -> Result<()> {
        // What is cut off here is too long for an id either way.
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

/// A number in the spelling by which the reader of ids sees if it has lost its last digits.
/// One that is not finite is an empty cell.
pub fn spelled_real(number: f64) -> String {
    match number.abs() {
        size if !size.is_finite() => String::new(),
        size if size > 9e15 => format!("{number:e}").replace('e', "e+"),
        size if size < 1e-20 && size > 0.0 => format!("{number:e}"),
        _ => number.to_string(),
    }
}
