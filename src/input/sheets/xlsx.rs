//! Converts one sheet of an Excel workbook to CSV, with each cell in its original row and column.
//! Empty sheets are skipped. Cells that are merged down a column all get the value of the first.

use std::collections::HashMap;
use std::io::{self, BufReader, Read};
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use quick_xml::events::Event;
use zip::ZipArchive;

use super::spool::{Spool, spelled_real};
use super::typed::MOST_COLUMNS;
use crate::base::error::{Result, contained};
use crate::base::words::excerpt;
use crate::input::bytes::{Allowance, Fault, Slice, Text};
use crate::input::format::Format;
use crate::input::options::ReadOptions;
use crate::input::several::GraphPicker;

/// The most rows that Excel allows in a sheet.
const MOST_ROWS: u32 = 1 << 20;
/// A workbook's strings are held in memory, so its unpacked size is limited to `FREE` bytes plus
/// `MOST_GROWTH` times its packed size. Real sheets unpack to about ten times their packed size.
const MOST_GROWTH: u64 = 50;
const FREE: u64 = 8 << 20;

/// The text for a formula that has no saved value. Like any error value, it is refused as an id.
const UNSAVED: &str = "#N/A (formula)";

fn damaged(reason: impl std::fmt::Display) -> Fault {
    Fault::Text(format!("the workbook is truncated or damaged ({reason})"))
}

impl From<XlsxError> for Fault {
    fn from(error: XlsxError) -> Self {
        damaged(error)
    }
}

/// Refuses a workbook that unpacks to too much. It unpacks every member once, which also verifies
/// the checksums.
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

/// Whether the workbook asks for its formulas to be calculated when it is opened. Workbooks that
/// libraries write usually do.
fn is_uncalculated(zip: &mut ZipArchive<Slice>) -> bool {
    let Ok(settings) = zip.by_name("xl/workbook.xml") else { return false };
    let (mut reader, mut buffer) =
        (quick_xml::Reader::from_reader(BufReader::new(settings)), vec![]);
    loop {
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element) | Event::Empty(element)) => {
                if let Ok(Some(flag)) = element.try_get_attribute("fullCalcOnLoad") {
                    return matches!(&*flag.value, "1" | "true");
                }
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => buffer.clear(),
        }
    }
}

struct Book {
    xlsx: Xlsx<Slice>,
    /// The formulas have not been calculated, so a formula's value of 0 is only the placeholder
    /// that XlsxWriter saves.
    is_uncalculated: bool,
}

impl Book {
    /// Calls `each` with the row, the column and the text of every cell that is not empty, until
    /// `each` returns `false`.
    fn visit(
        &mut self,
        sheet: &str,
        each: &mut dyn FnMut(u32, usize, String) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        let mut cells = self.xlsx.worksheet_cells_reader(sheet)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let has_no_value = cell.value == DataRef::Empty
                || (self.is_uncalculated && cell.value == DataRef::Float(0.0));
            let text = if cell.formula.is_some() && has_no_value {
                UNSAVED.into()
            } else {
                spelled(&cell.value)
            };
            let (row, column) = (cell.pos.0, cell.pos.1 as usize);
            if !text.is_empty() && column < MOST_COLUMNS && !each(row, column, text)? {
                break;
            }
        }
        Ok(())
    }

    /// The name of the sheet to read, and any notices. A hidden sheet is read only if the user asks
    /// for it.
    fn choose(&mut self, options: &ReadOptions) -> Result<(String, Vec<String>), Fault> {
        let (mut sheets, mut chosen, mut hidden) = (GraphPicker::new("sheet", options), None, None);
        for sheet in self.xlsx.sheets_metadata().to_vec() {
            let mut is_filled = false;
            if sheet.typ == SheetType::WorkSheet {
                self.visit(&sheet.name, &mut |_, _, _| {
                    Ok(std::mem::replace(&mut is_filled, true))
                })?;
            }
            if is_filled && sheet.visible != SheetVisible::Visible && options.graph.is_none() {
                let name = excerpt(sheet.name.as_bytes());
                hidden.get_or_insert(format!(
                    "the hidden sheet {name} was not read; pick another with `graph = …`"
                ));
            } else if is_filled && sheets.offer(sheet.name.as_bytes()) {
                chosen = Some(sheet.name);
            }
        }
        if let (None, Some(hidden)) = (&chosen, &hidden) {
            return Err(format!("its visible sheets are empty, and {hidden}").into());
        }
        Ok((chosen.unwrap_or_default(), sheets.finish()?.into_iter().chain(hidden).collect()))
    }

    /// Writes the chosen sheet to `spool`, and returns any notices for the user.
    fn spell_out(
        &mut self,
        options: &ReadOptions,
        allowance: &Allowance,
        spool: &mut Spool,
    ) -> Result<Vec<String>, Fault> {
        let ((sheet, mut notices), mut width, mut unsaved) = (self.choose(options)?, 0, None);
        // Maps the first cell of each merged range to the range's last row.
        let merged = self.xlsx.merge_cells_by_sheet_name(&sheet)?.into_iter();
        let merged: HashMap<_, _> =
            merged.map(|cells| ((cells.start.0, cells.start.1 as usize), cells.end.0)).collect();
        let last_row =
            |row: u32, column| merged.get(&(row, column)).map_or(row, |&last| last.max(row));
        self.visit(&sheet, &mut |row, column, text| {
            let copies = 1 + u64::from(last_row(row, column) - row);
            allowance.spend(copies * text.len() as u64, "bytes of text")?;
            width = width.max(column + 1);
            unsaved = unsaved.or((text == UNSAVED).then_some(row));
            Ok(true)
        })?;
        notices.extend(unsaved.map(|row| {
            format!(
                "a formula in row {} has no saved value; if it matters, open the workbook in a \
                 spreadsheet program and save it again",
                u64::from(row) + 1
            )
        }));
        // For each column, its current text and the last row to which that text extends.
        let (mut cells, mut line) = (vec![(String::new(), 0); width], 0);
        let mut end_row = |cells: &mut [(String, u32)], row: u32| {
            let is_blank = cells.iter().all(|cell| cell.0.is_empty());
            spool.row(
                cells.iter().take(if is_blank { 1 } else { usize::MAX }).map(|cell| &*cell.0),
            )?;
            cells.iter_mut().filter(|cell| cell.1 <= row).for_each(|cell| cell.0.clear());
            Result::<()>::Ok(())
        };
        self.visit(&sheet, &mut |row, column, text| {
            if !(line..MOST_ROWS).contains(&row) {
                return Err(damaged(format!(
                    "a cell of row {} is out of place",
                    u64::from(row) + 1
                )));
            }
            (std::mem::replace(&mut line, row)..row)
                .try_for_each(|ended| end_row(&mut cells, ended))?;
            cells[column] = (text, last_row(row, column));
            Ok(true)
        })?;
        end_row(&mut cells, line)?;
        Ok(notices)
    }
}

/// Converts a workbook's sheet to CSV text. `zip` is `file`, opened as an archive.
pub fn read_xlsx(
    mut zip: ZipArchive<Slice>,
    file: Slice,
    name: &str,
    options: &ReadOptions,
    scratch: &Path,
) -> Result<Text<'static>> {
    let mut spool = Spool::new(scratch);
    let notices = check_size(zip.clone(), file.len())
        .and_then(|()| {
            let (allowance, is_uncalculated) =
                (Allowance::new(file.len()), is_uncalculated(&mut zip));
            let spell_out = || {
                Book { xlsx: Xlsx::new(file)?, is_uncalculated }
                    .spell_out(options, &allowance, &mut spool)
            };
            contained(spell_out).map_err(damaged)?
        })
        .map_err(|fault| fault.at(name, None))?;
    let mut text = spool.into_text(name, Format::Xlsx)?;
    text.notices = notices;
    Ok(text)
}
