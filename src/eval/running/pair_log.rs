//! Every pair's counts, streamed to a file.

use std::path::Path;

use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::eval::experiment::{Experiment, Log};
use crate::eval::sampling::Pair;
use crate::eval::statistics::tally::Counts;
use crate::output::{Csv, Packed};
use crate::search::{Label, Strategy};
use crate::store::Tree;

const COLUMNS: [&str; 3] = ["prediction", "target", "distance"];

pub struct PairLog<'a> {
    file: Packed,
    path: &'a Path,
}

impl<'a> PairLog<'a> {
    /// Claims the file, which can be done before the built-in strategies are settled.
    pub fn claim(path: &'a Path, experiment: &Experiment<'_>) -> Result<Self> {
        let own = || experiment.custom.iter().map(|own| own.0);
        if let Some(label) = own().find(|label| COLUMNS.contains(&label.name)) {
            let message = format!("a log has a column `{label}` already; rename that strategy");
            return Err(Error::Invalid(message));
        }
        // A table of the user's may have the first three columns too, but hardly a strategy next.
        let labels = Strategy::ALL.iter().copied().map(Label::from).chain(own());
        let starts: Vec<_> = labels.map(|own| format!("{},{own}", COLUMNS.join(","))).collect();
        Ok(Self { file: Packed::create(path, &starts)?, path })
    }

    /// Does `work` with the log, if there is one. Unless the oracle is the paper's, that also has
    /// whether each search was right, and its cost.
    pub fn during<T>(
        log: Option<Self>,
        (experiment, tree): (&Experiment<'_>, &Tree),
        cells: Cells,
        work: impl FnOnce(Option<&mut Log<'_>>) -> Result<T>,
    ) -> Result<T> {
        let Some(Self { file, path }) = log else { return work(None) };
        let labels = experiment.labels();
        let ends = labels.iter().filter(|_| experiment.has_real_oracle());
        let ends: Vec<_> =
            ends.flat_map(|name| [format!("{name}_right"), format!("{name}_cost")]).collect();
        let counts = labels.iter().map(|label| label.name);
        let header: Vec<_> =
            COLUMNS.into_iter().chain(counts).chain(ends.iter().map(String::as_str)).collect();
        let mut csv = Csv::new(file, &path.display().to_string(), &header, cells)?;
        let done = work(Some(&mut |pairs, counts| add(&mut csv, tree, pairs, counts)))?;
        csv.finish()?.finish(path).map(|()| done)
    }
}

fn add(csv: &mut Csv<Packed>, tree: &Tree, pairs: &[Pair], counts: &[Counts]) -> Result<()> {
    let (mut row, mut ends) = (Vec::new(), Vec::new());
    pairs.iter().enumerate().try_for_each(|(index, pair)| {
        row.clear();
        row.extend(counts.iter().map(|counts| counts.queries[index]));
        ends.clear();
        let kept = counts.iter().filter_map(|counts| counts.ends.get(index));
        ends.extend(kept.map(|&(is_right, cost)| (u8::from(is_right), cost)));
        csv.row((
            csv.id(tree.id(pair.prediction)),
            csv.id(tree.id(pair.target)),
            pair.distance,
            &row,
            &ends,
        ))
    })
}
