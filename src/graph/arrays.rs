//! Validates edges that a caller supplies as arrays of numbers, and converts them to pairs of keys,
//! a block of 65,536 entries at a time.

use crate::base::cpu::tuned;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::input::{Key, MAX_VERTICES};

/// The number of entries in a block, which is one thread's unit of work.
const BLOCK: usize = 1 << 16;

/// What the numbers in [`Builder::read_edges`](crate::Builder::read_edges) stand for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Vertices<'a> {
    /// Each number is the vertex's id. Every number up to the largest costs a few bits of memory,
    /// even if no edge uses it.
    Numbers,
    /// As `Numbers`, and every number below this bound is a vertex even if it has no edge, like the
    /// rows of a matrix.
    Below(u64),
    /// Each number is an index into this list of distinct ids.
    Named(&'a [String]),
}

/// How the row (the first endpoint) of each entry is given: listed for each entry, or by CSR
/// offsets.
#[derive(Clone, Copy)]
pub enum RowIndices<'a, I> {
    Listed(&'a [I]),
    /// Row `r` has the entries `offsets[r]..offsets[r + 1]`.
    Offsets(&'a [I]),
}

pub struct Arrays<'a, I> {
    pub rows: RowIndices<'a, I>,
    pub columns: &'a [I],
    pub vertices: Vertices<'a>,
}

/// Converts to `u64`. A negative number becomes `u64::MAX`, which fails every range check.
fn unsigned(number: impl TryInto<u64>) -> u64 {
    number.try_into().unwrap_or(u64::MAX)
}

impl<I: Copy + Sync + TryInto<u64>> Arrays<'_, I> {
    pub(super) fn blocks(&self) -> usize {
        self.columns.len().div_ceil(BLOCK)
    }

    fn limit(&self) -> u64 {
        match self.vertices {
            Vertices::Numbers => MAX_VERTICES,
            Vertices::Below(count) => count,
            Vertices::Named(ids) => ids.len() as u64,
        }
    }

    pub(super) fn declared(&self) -> Option<u64> {
        if let Vertices::Below(count) = self.vertices { Some(count) } else { None }
    }

    pub(super) fn check(&self) -> Result<()> {
        let length = self.columns.len();
        let fits = |offsets: &[I]| {
            let ends = [offsets.first(), offsets.last()].map(|end| end.copied().map(unsigned));
            ends == [Some(0), Some(length as u64)]
                && offsets.iter().copied().map(unsigned).is_sorted()
        };
        Err(Error::Invalid(match self.rows {
            _ if self.limit() > MAX_VERTICES => {
                format!("there are more than {MAX_VERTICES} vertices")
            }
            RowIndices::Listed(rows) if rows.len() != length => {
                format!("the edges have {} first ends, but {length} second ones", rows.len())
            }
            RowIndices::Offsets(offsets) if !fits(offsets) => {
                format!("the offsets of the rows must ascend from 0 to the {length} entries")
            }
            _ if length == 0 && !matches!(self.vertices, Vertices::Named([_, ..])) => {
                "the graph has no edges".into()
            }
            _ => return Ok(()),
        }))
    }

    /// Replaces the content of `entries` with the entries of one block, and checks that they are in
    /// range.
    pub(super) fn fill(
        &self,
        block: usize,
        entries: &mut Vec<[Key; 2]>,
        progress: &dyn Progress,
    ) -> Result<()> {
        let largest = tuned(
            #[inline(always)]
            || {
                self.gather(block, entries);
                entries.as_flattened().iter().fold(0, |largest, &key| key.max(largest))
            },
        );
        let limit = self.limit() as Key;
        if largest >= limit {
            let at = block * BLOCK + entries.iter().take_while(|[a, b]| *a.max(b) < limit).count();
            return Err(Error::Invalid(format!(
                "edge {at}, counted from 0, has an end that is not from 0 to less than {limit}"
            )));
        }
        progress.advance(entries.len() as u64);
        check_cancelled(progress)
    }

    #[inline(always)]
    fn gather(&self, block: usize, entries: &mut Vec<[Key; 2]>) {
        let (start, end) = (block * BLOCK, self.columns.len().min((block + 1) * BLOCK));
        let key = |&number: &I| unsigned(number).min(Key::MAX.into()) as Key;
        let columns = &self.columns[start..end];
        entries.resize(columns.len(), [0; 2]);
        match self.rows {
            RowIndices::Listed(rows) => {
                for (entry, (row, column)) in
                    entries.iter_mut().zip(rows[start..end].iter().zip(columns))
                {
                    *entry = [key(row), key(column)];
                }
            }
            RowIndices::Offsets(offsets) => {
                let first = offsets.partition_point(|&offset| unsigned(offset) <= start as u64) - 1;
                let (mut row, mut done) = (first, 0);
                while done < columns.len() {
                    let in_row = done..end.min(unsigned(offsets[row + 1]) as usize) - start;
                    for (entry, column) in
                        entries[in_row.clone()].iter_mut().zip(&columns[in_row.clone()])
                    {
                        *entry = [row as Key, key(column)];
                    }
                    (row, done) = (row + 1, in_row.end);
                }
            }
        }
    }
}
