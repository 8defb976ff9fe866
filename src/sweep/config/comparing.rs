//! The keys of `[throughput]` that say which speeds to compare, and for how long.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::keys::located;
use super::values::{Checked, Value};
use crate::base::error::Error;
use crate::base::words::unknown;
use crate::disk::Cache;
use crate::search::Label;

pub const KEYS: [&str; 7] =
    ["rivals", "commands", "work", "cache", "precision", "max_seconds", "timeout"];

/// What comparisons call the binary that runs the sweep.
pub const THIS_KSPINE: &str = "kspine";

/// A kind of work that is timed.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    /// All the way from the dataset's file to its results.
    Run,
    /// From the dataset's file to its tree.
    Build,
    /// Searches by one strategy, on a tree that has been built.
    Search,
}

impl Work {
    const ALL: [Self; 3] = [Self::Run, Self::Build, Self::Search];

    pub fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Build => "build",
            Self::Search => "search",
        }
    }

    /// The name of the work of searching with one strategy.
    pub fn search_by(strategy: Label) -> String {
        format!("{} {strategy}", Self::Search.name())
    }

    fn parse(text: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|work| work.name() == text);
        found.ok_or_else(|| Error::Invalid(unknown("work", text, &Self::ALL.map(Self::name))))
    }
}

#[derive(Clone)]
pub enum Program {
    /// The words that start a kspine. There is at least one.
    Kspine(Vec<OsString>),
    /// A command for `sh`, and the folder in which to run it.
    Shell(String, PathBuf),
}

impl Program {
    pub fn is_kspine(&self) -> bool {
        matches!(self, Self::Kspine(_))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kspine(words) => words.join(" ".as_ref()).display().fmt(f),
            Self::Shell(command, _) => f.write_str(command),
        }
    }
}

pub struct Comparing {
    /// The other kspine binaries and the commands, each with its name.
    pub rivals: Vec<(String, Program)>,
    pub works: Vec<Work>,
    pub caches: Vec<Cache>,
    pub precision: f64,
    pub max_seconds: Option<Duration>,
    /// The time limit for one turn of a rival.
    pub timeout: Option<Duration>,
}

impl Default for Comparing {
    fn default() -> Self {
        Self {
            rivals: Vec::new(),
            works: Work::ALL.to_vec(),
            caches: vec![Cache::Warm],
            precision: 0.05,
            max_seconds: None,
            timeout: None,
        }
    }
}

impl Comparing {
    /// Sets one of the [`KEYS`]. Paths are relative to `folder`.
    pub fn set(&mut self, value: Value<'_>, folder: &Path) -> Checked<()> {
        match value.key {
            "rivals" => self.add_rivals(value, |path| binary(path, folder))?,
            "commands" => self.add_rivals(value, |command| match command.text()?.trim() {
                "" => Err(command.problem("the command is empty")),
                text => Ok(Program::Shell(text.to_owned(), folder.to_owned())),
            })?,
            "work" => self.works = distinct(value.list(|work| work.parse_with(Work::parse))?),
            "cache" => self.caches = distinct(value.list(Value::parse)?),
            "precision" => {
                let share = Some(value.number()?).filter(|&share| share > 0.0 && share < 1.0);
                let message = "`precision` is a share between 0 and 1, such as 0.05";
                self.precision = share.ok_or_else(|| value.problem(message))?;
            }
            "max_seconds" => self.max_seconds = Some(value.seconds(1e6)?),
            _ => self.timeout = Some(value.seconds(1e6)?),
        }
        Ok(())
    }

    fn add_rivals(
        &mut self,
        table: Value<'_>,
        program: impl Fn(Value<'_>) -> Checked<Program>,
    ) -> Checked<()> {
        let hint = format!("`{0}` is a table with names, as in {0} = {{ old = \"…\" }}", table.key);
        for value in table.table().map_err(|_| table.problem(hint))? {
            let name = value.key;
            if name == THIS_KSPINE || self.rivals.iter().any(|(other, _)| other == name) {
                let message = format!("the name {name:?} is taken; give this program another one");
                return Err(value.problem(message));
            }
            self.rivals.push((name.to_owned(), program(value)?));
        }
        Ok(())
    }

    pub fn has_kspine_rival(&self) -> bool {
        self.rivals.iter().any(|(_, program)| program.is_kspine())
    }

    /// Why a key would have no effect beside the others, if that is so.
    pub fn why_unused(&self, key: &str) -> Option<&'static str> {
        let has_run = self.works.contains(&Work::Run);
        let reads_file = self.works.contains(&Work::Build) || (has_run && !self.rivals.is_empty());
        match key {
            "commands" if !has_run => {
                Some("`commands` are compared with a whole run, so `work` needs \"run\"")
            }
            "timeout" if self.rivals.is_empty() => Some("`timeout` needs `rivals` or `commands`"),
            "cache" if self.caches.contains(&Cache::Cold) && !reads_file => Some(
                "a cold cache is for work that reads the dataset's file, so `work` needs \"build\", \
                 or \"run\" with a rival",
            ),
            _ => None,
        }
    }
}

/// The items without their repeats.
fn distinct<T: PartialEq + Copy>(items: Vec<T>) -> Vec<T> {
    let is_first = |&(index, item): &(usize, &T)| !items[..index].contains(item);
    items.iter().enumerate().filter(is_first).map(|(_, &item)| item).collect()
}

fn binary(value: Value<'_>, folder: &Path) -> Checked<Program> {
    let path = located(folder, value.text()?);
    match rustix::fs::access(&path, rustix::fs::Access::EXEC_OK) {
        Ok(()) if path.is_file() => Ok(Program::Kspine(vec![path.into()])),
        refusal => Err(value.problem(format!(
            "cannot run {}: {}; a rival is the path of a kspine binary, and other programs go \
             under `commands`",
            path.display(),
            refusal.map_or_else(|error| error.to_string(), |()| "it is not a file".into())
        ))),
    }
}
