//! A report for the library's users: running an experiment to one, and getting at its files.

use std::path::Path;

use super::{Dataset, Report, Settings, data};
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::timings::Timed;
use crate::disk::publish;
use crate::eval::{Experiment, Row, TableFiles};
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

impl Report {
    /// The rows of `results.csv`, each with its dataset's name. If any row has a share found right
    /// and a mean cost, then all have.
    pub fn rows(&self) -> impl Iterator<Item = (&str, Row)> {
        data::rows(self)
    }

    /// The datasets of a sweep that failed, each with its error.
    pub fn failures(&self) -> impl Iterator<Item = (&str, &str)> {
        self.failures.iter().map(|failure| (&*failure.name, &*failure.error))
    }

    /// Every file by its name, among them `results.csv`, `summary.json` and `report.html`.
    ///
    /// # Errors
    /// If a plot cannot be drawn.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        self.files_with(Cells::Guarded)
    }

    /// Writes the files into a folder, and replaces nothing but earlier results. One of those that
    /// has been edited is renamed, with a notice.
    ///
    /// # Errors
    /// If a file cannot be written, or another has its name.
    pub fn save(&self, folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<()> {
        publish(folder.as_ref(), &self.files()?, progress)
    }
}

/// The tables, as the command prints them.
impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.tables().iter().enumerate().try_for_each(|(index, table)| match index {
            0 => f.write_str(&table.text()),
            _ => write!(f, "\n{}\n{}", table.title, table.text()),
        })
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.datasets.iter().map(|dataset| &dataset.name)).finish()
    }
}
