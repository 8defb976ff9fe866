//! Running an experiment to a report.

use super::{Dataset, Report, Study};
use crate::base::error::Result;
use crate::base::parallel::on_threads;
use crate::base::relay::Relay;
use crate::eval::{Experiment, PairLog, Run};
use crate::store::Tree;

impl Experiment<'_> {
    /// Runs the experiment, and returns all that `kspine run` would write. `name` is the dataset's.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn report(&self, tree: &Tree, name: &str) -> Result<Report> {
        on_threads(self.threads, || {
            let (relay, log_file) = (Relay::new(self.progress), PairLog::claim(self)?);
            let run = Run::new(self.clone().progress(&relay), tree)?;
            let dataset = Dataset::new(name, tree.source.clone(), &run, run.results(log_file)?);
            let study = Study::of_run(name, &[tree.source.clone().into()], &run);
            Ok(Report { timings: relay.timings(None), ..Report::new(vec![dataset], study) })
        })
    }
}
