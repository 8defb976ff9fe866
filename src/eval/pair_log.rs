//! Every pair's counts, streamed to a CSV file.

use std::path::PathBuf;

use super::experiment::Experiment;
use super::lineup::Start;
use super::run::Run;
use super::statistics::distributions::Measure;
use super::statistics::scored::Scored;
use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::output::{Csv, Packed};
use crate::search::{Label, Strategy};

const COLUMNS: [&str; 3] = ["prediction", "target", "distance"];

/// Takes each batch of searches, in order.
pub type Log<'a> = dyn FnMut(&Scored) -> Result<()> + 'a;

pub struct PairLog {
    file: Packed,
    path: PathBuf,
}

impl PairLog {
    /// Opens the experiment's log, if it has one. This needs no tree, so a file that is in the way
    /// can be refused before a graph is read.
    pub fn claim(experiment: &Experiment<'_>) -> Result<Option<Self>> {
        let Some(path) = experiment.log.clone() else { return Ok(None) };
        let custom = || experiment.custom.iter().map(|&(label, _)| label);
        if let Some(label) = custom().find(|label| COLUMNS.contains(&label.name)) {
            return Err(taken_name(label));
        }
        // Only an earlier log is replaced. A table of the user's may have the first three columns
        // too, but hardly a strategy's name after them.
        let labels = Strategy::ALL.iter().copied().map(Label::from).chain(custom());
        let starts: Vec<_> = labels.map(|label| format!("{},{label}", COLUMNS.join(","))).collect();
        Ok(Some(Self { file: Packed::create(&path, &starts)?, path }))
    }

    /// Gives `work` a log that writes to the file, and keeps the file if `work` succeeds. Unless the
    /// oracle is the paper's, each row also has whether each search was right, and its cost. If the
    /// searches have guesses, it ends with their measures.
    pub(super) fn write_during<T>(
        self,
        run: &Run<'_>,
        work: impl FnOnce(&mut Log<'_>) -> Result<T>,
    ) -> Result<T> {
        let labels = run.lineup.labels();
        let mut header = Vec::from(COLUMNS.map(String::from));
        header.extend(labels.iter().map(Label::to_string));
        if run.lineup.has_real_oracle() {
            header.extend(
                labels.iter().flat_map(|name| ["right", "cost"].map(|end| format!("{name}_{end}"))),
            );
        }
        if matches!(run.lineup.start, Start::Guesses | Start::Prior) {
            let measures = Measure::ALL.map(Measure::name);
            if let Some(label) = labels.iter().find(|label| measures.contains(&label.name)) {
                return Err(taken_name(*label));
            }
            header.extend(measures.map(String::from));
        }
        let header: Vec<_> = header.iter().map(String::as_str).collect();
        let cells = Cells::new(run.experiment.read_options.raw_ids);
        let mut csv = Csv::new(self.file, &self.path.display().to_string(), &header, cells)?;
        let done = work(&mut |scored| write_rows(&mut csv, run, scored))?;
        csv.finish()?.finish(&self.path).map(|()| done)
    }
}

fn taken_name(label: Label) -> Error {
    Error::Invalid(format!("a log has a column `{label}` already; rename that strategy"))
}

fn write_rows(
    csv: &mut Csv<Packed>,
    Run { tree, lineup, .. }: &Run<'_>,
    Scored { pairs, measures, counts }: &Scored,
) -> Result<()> {
    let (mut queries, mut outcomes) = (Vec::new(), Vec::new());
    pairs.iter().enumerate().try_for_each(|(index, pair)| {
        queries.clear();
        queries.extend(counts.iter().map(|counts| counts.queries[index]));
        outcomes.clear();
        let kept = counts.iter().filter_map(|counts| counts.outcomes.get(index));
        outcomes.extend(kept.map(|outcome| (u8::from(outcome.is_right), outcome.cost)));
        let [prediction, target] = [pair.prediction, pair.target].map(|end| csv.id(tree.id(end)));
        let prediction = (lineup.start != Start::Nothing).then_some(prediction);
        let measures = measures.get(index).map_or(&[][..], |values| values);
        csv.row((prediction, target, pair.distance, &queries, &outcomes, measures))
    })
}
