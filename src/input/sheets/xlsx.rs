//! An Excel workbook: one of its sheets that are not empty, with each cell where it stands.

use std::io::{self, Read};
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use zip::ZipArchive;

use super::spool::{Spool, spelled_real};
use super::typed::MOST_COLUMNS;
use crate::base::error::{Result, contained};
use crate::input::bytes::{Fault, Slice, Text};
use crate::input::format::Format;
use crate::input::options::ReadOptions;
use crate::input::several::Several;

/// Excel's own limit.
const MOST_ROWS: u32 = 1 << 20;
/// A workbook's texts are held in memory, so it may unpack to only so many times its size, beyond
/// `FREE` bytes. Real sheets unpack to about ten times theirs.
const MOST_GROWTH: u64 = 50;
const FREE: u64 = 8 << 20;

fn damaged(reason: impl std::fmt::Display) -> Fault {
    Fault::Text(format!("the workbook is truncated or damaged ({reason})"))
}

impl From<XlsxError> for Fault {
    fn from(error: XlsxError) -> Self {
        damaged(error)
    }
}

/// Unpacks every member once, which also checks its sum.
fn check_size(mut zip: ZipArchive<Slice>, packed: u64) -> Result<(), Fault> {
    let mut left = FREE + MOST_GROWTH * packed;
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(damaged)?;
        left -= io::copy(&mut member.take(left), &mut io::sink()).map_err(damaged)?;
    }
    let message = format!("it unpacks to over {MOST_GROWTH} times its size; save the sheet as CSV");
    if left == 0 { Err(message.into()) } else { Ok(()) }
}

fn spelled(cell: &DataRef<'_>) -> String {
    match cell {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => spelled_real(*number),
        DataRef::SharedString(text) => text.trim().to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().to_owned()
        }
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let text = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            text.trim_end_matches(" 00:00:00").to_owned()
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// Shows `each` the row, the column and the text of every cell that has any, while it returns true.
fn visit(
    book: &mut Xlsx<Slice>,
    sheet: &str,
    each: &mut dyn FnMut(u32, usize, String) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    let mut cells = book.worksheet_cells_reader(sheet)?;
    while let Some(cell) = cells.next_cell()? {
        let ((row, column), text) = (cell.get_position(), spelled(cell.get_value()));
        if !text.is_empty()
            && (column as usize) < MOST_COLUMNS
            && !each(row, column as usize, text)?
        {
            break;
        }
    }
    Ok(())
}

/// Returns any notices.
fn spell_out(file: Slice, options: &ReadOptions, spool: &mut Spool) -> Result<Vec<String>, Fault> {
    let mut book = Xlsx::new(file)?;
    let (mut sheets, mut chosen) = (Several::new("sheet", options), String::new());
    for sheet in book.sheets_metadata().to_vec() {
        let mut is_filled = false;
        if sheet.typ == SheetType::WorkSheet {
            visit(&mut book, &sheet.name, &mut |_, _, _| {
                Ok(std::mem::replace(&mut is_filled, true))
            })?;
        }
        if is_filled && sheets.offer(sheet.name.as_bytes()) {
            chosen = sheet.name;
        }
    }
    let (notices, mut cells, mut line) = (sheets.finish()?, Vec::new(), 0);
    visit(&mut book, &chosen, &mut |_, column, _| {
        cells.resize(cells.len().max(column + 1), String::new());
        Ok(true)
    })?;
    let mut end_row = |cells: &mut [String]| {
        let is_blank = cells.iter().all(String::is_empty);
        spool.row(cells.iter().take(if is_blank { 1 } else { usize::MAX }).map(String::as_str))?;
        cells.iter_mut().for_each(String::clear);
        Result::<()>::Ok(())
    };
    visit(&mut book, &chosen, &mut |row, column, text| {
        if !(line..MOST_ROWS).contains(&row) {
            return Err(damaged(format!("a cell of row {} is out of place", u64::from(row) + 1)));
        }
        (std::mem::replace(&mut line, row)..row).try_for_each(|_| end_row(&mut cells))?;
        cells[column] = text;
        Ok(true)
    })?;
    end_row(&mut cells)?;
    Ok(notices)
}

/// `zip` is the `file` as an archive.
pub fn read_xlsx(
    (zip, file): (ZipArchive<Slice>, Slice),
    name: &str,
    options: &ReadOptions,
    scratch: &Path,
) -> Result<Text<'static>> {
    let mut spool = Spool::new(scratch);
    let notices = check_size(zip, file.len())
        .and_then(|()| contained(|| spell_out(file, options, &mut spool)).map_err(damaged)?)
        .map_err(|fault| fault.at(name, None))?;
    let mut text = spool.into_text(name, Format::Xlsx)?;
    text.notices = notices;
    Ok(text)
}
