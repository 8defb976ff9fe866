//! Reads tables that are not text: workbooks, and the *typed* tables of Parquet and NumPy.
//!
//! They are converted to CSV ("spelled out"), so that one set of rules finds the header and the
//! columns of every table. A typed table may be huge, so only a sample of it is converted.

mod cells;
mod npy;
#[cfg(feature = "parquet")]
mod parquet;
mod spool;
mod typed;
mod unstored;
#[cfg(feature = "xlsx")]
mod xlsx;

pub use cells::{MOST_TEXT, TypedCells};
pub use npy::{Array, Npy};
#[cfg(feature = "parquet")]
pub use parquet::Parquet;
pub use spool::{Spool, spelled_real};
pub use typed::{ColumnType, MOST_COLUMNS, TypedTable, Unstored, spell_out};
pub use unstored::with_column;
#[cfg(feature = "xlsx")]
pub use xlsx::read_xlsx;
