//! The config file, checked whole before any work.

use std::path::Path;

use serde_json::Map;
use toml::de::DeTable;

use super::dataset::Entry;
use super::datasets_reader::{Datasets, Reader};
use super::keys::located;
use super::recorded::Recorded;
use super::throughput::TimingPlan;
use super::values::{Checked, Problem, Value};
use super::{overrides, plots};
use crate::base::error::{Error, Result};
use crate::base::words::{excerpt, unknown};
use crate::disk::folder_of;
use crate::input::read_small_text;
use crate::report::{PlotRequest, Study, as_toml, prepare};
use crate::search::TunedStrategy;

pub struct Config {
    pub entries: Vec<Entry>,
    pub timing: Option<TimingPlan>,
    pub plots: Vec<PlotRequest>,
    /// What the inputs must be, if the config is the record of an earlier study.
    pub recorded: Option<Recorded>,
    /// The config as it is run, for the results folder.
    pub study: Study,
    /// What is allowed, but may not be what was meant.
    pub notices: Vec<String>,
    /// Only some datasets are to be run.
    pub is_partial: bool,
}

/// What the caller changes about a config.
#[derive(Clone, Default)]
pub struct Changes {
    /// The datasets to run, or all of them if this names none. A mistake in a dataset that is not to
    /// be run is no error, and that dataset is left out.
    pub only: Vec<String>,
    /// Each is a `KEY=VALUE`.
    pub overrides: Vec<String>,
    /// The strategies that replace the config's.
    pub strategies: Option<Vec<TunedStrategy>>,
}

/// The text that is read as the config.
struct Source {
    file: String,
    text: String,
    /// Overrides have been merged into the text, so its lines are no longer those of the file.
    is_merged: bool,
}

impl Source {
    /// The number and the text of the line that has this offset.
    fn line(&self, at: usize) -> (u64, String) {
        let number = self.text.bytes().take(at).filter(|&byte| byte == b'\n').count();
        (1 + number as u64, excerpt(self.text.lines().nth(number).unwrap_or_default().as_bytes()))
    }

    fn parse(&self) -> Result<DeTable<'_>> {
        DeTable::parse(&self.text).map(toml::Spanned::into_inner).map_err(|error| {
            let (number, found) = error.span().map(|span| self.line(span.start)).unzip();
            let message = format!("{}, in {}", error.message(), found.unwrap_or_default());
            Error::input(&self.file, number, message)
        })
    }

    /// A problem's line in the file, if it has one, and its message.
    fn place(&self, Problem { at, message }: &Problem) -> (Option<u64>, String) {
        match self.line(*at) {
            (_, found) if self.is_merged => {
                (None, format!("with its overrides, in {found}: {message}"))
            }
            (number, _) => (Some(number), message.clone()),
        }
    }

    fn describe(&self, problem: &Problem) -> String {
        let (line, message) = self.place(problem);
        Error::input(&self.file, line, message).to_string()
    }

    /// Fails with all the problems, if there are any.
    fn refuse(&self, mut problems: Vec<Problem>) -> Result<()> {
        problems.sort_by_key(|problem| problem.at);
        problems.dedup();
        let [first, rest @ ..] = &problems[..] else { return Ok(()) };
        let (line, mut message) = self.place(first);
        message.extend(rest.iter().map(|problem| format!("\n{}", self.describe(problem))));
        Err(Error::input(&self.file, line, message))
    }
}

impl Config {
    pub fn read(path: &Path, changes: &Changes) -> Result<Self> {
        let (file, folder) = (path.display().to_string(), folder_of(path));
        let mut source = Source { file, text: read_small_text(path)?, is_merged: false };
        let mut plain = overrides::plain(&source.parse()?);
        let mut recorded = plain.shift_remove("recorded");
        if !changes.overrides.is_empty() {
            changes.overrides.iter().try_for_each(|text| overrides::apply(&mut plain, text))?;
            // A changed study is a new one.
            (source.text, source.is_merged, recorded) = (as_toml(&plain)?, true, None);
        }
        let recorded: Option<Recorded> =
            recorded.map(serde_json::from_value).transpose().map_err(|error| {
                Error::input(
                    &source.file,
                    None,
                    format!("[recorded] is not as kspine wrote it ({error})"),
                )
            })?;

        recorded.iter().try_for_each(Recorded::check_complete)?;

        let document = source.parse()?;
        let top = Value::all(&document);
        let given = |key: &str| top.iter().copied().find(|value| value.key == key);
        let has_custom = recorded.as_ref().is_some_and(|recorded| !recorded.strategies.is_empty());
        let reader = Reader::new(folder, &changes.only, changes.strategies.as_deref(), has_custom);
        let Datasets { entries, names, mut problems, mut doubts } = reader.read(&top);
        let timing = given("throughput").map(|table| TimingPlan::read(table, folder, &names));
        let timing = noting(timing, &mut problems);
        let plots = noting(given("plot").map(|all| all.list(plots::read)), &mut problems);
        source.refuse(problems)?;

        let names = Vec::from_iter(names.iter().map(String::as_str));
        if names.is_empty() {
            return Err(Error::input(&source.file, None, "there is no [[dataset]] in it"));
        } else if let Some(name) = changes.only.iter().find(|name| !names.contains(&name.as_str()))
        {
            return Err(Error::input(&source.file, None, unknown("dataset", name, &names)));
        }
        doubts.sort_by_key(|doubt| doubt.at);
        Ok(Self {
            entries,
            timing,
            plots: plots.unwrap_or_default(),
            recorded,
            study: study(plain, folder, changes),
            notices: doubts.iter().map(|doubt| source.describe(doubt)).collect(),
            is_partial: !changes.only.is_empty(),
        })
    }

    /// Makes sure that the results can be written to `out`.
    pub fn prepare(&self, out: &Path) -> Result<()> {
        self.timing.iter().try_for_each(|plan| plan.check_apart_from(out))?;
        let runs: Vec<_> = self.entries.iter().flat_map(Entry::variants).collect();
        prepare(out, runs.iter().map(|run| &*run.name), self.timing.is_some())
    }
}

/// The value if there is one. A mistake is added to `problems`.
fn noting<T>(checked: Option<Checked<T>>, problems: &mut Vec<Problem>) -> Option<T> {
    checked?.map_err(|problem| problems.push(problem)).ok()
}

/// Timings cannot be repeated, and a results folder should run no commands. So `[throughput]` is no
/// part of the record.
fn study(mut plain: Map<String, serde_json::Value>, folder: &Path, changes: &Changes) -> Study {
    plain.shift_remove("throughput");
    if let Some(strategies) = &changes.strategies {
        let names = strategies.iter().map(ToString::to_string).collect();
        overrides::set(&mut plain, "strategies", names);
    }
    Study::of_config(plain, |written| located(folder, written))
}
