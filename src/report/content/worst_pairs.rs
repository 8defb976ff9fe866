//! The worst pair and the proven bound of each row of a run, in little memory.

use crate::eval::{Results, Row, Run, Start};
use crate::search::{Strategy, proven_bound};

pub struct WorstPairs {
    /// A line for each row, with the prediction and the target and a NUL between them. No id is empty
    /// or holds either of those marks.
    ids: String,
    /// The bound of each row, or 0 if it has none.
    bounds: Vec<u32>,
}

impl WorstPairs {
    pub fn new(run: &Run<'_>, results: &Results) -> Self {
        let (mut ids, mut bounds) = (String::new(), Vec::with_capacity(results.rows.len()));
        for row in &results.rows {
            let pair = results.worst.get(&(row.distance, row.label()));
            let (prediction, target) =
                pair.map_or(("", ""), |pair| (&pair.prediction, &pair.target));
            let prediction = if run.lineup.start == Start::Nothing { "" } else { prediction };
            ids.extend([prediction, "\0", target, "\n"]);
            bounds.push(pair.and_then(|pair| pair.guarantee).or(bound(run, row)).unwrap_or(0));
        }
        ids.shrink_to_fit();
        Self { ids, bounds }
    }

    /// Each row's bound, prediction and target, as far as they are known.
    pub fn of_rows(&self) -> impl Iterator<Item = (Option<u32>, [Option<&str>; 2])> {
        self.ids.split('\n').zip(&self.bounds).map(|(line, &bound)| {
            let ends: [&str; 2] = line.split_once('\0').unwrap_or_default().into();
            (
                Some(bound).filter(|&bound| bound > 0),
                ends.map(|id| Some(id).filter(|id| !id.is_empty())),
            )
        })
    }
}

/// The bounds are proven for the paper's oracle on a tree, and for one prediction at the row's distance.
fn bound(run: &Run<'_>, row: &Row) -> Option<u32> {
    let (label, model) = (row.label(), &run.experiment.model);
    let is_from_prediction = match run.lineup.start {
        Start::Prediction => {
            label.strategy != Strategy::Bayes || (model.history.is_none() && model.prior.is_none())
        }
        Start::Guesses | Start::Prior => run.given.is_some() && !label.strategy.takes_guesses(),
        Start::Nothing => false,
    };
    let is_papers_setting = !run.tree.is_graph() && !run.lineup.has_real_oracle();
    let is_proven = is_papers_setting && (is_from_prediction || label.ignores_prediction());
    proven_bound(label, run.tree.info(), model.profile(), row.distance as u32).filter(|_| is_proven)
}
