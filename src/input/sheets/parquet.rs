//! Reads Parquet a page at a time. The `parquet` crate trusts the sizes that a file claims, so each
//! size is first checked against the bytes that the file really has.

use std::io::{BufReader, Read};
use std::sync::Arc;

use ::parquet::basic::{ConvertedType, Encoding, LogicalType, Type};
use ::parquet::column::page::{Page, PageMetadata, PageReader};
use ::parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use ::parquet::data_type::{AsBytes, DataType};
use ::parquet::errors::{ParquetError, Result as Parsed};
use ::parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use ::parquet::file::reader::{ChunkReader, Length, SerializedPageReader};
use ::parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

use super::cells::{MOST_TEXT, TypedCells};
use super::typed::{CellReader, ColumnType, MOST_COLUMNS, TypedTable, Unstored};
use super::unstored::with_column;
use crate::base::error::contained;
use crate::input::bytes::{Allowance, Fault, Slice};
use crate::input::format::Format;

/// A page is held in memory whole, so its unpacked size is limited to `FREE` bytes plus
/// `MOST_GROWTH` times its packed size.
const MOST_GROWTH: u64 = 256;
const FREE: u64 = 16 << 20;

pub struct Parquet {
    file: Slice,
    metadata: ParquetMetaData,
    columns: Vec<(String, ColumnType)>,
    /// The `index_columns` of pandas' metadata: the name of each stored index column, or an object
    /// that describes a `RangeIndex`.
    index: Vec<Value>,
    allowance: Arc<Allowance>,
}

/// Runs code of the `parquet` crate, and turns its errors into faults. The crate may also panic on
/// damaged data, so panics are caught too.
fn parsed<T>(work: impl FnOnce() -> Parsed<T>) -> Result<T, Fault> {
    let reason = match contained(work) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string().replace("Parquet error: ", ""),
        Err(panic) => panic,
    };
    Err(Fault::Text(match reason.contains("brotli") || reason.contains("LZO") {
        true => "it is packed with Brotli or LZO; write it with snappy, zstd, gzip or lz4".into(),
        false => format!("the Parquet file is truncated or damaged ({reason})"),
    }))
}

fn claim<T>(what: &str) -> Parsed<T> {
    Err(ParquetError::General(format!("it claims more {what} than its bytes can hold")))
}

/// Removes one of Thrift's variable-length unsigned integers from the start of `bytes`, and returns
/// it.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(9).position(|byte| byte & 0x80 == 0)? + 1;
    let digits = bytes.split_off(..length)?.iter().rev();
    Some(digits.fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}

/// The file as the `parquet` crate reads it, with the sizes that it claims checked.
struct CheckedFile {
    file: Slice,
    /// It is used to read pages, whose headers are checked, and not the footer.
    reads_pages: bool,
}

impl Length for CheckedFile {
    fn len(&self) -> u64 {
        self.file.len()
    }
}

impl ChunkReader for CheckedFile {
    type T = BufReader<Slice>;

    /// A page's header starts with its kind, its unpacked size and its packed size. Thrift's zigzag
    /// encoding stores each of them doubled.
    fn get_read(&self, start: u64) -> Parsed<Self::T> {
        let mut reader = BufReader::with_capacity(512, self.file.at(start));
        let mut header = std::io::BufRead::fill_buf(&mut reader)?;
        let mut field = || varint(&mut header).filter(|&tag| tag == 0x15).and(varint(&mut header));
        match [field(), field(), field()] {
            _ if !self.reads_pages => Ok(reader),
            [Some(_), Some(size), Some(packed)]
                if size / 2 <= FREE + (packed / 2).min(self.len()) * MOST_GROWTH =>
            {
                Ok(reader)
            }
            _ => claim("in a page"),
        }
    }

    fn get_bytes(&self, start: u64, length: usize) -> Parsed<bytes::Bytes> {
        if start.saturating_add(length as u64) > self.len() {
            return claim("data");
        }
        let mut bytes = vec![0; length];
        self.file.at(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// A reader of pages that checks each page's count of values against its size.
struct Pages {
    reader: SerializedPageReader<CheckedFile>,
    is_nullable: bool,
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Parsed<Option<Page>> {
        let Some(page) = self.reader.get_next_page()? else { return Ok(None) };
        let (bytes, values) = (&page.buffer()[..], u64::from(page.num_values()));
        let levels = match page {
            Page::DictionaryPage { .. } if values > bytes.len() as u64 => return claim("words"),
            Page::DataPageV2 { def_levels_byte_len, .. } => def_levels_byte_len as usize,
            _ if self.is_nullable => {
                bytes.first_chunk().map_or(0, |&n| u32::from_le_bytes(n) as usize + 4)
            }
            _ => 0,
        };
        // The data of these two encodings has a further count of values, as its third number.
        if matches!(page.encoding(), Encoding::DELTA_LENGTH_BYTE_ARRAY | Encoding::DELTA_BYTE_ARRAY)
        {
            let mut rest = bytes.get(levels..).unwrap_or_default();
            let [.., count] = [(); 3].map(|()| varint(&mut rest));
            if count > Some(values.min(bytes.len() as u64 * 64)) {
                return claim("texts");
            }
        }
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Parsed<Option<PageMetadata>> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Parsed<()> {
        self.reader.skip_next_page()
    }
}

impl Iterator for Pages {
    type Item = Parsed<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

fn holds(column: &ColumnDescriptor) -> ColumnType {
    match (column.physical_type(), column.logical_type_ref(), column.converted_type()) {
        _ if column.max_rep_level() > 0 => ColumnType::Other,
        (Type::BOOLEAN, ..) | (_, Some(LogicalType::Float16), _) => ColumnType::Other,
        (Type::INT96, ..)
        | (_, Some(LogicalType::Time { .. } | LogicalType::Timestamp { .. }), _)
        | (.., ConvertedType::DATE | ConvertedType::INTERVAL)
        | (.., ConvertedType::TIME_MILLIS | ConvertedType::TIME_MICROS)
        | (.., ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIMESTAMP_MICROS) => {
            ColumnType::Times
        }
        _ => ColumnType::Values,
    }
}

impl Parquet {
    /// Opens a file. Pandas stores a `RangeIndex` only in the metadata. If such an index has a
    /// name, it is added as the last column.
    pub fn open(file: Slice) -> Result<Arc<dyn TypedTable>, Fault> {
        let footer = CheckedFile { file: file.clone(), reads_pages: false };
        let metadata = parsed(|| ParquetMetaDataReader::new().parse_and_finish(&footer))?;
        let allowance = Arc::new(Allowance::new(file.len()));
        metadata
            .row_groups()
            .iter()
            .try_for_each(|group| allowance.spend(group.num_rows() as u64, "rows"))?;
        let columns = metadata.file_metadata().schema_descr().columns().iter().take(MOST_COLUMNS);
        let columns = columns.map(|column| (column.path().string(), holds(column))).collect();
        let mut notes = metadata.file_metadata().key_value_metadata().into_iter().flatten();
        let pandas = notes.find(|note| note.key == "pandas").and_then(|note| note.value.as_deref());
        let pandas: Value = serde_json::from_str(pandas.unwrap_or_default()).unwrap_or_default();
        let index = pandas["index_columns"].as_array().cloned().unwrap_or_default();
        let table = Self { file, metadata, columns, index, allowance };
        Ok(match table.range_index() {
            Some((Some(name), values)) => with_column(Arc::new(table), &name, values),
            _ => Arc::new(table),
        })
    }

    /// The name and the values of the table's pandas `RangeIndex`. As in pandas, the index is
    /// ignored unless it has exactly one value for each row.
    fn range_index(&self) -> Option<(Option<String>, Unstored)> {
        let [range] = &self.index[..] else { return None };
        let [start, stop, step] = ["start", "stop", "step"].map(|key| range[key].as_i64());
        let (start, stop, step) = (start?, stop?, step.filter(|&step| step != 0)?);
        let rows = (i128::from(stop) - i128::from(start) - i128::from(step.signum()))
            / i128::from(step)
            + 1;
        let name = range["name"].as_str().map(str::to_owned);
        (rows == i128::from(self.metadata.file_metadata().num_rows()))
            .then_some((name, Unstored::Range { first: start, step }))
    }
}

/// Makes a reader for a column of one type. `present` is the definition level of a cell that is not
/// null, and `extend` converts values to cells.
fn column<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    present: i16,
    extend: impl Fn(&[T::T], &mut TypedCells) + 'static,
) -> CellReader {
    let (mut values, mut levels) = (Vec::new(), Vec::new());
    Box::new(move |rows, cells| {
        values.clear();
        levels.clear();
        parsed(|| {
            if reader.read_records(rows, Some(&mut levels), None, &mut values)?.0 < rows {
                return claim("rows");
            } else if values.len() == rows {
                extend(&values, cells);
                return Ok(());
            }
            let mut values = values.chunks(1);
            for &level in &levels {
                match (level == present).then(|| values.next()).flatten() {
                    Some(value) => extend(value, cells),
                    None => cells.push_text(b""),
                }
            }
            Ok(())
        })
    })
}

/// Appends the decimal whose digits are those of `number`, with `scale` of them after the point.
fn push_decimal(number: i128, scale: i32, cells: &mut TypedCells) {
    match 10i128.checked_pow(scale as u32) {
        _ if scale <= 0 => cells.push_whole(number),
        Some(unit) if number % unit == 0 => cells.push_whole(number / unit),
        _ => {
            let (sign, digits) = (if number < 0 { "-" } else { "" }, number.unsigned_abs());
            let digits = format!("{digits:0>width$}", width = scale.min(99) as usize + 1);
            let (whole, fraction) = digits.split_at(digits.len() - scale.min(99) as usize);
            cells.push_text(format!("{sign}{whole}.{fraction}").as_bytes());
        }
    }
}

/// What the bytes of a cell stand for.
#[derive(Clone, Copy)]
enum Spelling {
    Text,
    Decimal(i32),
    Uuid,
    /// A hash, such as a commit's.
    Hex,
}

impl Spelling {
    fn push(self, bytes: &[u8], cells: &mut TypedCells) {
        match (self, bytes) {
            (Self::Text, _) => cells.push_text(bytes),
            (Self::Decimal(scale), [first, rest @ ..]) if rest.len() < 16 => {
                let shift_in = |number: i128, &byte| number << 8 | i128::from(byte);
                push_decimal(rest.iter().fold((*first as i8).into(), shift_in), scale, cells);
            }
            _ => {
                let is_uuid = matches!(self, Self::Uuid);
                let dash = |at| if is_uuid && [4, 6, 8, 10].contains(&at) { "-" } else { "" };
                let hex = bytes
                    .iter()
                    .zip(0..1 << 16)
                    .map(|(byte, at)| format!("{}{byte:02x}", dash(at)));
                cells.push_text(hex.collect::<String>().as_bytes());
            }
        }
    }
}

/// Converts integers to cells. Parquet stores unsigned integers as signed ones, so `mask` keeps
/// only the bits of an unsigned type. For a signed type it is all ones.
fn integers<T: Copy + Into<i64>>(mask: i128, scale: i32) -> impl Fn(&[T], &mut TypedCells) {
    move |values, cells| {
        let values = values.iter().map(|&value| value.into());
        match values.clone().fold(0, |bits, value| bits | value) {
            0.. if scale == 0 => cells.numbers.extend(values),
            _ => values.for_each(|value| push_decimal(i128::from(value) & mask, scale, cells)),
        }
    }
}

fn reals<T: Copy + Into<f64>>(digits: u32) -> impl Fn(&[T], &mut TypedCells) {
    move |values, cells| values.iter().for_each(|&value| cells.push_real(value.into(), digits))
}

fn texts<T: AsBytes>(spelling: Spelling) -> impl Fn(&[T], &mut TypedCells) {
    move |values, cells| values.iter().for_each(|value| spelling.push(value.as_bytes(), cells))
}

impl TypedTable for Parquet {
    fn format(&self) -> Format {
        Format::Parquet
    }

    fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    fn groups(&self) -> Vec<(u64, u64)> {
        let groups = self.metadata.row_groups();
        let share =
            if self.file.is_copy { 0 } else { self.file.len() / groups.len().max(1) as u64 };
        groups.iter().map(|group| (group.num_rows() as u64, share)).collect()
    }

    fn open(&self, group: usize, index: usize) -> Result<CellReader, Fault> {
        let descriptor = self.metadata.file_metadata().schema_descr().column(index);
        let (group, present) = (self.metadata.row_group(group), descriptor.max_def_level());
        let reader = parsed(|| {
            let (file, rows) = (
                Arc::new(CheckedFile { file: self.file.clone(), reads_pages: true }),
                group.num_rows(),
            );
            let pages = SerializedPageReader::new(file, group.column(index), rows as usize, None)?;
            Ok(get_column_reader(
                descriptor.clone(),
                Box::new(Pages { reader: pages, is_nullable: present > 0 }),
            ))
        })?;
        let converted = descriptor.converted_type();
        let is_unsigned = matches!(converted, ConvertedType::UINT_32 | ConvertedType::UINT_64);
        let scale = if converted == ConvertedType::DECIMAL { descriptor.type_scale() } else { 0 };
        let spelling = match (converted, descriptor.logical_type_ref(), descriptor.physical_type())
        {
            (ConvertedType::DECIMAL, ..) => Spelling::Decimal(scale),
            (_, Some(LogicalType::Uuid), _) => Spelling::Uuid,
            (.., Type::FIXED_LEN_BYTE_ARRAY) => Spelling::Hex,
            _ => Spelling::Text,
        };
        let unsigned = |mask: i128| if is_unsigned { mask } else { -1 };
        let (short_mask, long_mask) = (unsigned(u32::MAX.into()), unsigned(u64::MAX.into()));
        let mut read = match reader {
            ColumnReader::Int32ColumnReader(reader) => {
                column(reader, present, integers(short_mask, scale))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                column(reader, present, integers(long_mask, scale))
            }
            ColumnReader::FloatColumnReader(reader) => column(reader, present, reals(24)),
            ColumnReader::DoubleColumnReader(reader) => column(reader, present, reals(53)),
            ColumnReader::ByteArrayColumnReader(reader) => column(reader, present, texts(spelling)),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                column(reader, present, texts(spelling))
            }
            _ => return Err("the column holds no ids".into()),
        };
        let allowance = Arc::clone(&self.allowance);
        Ok(Box::new(move |rows, cells| {
            let before = cells.text_bytes();
            read(rows, cells)?;
            allowance.spend((cells.text_bytes() - before) as u64, "bytes of text")?;
            let is_whole = cells.text_bytes() <= MOST_TEXT;
            if is_whole { Ok(()) } else { Err("its texts are far too long to be ids".into()) }
        }))
    }

    fn indexes(&self) -> Vec<usize> {
        let is_index =
            |&column: &usize| self.index.iter().any(|name| *name == *self.columns[column].0);
        (0..self.columns.len()).filter(is_index).collect()
    }

    fn unnamed_index(&self) -> Option<Unstored> {
        self.range_index().filter(|(name, _)| name.is_none()).map(|(_, values)| values)
    }
}
