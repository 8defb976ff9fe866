//! Tables that are not text. They are spelled out as CSV, so that one set of rules finds the header
//! and the columns of every table. Of a typed one, which may be huge, that takes only a sample.

mod cells;
mod npy;
mod parquet;
mod spool;
mod typed;
mod unstored;
mod xlsx;

pub use cells::{Cells, MOST_TEXT};
pub use npy::{Array, Npy};
pub use parquet::Parquet;
pub use spool::{Spool, spelled_real};
pub use typed::{Holds, MOST_COLUMNS, Typed, Unstored, spell_out};
pub use unstored::with_column;
pub use xlsx::read_xlsx;
