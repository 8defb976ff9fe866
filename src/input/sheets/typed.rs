//! What Parquet files and NumPy arrays share: columns of one type, in groups of rows.

use super::cells::Cells;
use super::spool::Spool;
use crate::base::error::Result;
use crate::input::bytes::Fault;
use crate::input::format::Format;

/// The columns after these are not looked at.
pub const MOST_COLUMNS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// Numbers or text.
    Values,
    Times,
    /// Lists, truth values and all else that is no id.
    Other,
}

/// The values of a column that a file does not store.
#[derive(Clone)]
pub enum Unstored {
    /// The first row's number, and the step to the next.
    Range(i64, i64),
    /// The same text in every row.
    Constant(Vec<u8>),
}

/// Appends so many more cells.
pub type Column = Box<dyn FnMut(usize, &mut Cells) -> Result<(), Fault>>;

pub trait Typed: Send + Sync {
    fn format(&self) -> Format;
    /// What each column is called, which may be nothing, and what it holds.
    fn columns(&self) -> &[(String, Holds)];
    /// The rows of each group, and the bytes that it adds to the progress.
    fn groups(&self) -> Vec<(u64, u64)>;
    /// Only for a column of values.
    fn open(&self, group: usize, column: usize) -> Result<Column, Fault>;

    /// The columns that only tell rows apart.
    fn indexes(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The index of pandas, if that only counts and has no name. It is not among the columns.
    fn unnamed_index(&self) -> Option<Unstored> {
        None
    }

    /// The notice for a guess about its shape.
    fn doubt(&self) -> Option<String> {
        None
    }

    fn has_names(&self) -> bool {
        self.format() == Format::Parquet
    }
}

/// Adds the table's rows to `spool` until that has `most` bytes, with the names if it is empty.
pub fn spell_out(table: &dyn Typed, spool: &mut Spool, most: usize) -> Result<(), Fault> {
    let columns = table.columns();
    if table.has_names() && spool.bytes == 0 {
        // A blank header would be passed over, and the first row would be taken for it.
        let is_blank = columns.iter().all(|column| column.0.trim().is_empty());
        spool.row(columns.iter().map(|column| if is_blank { "unnamed" } else { &column.0 }))?;
    }
    let mut batch: Vec<_> = columns.iter().map(|_| Cells::default()).collect();
    for (group, (mut left, _)) in table.groups().into_iter().enumerate() {
        let mut readers = Vec::new();
        for (index, (_, holds)) in columns.iter().enumerate().filter(|_| spool.bytes < most) {
            readers.push((*holds == Holds::Values).then(|| table.open(group, index)).transpose()?);
        }
        while left > 0 && spool.bytes < most {
            let rows = left.min(64) as usize;
            for (reader, cells) in readers.iter_mut().zip(&mut batch) {
                cells.clear();
                reader.iter_mut().try_for_each(|read| read(rows, cells))?;
            }
            for row in 0..rows {
                for ((_, holds), cells) in columns.iter().zip(&batch) {
                    match holds {
                        Holds::Values => {
                            spool.cell(cells.spelled(row, &mut itoa::Buffer::new()))?
                        }
                        // All that matters of a time is that it is one.
                        Holds::Times => spool.cell(b"0000-00-00")?,
                        Holds::Other => spool.cell(b"")?,
                    }
                }
                spool.end_row()?;
            }
            left -= rows as u64;
        }
    }
    Ok(())
}
