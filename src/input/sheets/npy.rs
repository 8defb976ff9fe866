//! Reads NumPy's `.npy` format: a Python dictionary that gives the type and the shape, and then the
//! elements.

use std::io::{BufReader, Read};

use super::cells::TypedCells;
use super::typed::{CellReader, ColumnType, TypedTable};
use crate::base::words::excerpt;
use crate::input::bytes::{Fault, Slice};
use crate::input::format::Format;

/// The number of rows in a group, which is one thread's unit of work.
const GROUP: u64 = 1 << 18;
/// The most columns that an array of edges may have. A wider array is more likely a dense matrix.
const WIDEST: u64 = 8;

/// The type and the shape of an array, from its header.
#[derive(Clone)]
pub struct Array {
    pub shape: Vec<u64>,
    pub is_fortran: bool,
    /// NumPy's letter for the type.
    kind: u8,
    /// The size of an element in bytes.
    size: usize,
    is_big_endian: bool,
    /// The offset of the first element in the file.
    start: u64,
}

impl Array {
    /// Reads the header, and no further.
    pub fn read(stream: &mut dyn Read) -> Result<Self, Fault> {
        let (mut magic, mut length) = ([0; 8], [0; 4]);
        stream.read_exact(&mut magic)?;
        let width = if magic[6] == 1 { 2 } else { 4 };
        stream.read_exact(&mut length[..width])?;
        let mut header = vec![0; u32::from_le_bytes(length).min(1 << 16) as usize];
        stream.read_exact(&mut header)?;
        let start = (magic.len() + width + header.len()) as u64;
        let header = String::from_utf8_lossy(&header).replace('"', "'").replace(' ', "");
        let value =
            |key: &str| header.split_once(&format!("'{key}':")).map_or("", |(_, rest)| rest);
        let between = |key, open, close| Some(value(key).strip_prefix(open)?.split_once(close)?.0);
        let sizes = between("shape", '(', ')').filter(|_| magic.starts_with(b"\x93NUMPY"));
        let size = |size: &str| size.trim_end_matches('L').parse().ok();
        let shape = sizes.and_then(|sizes| sizes.split_terminator(',').map(size).collect());
        let shape = shape.ok_or("the array's header is damaged")?;
        let name = between("descr", '\'', '\'').unwrap_or("records");
        let count = name.get(2..).and_then(|count| count.parse::<u16>().ok());
        let (kind, size) = match (name.as_bytes().get(1), count.map(usize::from)) {
            (Some(&kind @ (b'i' | b'u' | b'b')), Some(size @ (1 | 2 | 4 | 8)))
            | (Some(&kind @ b'f'), Some(size @ (4 | 8)))
            | (Some(&kind @ (b'S' | b'c')), Some(size @ 1..=1024)) => (kind, size),
            (Some(b'U'), Some(letters @ 1..=1024)) => (b'U', 4 * letters),
            _ => {
                let name = excerpt(name.as_bytes());
                return Err(format!("its type is {name}; save plain numbers or strings").into());
            }
        };
        let is_fortran = value("fortran_order").starts_with("True");
        Ok(Self { shape, is_fortran, kind, size, is_big_endian: name.starts_with('>'), start })
    }

    pub fn is_boolean(&self) -> bool {
        self.kind == b'b'
    }

    fn word(&self, bytes: &[u8]) -> u64 {
        let shift_in = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        match (self.is_big_endian, bytes.try_into()) {
            (false, Ok(whole)) => u64::from_le_bytes(whole),
            (false, _) => bytes.iter().rev().fold(0, shift_in),
            (true, _) => bytes.iter().fold(0, shift_in),
        }
    }

    #[inline]
    fn push(&self, bytes: &[u8], cells: &mut TypedCells) {
        let spare = 64usize.saturating_sub(8 * self.size);
        match (self.kind, self.size) {
            (b'i', _) => cells.push_whole(((self.word(bytes) as i64) << spare >> spare).into()),
            (b'u' | b'b', _) => cells.push_whole(self.word(bytes).into()),
            (b'f', 4) => cells.push_real(f32::from_bits(self.word(bytes) as u32).into(), 24),
            (b'f', _) => cells.push_real(f64::from_bits(self.word(bytes)), 53),
            (b'c', _) if bytes.iter().all(|&byte| byte == 0) => cells.push_whole(0),
            (b'c', _) => cells.push_text(b"a complex number"),
            (b'S', _) => {
                let end = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
                cells.push_text(&bytes[..end]);
            }
            _ => {
                let letter = |code| char::from_u32(self.word(code) as u32).unwrap_or('\u{fffd}');
                let text: String = bytes.chunks(4).map(letter).collect();
                cells.push_text(text.trim_end_matches('\0').as_bytes());
            }
        }
    }

    /// Reads `runs` runs of `stride` elements each, and appends the element at index `place` of
    /// each run to `cells`.
    pub fn take(
        &self,
        stream: &mut dyn Read,
        runs: usize,
        stride: usize,
        place: usize,
        cells: &mut TypedCells,
    ) -> Result<(), Fault> {
        let (mut buffer, run) = ([0; 1 << 15], stride * self.size);
        let at_once = buffer.len() / run;
        for first in (0..runs).step_by(at_once) {
            let bytes = &mut buffer[..at_once.min(runs - first) * run];
            stream.read_exact(bytes)?;
            bytes
                .chunks(run)
                .for_each(|run| self.push(&run[place * self.size..][..self.size], cells));
        }
        Ok(())
    }
}

/// An array with an edge in each row, or in each column.
pub struct Npy {
    file: Slice,
    array: Array,
    edges: u64,
    columns: Vec<(String, ColumnType)>,
    /// The values of one edge are adjacent in the file. Otherwise the file has all the first ends,
    /// then all the second ends.
    is_interleaved: bool,
}

impl Npy {
    pub fn open(file: Slice) -> Result<Self, Fault> {
        let array = Array::read(&mut file.clone())?;
        let (edges, width, is_by_row) = match array.shape[..] {
            _ if b"bc".contains(&array.kind) => (0, 0, true),
            [edges, 2] => (edges, 2, true),
            [2, edges] => (edges, 2, false),
            [rows, columns] if rows != columns => {
                (rows.max(columns), rows.min(columns), rows > columns)
            }
            _ => (0, 0, true),
        };
        if !(2..=WIDEST).contains(&width) {
            let shape: Vec<_> = array.shape.iter().map(u64::to_string).collect();
            return Err(Fault::Text(format!(
                "it is no array of edges, whose shape is (m, 2) or (2, m), but has the shape ({}); \
                 for a dense adjacency matrix, save numpy.argwhere of it",
                shape.join(", ")
            )));
        }
        let bytes = edges.saturating_mul(width * array.size as u64).saturating_add(array.start);
        if bytes != file.len() {
            let cause =
                if bytes > file.len() { "is truncated" } else { "has more after the array" };
            let length = file.len();
            return Err(format!("the file {cause}: it has {length} bytes, not {bytes}").into());
        }
        let columns = vec![(String::new(), ColumnType::Values); width as usize];
        Ok(Self { file, edges, columns, is_interleaved: is_by_row != array.is_fortran, array })
    }
}

impl TypedTable for Npy {
    fn format(&self) -> Format {
        Format::Npy
    }

    fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    fn doubt(&self) -> Option<String> {
        let way = if self.is_interleaved != self.array.is_fortran { "row" } else { "column" };
        let is_plain = (self.edges == 2) != (self.columns.len() == 2) || self.edges > WIDEST;
        (!is_plain)
            .then(|| format!("each {way} was read as an edge; if that is wrong, transpose it"))
    }

    fn groups(&self) -> Vec<(u64, u64)> {
        let each = if self.file.is_copy { 0 } else { self.array.size * self.columns.len() };
        let rows =
            (0..self.edges).step_by(GROUP as usize).map(|first| GROUP.min(self.edges - first));
        rows.map(|rows| (rows, rows * each as u64)).collect()
    }

    fn open(&self, group: usize, column: usize) -> Result<CellReader, Fault> {
        let (array, first) = (self.array.clone(), group as u64 * GROUP);
        let (before, stride, place) = match self.is_interleaved {
            true => (first * self.columns.len() as u64, self.columns.len(), column),
            false => (column as u64 * self.edges + first, 1, 0),
        };
        let mut stream = BufReader::new(self.file.at(array.start + before * array.size as u64));
        Ok(Box::new(move |rows, cells| array.take(&mut stream, rows, stride, place, cells)))
    }
}
