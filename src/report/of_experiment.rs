//! Running an experiment to a report.

use super::{Dataset, Report, Settings};
use crate::base::error::Result;
use crate::base::timings::Timed;
use crate::eval::{Experiment, TableFiles};
use crate::input::ReadOptions;
use crate::store::Tree;

impl Experiment<'_> {
    /// Runs the experiment, and returns all that `kspine run` would write. `name` is the dataset's.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn report(&self, tree: &Tree, name: &str) -> Result<Report> {
        let timed = Timed::new(self.progress);
        let results = self.clone().progress(&timed).results(tree)?;
        let given = self.model.describe();
        let tables = TableFiles::KEYS.into_iter().filter(|key| given.contains_key(*key));
        let tables = tables.map(|key| (key, "given by the caller".to_owned()));
        let mut settings =
            Settings::new(tree.source.clone(), self, tree, &ReadOptions::default(), tables);
        if self.pairs.is_some() {
            settings.use_pairs("given by the caller", None);
        }
        let datasets = vec![Dataset::new(name, tree, settings, results)];
        Ok(Report { timings: Some(timed.timings.file()), ..Report::new(datasets, Vec::new()) })
    }
}
