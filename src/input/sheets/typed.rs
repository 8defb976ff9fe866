//! The interface that Parquet files and NumPy arrays share: columns that each have one type, in
//! groups of rows. It also converts such a table to CSV.

use super::cells::TypedCells;
use super::spool::Spool;
use crate::base::error::Result;
use crate::input::bytes::Fault;
use crate::input::format::Format;

/// Only this many columns of a table are looked at.
pub const MOST_COLUMNS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnType {
    /// Numbers or text.
    Values,
    Times,
    /// Lists, booleans and any other type that cannot be an id.
    Other,
}

/// The values of a column that a file does not store.
#[derive(Clone)]
pub enum Unstored {
    /// Numbers that start at `first`, and go up by `step` from row to row.
    Range { first: i64, step: i64 },
    /// The same text in every row.
    Constant(Vec<u8>),
}

/// Reads one column: each call appends the given number of further cells.
pub type CellReader = Box<dyn FnMut(usize, &mut TypedCells) -> Result<(), Fault>>;

pub trait TypedTable: Send + Sync {
    fn format(&self) -> Format;
    /// Each column's name, which may be empty, and its type.
    fn columns(&self) -> &[(String, ColumnType)];
    /// For each group of rows, its number of rows and the bytes to report as progress once it is
    /// read.
    fn groups(&self) -> Vec<(u64, u64)>;
    /// Opens one column of one group. The column's type must be [`ColumnType::Values`].
    fn open(&self, group: usize, column: usize) -> Result<CellReader, Fault>;

    /// The columns that only identify rows, such as an index of pandas.
    fn indexes(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The table's pandas `RangeIndex`, if that index has no name. It is not among `columns`.
    fn unnamed_index(&self) -> Option<Unstored> {
        None
    }

    /// A notice for the user, if it was a guess whether the rows or the columns are the edges.
    fn doubt(&self) -> Option<String> {
        None
    }

    fn has_names(&self) -> bool {
        self.format() == Format::Parquet
    }
}

/// Writes the table's rows to `spool` until the spool has `most` bytes. If the spool is empty, the
/// column names are written first.
pub fn spell_out(table: &dyn TypedTable, spool: &mut Spool, most: usize) -> Result<(), Fault> {
    let columns = table.columns();
    if table.has_names() && spool.bytes == 0 {
        // A blank header line would be skipped, and the first row would be taken for the header.
        let is_blank = columns.iter().all(|column| column.0.trim().is_empty());
        spool.row(columns.iter().map(|column| if is_blank { "unnamed" } else { &column.0 }))?;
    }
    let mut batch: Vec<_> = columns.iter().map(|_| TypedCells::default()).collect();
    for (group, (mut left, _)) in table.groups().into_iter().enumerate() {
        let mut readers = Vec::new();
        for (index, (_, holds)) in columns.iter().enumerate().filter(|_| spool.bytes < most) {
            readers.push(
                (*holds == ColumnType::Values).then(|| table.open(group, index)).transpose()?,
            );
        }
        while left > 0 && spool.bytes < most {
            let rows = left.min(64) as usize;
            for (reader, cells) in readers.iter_mut().zip(&mut batch) {
                cells.clear();
                if let Some(read) = reader {
                    read(rows, cells)?;
                }
            }
            for row in 0..rows {
                for ((_, holds), cells) in columns.iter().zip(&batch) {
                    match holds {
                        ColumnType::Values => {
                            spool.cell(cells.spelled(row, &mut itoa::Buffer::new()))?
                        }
                        // Finding the id columns needs only the type of such a column, so any date
                        // will do.
                        ColumnType::Times => spool.cell(b"0000-00-00")?,
                        ColumnType::Other => spool.cell(b"")?,
                    }
                }
                spool.end_row()?;
            }
            left -= rows as u64;
        }
    }
    Ok(())
}
