//! `--log`: every pair's counts, streamed to a file.

use std::path::Path;

use super::output::{Csv, Packed};
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::search::{Pair, Strategy};
use crate::store::Tree;

const COLUMNS: [&str; 3] = ["prediction", "target", "distance"];

pub struct PairLog<'a> {
    csv: Csv<Packed>,
    path: &'a Path,
}

impl<'a> PairLog<'a> {
    pub fn create(path: &'a Path, strategies: &[Strategy], cells: Cells) -> Result<Self> {
        // A table of the user's may have the first three columns too, but hardly a strategy next.
        let start = |strategy: &Strategy| format!("{},{strategy}", COLUMNS.join(","));
        let file = Packed::create(path, &Strategy::ALL.iter().map(start).collect::<Vec<_>>())?;
        let header: Vec<_> =
            COLUMNS.into_iter().chain(strategies.iter().map(|strategy| strategy.name())).collect();
        Ok(Self { csv: Csv::new(file, &path.display().to_string(), &header, cells)?, path })
    }

    pub fn add(&mut self, tree: &Tree, pairs: &[Pair], counts: &[Vec<u32>]) -> Result<()> {
        let mut row = Vec::new();
        pairs.iter().enumerate().try_for_each(|(index, pair)| {
            row.clear();
            row.extend(counts.iter().map(|counts| counts[index]));
            self.csv.row((
                self.csv.id(tree.id(pair.prediction)),
                self.csv.id(tree.id(pair.target)),
                pair.distance,
                &row,
            ))
        })
    }

    pub fn finish(self) -> Result<()> {
        self.csv.finish()?.finish(self.path)
    }
}
