//! A sweep for the library's users.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::config::document::Config;
use super::runner::{OwnStrategies, Runner};
use crate::base::error::Result;
use crate::base::parallel::on_threads;
use crate::base::progress::Progress;
use crate::base::relay::Relay;
use crate::eval::Experiment;
use crate::report::{DEFAULT_OUT, Report};
use crate::search::{CustomStrategy, Strategy};
use crate::store::Tree;

/// Runs a config file as `kspine sweep` does, and resumes from what either has saved.
#[derive(Clone)]
#[must_use]
pub struct Sweep<'a> {
    config: PathBuf,
    out: PathBuf,
    only: Vec<String>,
    shard: Option<[u64; 2]>,
    memory: Option<u64>,
    strategies: Option<Vec<Strategy>>,
    own: OwnStrategies<'a>,
    threads: usize,
    scratch: Option<PathBuf>,
    progress: &'a dyn Progress,
}

/// The folder of a sweep that names none.
pub fn default_folder(config: &Path) -> PathBuf {
    Path::new(DEFAULT_OUT).join(config.file_stem().unwrap_or_default())
}

impl<'a> Sweep<'a> {
    /// The sweep of this config file, into `kspine-results/` and the config's name.
    pub fn new(config: impl Into<PathBuf>) -> Self {
        let config = config.into();
        let out = default_folder(&config);
        Self {
            config,
            out,
            only: Vec::new(),
            shard: None,
            memory: None,
            strategies: None,
            own: OwnStrategies::default(),
            threads: 0,
            scratch: None,
            progress: &(),
        }
    }

    /// The folder for the results and the saved work.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: folder.into(), ..self }
    }

    /// Runs only the datasets with these names. The report still has all that is finished.
    pub fn only<S: Into<String>>(self, names: impl IntoIterator<Item = S>) -> Self {
        Self { only: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Does only the `index`th of `count` shares of the work, counted from 1, and writes no report.
    pub fn shard(self, index: u64, count: u64) -> Self {
        Self { shard: Some([index, count]), ..self }
    }

    /// The built-in strategies for every dataset, in place of the config's.
    pub fn strategies(self, strategies: impl IntoIterator<Item = Strategy>) -> Self {
        Self { strategies: Some(strategies.into_iter().collect()), ..self }
    }

    /// Adds a strategy of your own to every dataset. Its results are saved under its name and
    /// `version`, so that must change whenever its queries may, as the text of its source does.
    pub fn custom(mut self, strategy: &'a dyn CustomStrategy, version: impl Into<String>) -> Self {
        self.own.all.push((strategy, version.into()));
        self
    }

    /// Calls `tell` with each tree before that tree is searched, so that a strategy of your own can
    /// prepare for it.
    pub fn on_tree(mut self, tell: &'a (dyn Fn(&Arc<Tree>) + Sync)) -> Self {
        self.own.on_tree = Some(tell);
        self
    }

    /// The memory budget in bytes, in place of the config's.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The folder for scratch files. The default is that of the results.
    pub fn scratch(self, folder: impl Into<PathBuf>) -> Self {
        Self { scratch: Some(folder.into()), ..self }
    }

    /// How many threads to use. The default is the rayon pool that the caller is in, or else one a
    /// core. Rayon's global pool is never started.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Where progress and notices go.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// Does the missing work, and writes and returns the report. A dataset that fails does not stop
    /// the others, and is in [`Report::failures`].
    ///
    /// # Errors
    /// If the config has a mistake, or the folder cannot be written.
    pub fn run(&self) -> Result<Report> {
        let shard =
            self.shard.map(|[index, count]| format!("{index}/{count}").parse()).transpose()?;
        let report = on_threads(self.threads, || {
            let config = Config::read(&self.config, &self.only, self.strategies.as_deref())?;
            self.own.join(Experiment::new()).check_strategies(&[])?;
            let (own, relay) = (&self.own, Relay::new(self.progress));
            config.notices.iter().for_each(|notice| relay.notice(notice));
            config.prepare(&self.out)?;
            let (out, memory, scratch) = (&self.out, self.memory, self.scratch.as_deref());
            let report =
                Runner { out, shard, memory, scratch, own, progress: &relay }.run(&config)?;
            Ok(Report { timings: relay.timings(None), ..report })
        })?;
        self.shard.map_or_else(|| report.save(&self.out, self.progress), |_| Ok(()))?;
        Ok(report)
    }
}
