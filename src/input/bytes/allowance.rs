//! The limit on what a file may stand for.
//!
//! A few bytes can name a great many edges, rows or copies of a long text: by a subgraph or a chain
//! in DOT, by a run or a dictionary in Parquet, or by a shared text in a workbook. A reader counts
//! each such edge, row and byte here as it goes, and so stops long before it fills a disk.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::tape::Fault;
use crate::base::words::grouped;

/// Any file may stand for so much, and each of its bytes for `GROWTH` more.
const FREE: u64 = 16 << 20;
const GROWTH: u64 = 4096;

pub struct Allowance {
    limit: u64,
    spent: AtomicU64,
}

impl Allowance {
    /// `size` is that of the file in bytes, or 0 for a stream.
    pub fn new(size: u64) -> Self {
        Self { limit: FREE.saturating_add(GROWTH.saturating_mul(size)), spent: AtomicU64::new(0) }
    }

    /// `unit` is for the message, such as `edges`.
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
