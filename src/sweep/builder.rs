//! The settings of a sweep besides its config. The command, Rust and Python all start here.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::config::document::{Changes, Config};
use super::dry_run::{Plan, plan};
use super::hashes::KnownHashes;
use super::runner::{CustomStrategies, Runner, Shard};
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::base::progress::Progress;
use crate::base::relay::Relay;
use crate::eval::{Experiment, Lineup};
use crate::report::{DEFAULT_OUT, Report};
use crate::search::{CustomStrategy, Strategy, TunedStrategy};
use crate::store::Tree;

/// Runs a config file as `kspine sweep` does, and resumes from what either has saved.
#[derive(Clone)]
#[must_use]
pub struct Sweep<'a> {
    config: PathBuf,
    out: PathBuf,
    changes: Changes,
    shard: Option<Shard>,
    memory: Option<u64>,
    custom: CustomStrategies<'a>,
    threads: usize,
    scratch: Option<PathBuf>,
    program: Vec<OsString>,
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
            changes: Changes::default(),
            shard: None,
            memory: None,
            custom: CustomStrategies::default(),
            threads: 0,
            scratch: None,
            program: Vec::new(),
            progress: &(),
        }
    }

    /// The folder for the results and the saved work.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: folder.into(), ..self }
    }

    /// Runs only the datasets with these names. The report still has all that is finished.
    pub fn only<S: Into<String>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
        self.changes.only = names.into_iter().map(Into::into).collect();
        self
    }

    /// Overrides a key of the config in every dataset, as `--set` does. The text is `KEY=VALUE`, such
    /// as `samples=100`.
    pub fn set(mut self, text: impl Into<String>) -> Self {
        self.changes.overrides.push(text.into());
        self
    }

    /// Does only the `index`th of `count` shares of the work, counted from 1, and writes no report.
    pub fn shard(self, index: u64, count: u64) -> Self {
        Self { shard: Some(Shard { index, count }), ..self }
    }

    /// The built-in strategies for every dataset, in place of the config's.
    pub fn strategies(self, strategies: impl IntoIterator<Item = Strategy>) -> Self {
        self.tuned_strategies(strategies.into_iter().map(Into::into))
    }

    /// As [`strategies`](Self::strategies), with parameters.
    pub fn tuned_strategies(mut self, strategies: impl IntoIterator<Item = TunedStrategy>) -> Self {
        self.changes.strategies = Some(strategies.into_iter().collect());
        self
    }

    /// Adds a strategy of your own to every dataset. Its results are saved under its name and
    /// `version`, so the version must change whenever the strategy's queries may. The text of its
    /// source will do.
    pub fn custom(mut self, strategy: &'a dyn CustomStrategy, version: impl Into<String>) -> Self {
        self.custom.all.push((strategy, version.into()));
        self
    }

    /// Calls `tell` with each tree before that tree is searched, so that a strategy of your own can
    /// prepare for it.
    pub fn on_tree(mut self, tell: &'a (dyn Fn(&Arc<Tree>) + Sync)) -> Self {
        self.custom.on_tree = Some(tell);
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

    /// The words that start the `kspine` command, such as `["target/release/kspine"]`. A config with
    /// `rivals` or `commands` needs them, since that command is what those are compared with.
    pub fn program<S: Into<OsString>>(self, words: impl IntoIterator<Item = S>) -> Self {
        Self { program: words.into_iter().map(Into::into).collect(), ..self }
    }

    /// Where progress and notices go.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// Does the missing work, and writes and returns the report. A dataset that fails does not stop
    /// the others, and is in [`Report::failures`].
    ///
    /// A config can name programs to compare speed with, and this runs them. So run only a config
    /// that you trust as you would a script.
    ///
    /// # Errors
    /// If the config has a mistake, or the folder cannot be written.
    pub fn run(&self) -> Result<Report> {
        let report = on_threads(self.threads, || {
            let relay = Relay::new(self.progress);
            let report = self.clone().progress(&relay).run_without_saving()?;
            Ok(Report { timings: relay.timings(None), ..report })
        })?;
        if self.shard.is_none() {
            report.save(&self.out, self.progress)?;
        }
        Ok(report)
    }

    /// Does the missing work and saves that, but does not write the report.
    pub(crate) fn run_without_saving(&self) -> Result<Report> {
        let hashes = KnownHashes::default();
        let (runner, config) = (self.runner(&hashes)?, self.read_config()?);
        let has_rivals = config.timing.iter().any(|plan| !plan.comparing.rivals.is_empty());
        if has_rivals && self.program.is_empty() && self.shard.is_none() {
            return Err(Error::Invalid(
                "the config compares other programs with the kspine command, so give that \
                 command's path to `Sweep::program`"
                    .into(),
            ));
        }
        config.prepare(&self.out)?;
        runner.run(&config)
    }

    /// What [`run`](Self::run) would do. This writes nothing.
    pub(crate) fn plan(&self) -> Result<Plan> {
        Ok(plan(&self.read_config()?, self.runner(&KnownHashes::default())?))
    }

    fn read_config(&self) -> Result<Config> {
        let config = Config::read(&self.config, &self.changes)?;
        let with_custom = self.custom.add_to(Experiment::new());
        Lineup::of(&with_custom).check(&with_custom.model)?;
        config.recorded.iter().try_for_each(|recorded| recorded.check_strategies(&with_custom))?;
        config.notices.iter().for_each(|notice| self.progress.notice(notice));
        Ok(config)
    }

    fn runner<'r>(&'r self, hashes: &'r KnownHashes) -> Result<Runner<'r>> {
        Ok(Runner {
            out: &self.out,
            shard: self.shard.map(Shard::checked).transpose()?,
            memory: self.memory,
            scratch: self.scratch.as_deref(),
            workspace: &self.out,
            hashes,
            program: &self.program,
            custom: &self.custom,
            progress: self.progress,
        })
    }
}
