//! Limits how far a small file may expand while it is read.
//!
//! A few bytes can describe a great many edges, rows or copies of a long text: by a subgraph or a
//! chain in DOT, by a run or a dictionary in Parquet, or by a shared string in a workbook. A reader
//! counts each such edge, row and byte here as it goes, and so stops long before it fills a disk.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::cursor::Fault;
use crate::base::words::grouped;

/// Any file may expand to `FREE` edges, rows or bytes, plus `GROWTH` for each byte of its size.
const FREE: u64 = 16 << 20;
const GROWTH: u64 = 4096;

pub struct Allowance {
    limit: u64,
    spent: AtomicU64,
}

impl Allowance {
    /// `size` is the file's size in bytes, or 0 for a stream.
    pub fn new(size: u64) -> Self {
        Self { limit: FREE.saturating_add(GROWTH.saturating_mul(size)), spent: AtomicU64::new(0) }
    }

    /// Counts `amount` towards the limit, and fails if the limit is exceeded. `unit` names what is
    /// counted, such as `edges`, for the message.
    pub fn spend(&self, amount: u64, unit: &str) -> Result<(), Fault> {
        let amount = amount.min(self.limit.saturating_add(1));
        if self.spent.fetch_add(amount, Relaxed).saturating_add(amount) <= self.limit {
            return Ok(());
        }
        Err(Fault::Text(format!(
            "its few bytes stand for over {} {unit}; if it is not damaged, save it \
             as a plain list of edges",
            grouped(self.limit)
        )))
    }
}
