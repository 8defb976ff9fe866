//! Edges that a caller has in arrays, checked and taken a block at a time.

use crate::base::cpu::tuned;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::input::{Key, MAX_VERTICES};

/// The entries that a thread takes at once.
const BLOCK: usize = 1 << 16;

/// What the numbers in [`Builder::read_edges`](crate::Builder::read_edges) stand for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Vertices<'a> {
    /// Each is its own id. Every number up to the largest takes a few bits, used or not.
    Numbers,
    /// The same, and all the numbers below this one are vertices, as the rows of a matrix are.
    Below(u64),
    /// Each is a position in this list of distinct ids.
    Named(&'a [String]),
}

/// Where the first end of each entry is to be found.
#[derive(Clone, Copy)]
pub enum Rows<'a, I> {
    Listed(&'a [I]),
    /// Row `r` has the entries from the `r`th of these offsets to the next.
    Offsets(&'a [I]),
}

pub struct Arrays<'a, I> {
    pub rows: Rows<'a, I>,
    pub columns: &'a [I],
    pub vertices: Vertices<'a>,
}

/// A negative number becomes one that is out of every range.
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
            Rows::Listed(rows) if rows.len() != length => {
                format!("the edges have {} first ends, but {length} second ones", rows.len())
            }
            Rows::Offsets(offsets) if !fits(offsets) => {
                format!("the offsets of the rows must ascend from 0 to the {length} entries")
            }
            _ if length == 0 && !matches!(self.vertices, Vertices::Named([_, ..])) => {
                "the graph has no edges".into()
            }
            _ => return Ok(()),
        }))
    }

    /// Makes `entries` those of one block, and checks them.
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
            Rows::Listed(rows) => {
                for (entry, (row, column)) in
                    entries.iter_mut().zip(rows[start..end].iter().zip(columns))
                {
                    *entry = [key(row), key(column)];
                }
            }
            Rows::Offsets(offsets) => {
                let first = offsets.partition_point(|&offset| unsigned(offset) <= start as u64) - 1;
                let (mut row, mut done) = (first, 0);
                while done < columns.len() {
                    let own = done..end.min(unsigned(offsets[row + 1]) as usize) - start;
                    for (entry, column) in
                        entries[own.clone()].iter_mut().zip(&columns[own.clone()])
                    {
                        *entry = [row as Key, key(column)];
                    }
                    (row, done) = (row + 1, own.end);
                }
            }
        }
    }
}
