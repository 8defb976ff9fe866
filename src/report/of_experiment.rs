//! Running an experiment to a report.

use super::{Dataset, Report, RunSettings};
use crate::base::error::Result;
use crate::base::parallel::on_threads;
use crate::base::relay::Relay;
use crate::eval::{Experiment, TABLES, TableFiles};
use crate::store::Tree;

impl Experiment<'_> {
    /// Runs the experiment, and returns all that `kspine run` would write. `name` is the dataset's.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn report(&self, tree: &Tree, name: &str) -> Result<Report> {
        let experiment = self.clone().fitted_to(tree);
        let (relay, mut tables) = (Relay::new(self.progress), TableFiles::default());
        let (results, timings) = on_threads(self.threads, || {
            Ok((experiment.clone().progress(&relay).results(tree)?, relay.timings(None)))
        })?;
        let given = self.model.describe();
        let keys = TABLES.into_iter().map(|table| table.0).filter(|key| given.contains_key(*key));
        for key in keys.chain(self.pairs.is_some().then_some("pairs")) {
            tables.files.entry(key).or_default().written = "given by the caller".into();
        }
        let settings =
            RunSettings::new(tree.source.clone(), &experiment, tree, &Default::default(), &tables);
        let datasets = vec![Dataset::new(name, tree, settings, results)];
        Ok(Report { timings, ..Report::new(datasets, Vec::new()) })
    }
}
