//! `--log`: every pair's counts, streamed to a file.

use std::path::Path;

use super::output::{Csv, Packed};
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::eval::{Counts, Experiment, Pair};
use crate::search::Strategy;
use crate::store::Tree;

const COLUMNS: [&str; 3] = ["prediction", "target", "distance"];

pub struct PairLog<'a> {
    csv: Csv<Packed>,
    path: &'a Path,
}

impl<'a> PairLog<'a> {
    /// Claims the file, which can be done before the strategies are settled.
    pub fn claim(path: &Path) -> Result<(Packed, &Path)> {
        // A table of the user's may have the first three columns too, but hardly a strategy next.
        let start = |strategy: &Strategy| format!("{},{strategy}", COLUMNS.join(","));
        Ok((Packed::create(path, &Strategy::ALL.iter().map(start).collect::<Vec<_>>())?, path))
    }

    /// Unless the oracle is the paper's, it also has whether each search was right, and its cost.
    pub fn new(
        (file, path): (Packed, &'a Path),
        experiment: &Experiment<'_>,
        cells: Cells,
    ) -> Result<Self> {
        let strategies = &experiment.strategies;
        let ends = strategies.iter().filter(|_| experiment.has_real_oracle());
        let ends: Vec<_> =
            ends.flat_map(|name| [format!("{name}_right"), format!("{name}_cost")]).collect();
        let counts = strategies.iter().map(|strategy| strategy.name());
        let header: Vec<_> =
            COLUMNS.into_iter().chain(counts).chain(ends.iter().map(String::as_str)).collect();
        Ok(Self { csv: Csv::new(file, &path.display().to_string(), &header, cells)?, path })
    }

    pub fn add(&mut self, tree: &Tree, pairs: &[Pair], counts: &[Counts]) -> Result<()> {
        let (mut row, mut ends) = (Vec::new(), Vec::new());
        pairs.iter().enumerate().try_for_each(|(index, pair)| {
            row.clear();
            row.extend(counts.iter().map(|counts| counts.queries[index]));
            ends.clear();
            let kept = counts.iter().filter_map(|counts| counts.ends.get(index));
            ends.extend(kept.map(|&(is_right, cost)| (u8::from(is_right), cost)));
            self.csv.row((
                self.csv.id(tree.id(pair.prediction)),
                self.csv.id(tree.id(pair.target)),
                pair.distance,
                &row,
                &ends,
            ))
        })
    }

    pub fn finish(self) -> Result<()> {
        self.csv.finish()?.finish(self.path)
    }
}
