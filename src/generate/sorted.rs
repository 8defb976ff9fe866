//! Writes a generated graph with its entries sorted, by column and then by row.
//!
//! This needs no scratch file, since the same graph can be generated any number of times. The first
//! round counts each column's entries. Each further round generates the whole graph again, and
//! keeps as many columns as fit in memory.

use std::io::Write;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{BLOCK, Generator, MatrixFile};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, stage};
use crate::base::sums::counts_to_starts;
use crate::store::DEFAULT_MEMORY;

impl Generator {
    /// Writes the same entries as [`Generator::write`], repeats included, in order.
    pub fn write_sorted(
        &self,
        out: &mut (dyn Write + Send),
        name: &str,
        progress: &dyn Progress,
    ) -> Result<()> {
        let capacity = (DEFAULT_MEMORY / 4 * 3 + 40 * self.vertices()) / 4;
        self.write_in_rounds(MatrixFile { out, name, progress }, capacity)
    }

    /// Writes the sorted entries, holding at most `capacity` of them in memory at a time.
    fn write_in_rounds(&self, mut file: MatrixFile<'_>, capacity: u64) -> Result<()> {
        let progress = file.progress;
        let starts =
            stage(progress, ("count", "edges"), None, || Ok(self.column_starts(progress)))?;
        if starts.windows(2).any(|column| column[1] - column[0] > capacity) {
            return Err(Error::Invalid(
                "`sorted = true` cannot hold one vertex's edges in memory, and nearly all of them \
                 are repeats; ask for more vertices or fewer edges"
                    .into(),
            ));
        }
        stage(progress, ("generate", "edges"), Some(file.start(self, " --sorted")?), || {
            let mut first = 0;
            while first + 1 < starts.len() {
                let end = starts.partition_point(|&start| start <= starts[first] + capacity) - 1;
                let rows = self.rows(first..end, &starts);
                let base = starts[first];
                file.append(rows.len().div_ceil(BLOCK as usize), |block, edges| {
                    let from = base + block as u64 * BLOCK;
                    let mut column = starts.partition_point(|&start| start <= from) - 1;
                    edges.clear();
                    edges.extend((from..starts[end].min(from + BLOCK)).map(|entry| {
                        while starts[column + 1] <= entry {
                            column += 1;
                        }
                        [rows[(entry - base) as usize].into(), column as u64]
                    }));
                })?;
                first = end;
            }
            Ok(())
        })
    }

    /// Generates the whole graph once, and calls `each` on every block of edges, in parallel and in
    /// no fixed order.
    fn each_block(&self, each: impl Fn(&[[u64; 2]]) + Sync) {
        (0..self.blocks()).into_par_iter().for_each_init(Vec::new, |edges, block| {
            self.block(block, edges);
            each(edges);
        });
    }

    /// For each column, the number of entries in all earlier columns. The last element is the
    /// total.
    fn column_starts(&self, progress: &dyn Progress) -> Vec<u64> {
        let counts: Vec<_> = (0..=self.vertices()).map(|_| AtomicU64::new(0)).collect();
        self.each_block(|edges| {
            for &[u, v] in edges {
                counts[u.min(v) as usize].fetch_add(1, Relaxed);
            }
            progress.advance(edges.len() as u64);
        });
        let mut counts: Vec<_> = counts.into_iter().map(AtomicU64::into_inner).collect();
        counts_to_starts(&mut counts);
        counts
    }

    /// The row numbers of the entries in `columns`, sorted by column and then by row.
    fn rows(&self, columns: Range<usize>, starts: &[u64]) -> Vec<u32> {
        let (starts, base) = (&starts[columns.start..=columns.end], starts[columns.start]);
        let cursors: Vec<_> = starts.iter().map(|start| AtomicU64::new(start - base)).collect();
        let rows: Vec<_> = (base..starts[columns.len()]).map(|_| AtomicU32::new(0)).collect();
        self.each_block(|edges| {
            // Claim the positions of the whole block before storing any row. If the two alternated,
            // each atomic addition would wait for the store before it.
            let claim = |&[u, v]: &[u64; 2]| {
                let column = Some(u.min(v) as usize).filter(|column| columns.contains(column))?;
                Some((cursors[column - columns.start].fetch_add(1, Relaxed), u.max(v) as u32))
            };
            for (place, row) in edges.iter().filter_map(claim).collect::<Vec<_>>() {
                rows[place as usize].store(row, Relaxed);
            }
        });
        let mut rows: Vec<_> = rows.into_iter().map(AtomicU32::into_inner).collect();
        let mut rest = &mut rows[..];
        let column = |ends: &[u64]| rest.split_off_mut(..(ends[1] - ends[0]) as usize);
        let long = starts.windows(2).filter_map(column).filter(|rows| rows.len() > 1);
        long.par_bridge().for_each(|rows| rows.sort_unstable());
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Recipe;

    fn written(capacity: u64) -> Result<Vec<u8>> {
        let settings = vec![("vertices".into(), 3000), ("edges".into(), 90_000)];
        let (generator, mut out) = (Recipe { kind: "social".into(), settings }.check()?, vec![]);
        generator
            .write_in_rounds(MatrixFile { out: &mut out, name: "", progress: &() }, capacity)?;
        Ok(out)
    }

    #[test]
    fn many_rounds_write_what_one_does() {
        assert_eq!(written(7000).unwrap(), written(1 << 20).unwrap());
        assert!(written(10).unwrap_err().to_string().contains("fewer edges"));
    }
}
