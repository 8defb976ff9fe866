//! Adds columns that belong to a table but are not stored in it: a pandas `RangeIndex`, and the key
//! of a partition. They are appended, so that the stored columns keep their positions.

use std::sync::Arc;

use super::typed::{CellReader, ColumnType, TypedTable, Unstored};
use crate::input::bytes::Fault;
use crate::input::format::Format;

struct Widened {
    table: Arc<dyn TypedTable>,
    columns: Vec<(String, ColumnType)>,
    values: Unstored,
}

/// The table with one more column, unless it has one of that name.
pub fn with_column(
    table: Arc<dyn TypedTable>,
    name: &str,
    values: Unstored,
) -> Arc<dyn TypedTable> {
    if table.columns().iter().any(|column| column.0.eq_ignore_ascii_case(name)) {
        return table;
    }
    let columns = [table.columns(), &[(name.to_owned(), ColumnType::Values)]].concat();
    Arc::new(Widened { table, columns, values })
}

impl TypedTable for Widened {
    fn format(&self) -> Format {
        self.table.format()
    }

    fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    fn groups(&self) -> Vec<(u64, u64)> {
        self.table.groups()
    }

    fn open(&self, group: usize, column: usize) -> Result<CellReader, Fault> {
        if column + 1 < self.columns.len() {
            return self.table.open(group, column);
        }
        let mut row: u64 = self.groups()[..group].iter().map(|(rows, _)| rows).sum();
        let values = self.values.clone();
        Ok(Box::new(move |rows, cells| {
            for _ in 0..rows {
                match &values {
                    Unstored::Range { first, step } => {
                        cells.push_whole(i128::from(*first) + i128::from(*step) * i128::from(row));
                    }
                    Unstored::Constant(text) => cells.push_text(text),
                }
                row += 1;
            }
            Ok(())
        }))
    }

    fn indexes(&self) -> Vec<usize> {
        [self.table.indexes(), vec![self.columns.len() - 1]].concat()
    }

    fn unnamed_index(&self) -> Option<Unstored> {
        self.table.unnamed_index()
    }
}
