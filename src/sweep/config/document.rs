//! The config file, checked whole before any work.

use std::collections::HashSet;
use std::path::Path;

use toml::de::DeTable;

use super::dataset::{Entry, Input, Root};
use super::doubts::{not_a_count, unused_tables};
use super::keys::{DATASET_KEYS, set, shared};
use super::throughput::TimingPlan;
use super::values::{Problem, Value};
use crate::base::error::{Error, Result};
use crate::base::words::{did_you_mean, excerpt, unknown};
use crate::disk::folder_of;
use crate::eval::{Experiment, Lineup};
use crate::input::read_small_text;
use crate::report::prepare;
use crate::search::TunedStrategy;
use crate::store::DEFAULT_MEMORY;

pub struct Config {
    pub entries: Vec<Entry>,
    pub timing: Option<TimingPlan>,
    /// What is allowed, but may not be what was meant.
    pub notices: Vec<String>,
    /// Only some datasets are to be run.
    pub is_partial: bool,
}

struct Reader<'a> {
    folder: &'a Path,
    strategies: Option<&'a [TunedStrategy]>,
    problems: Vec<Problem>,
    doubts: Vec<Problem>,
}

impl Config {
    /// The datasets that `only` names are to be run, or all of them if it names none. A mistake in a
    /// dataset that is not to be run is no error, and that dataset is left out. `strategies` replace
    /// the config's.
    pub fn read(
        path: &Path,
        only: &[String],
        strategies: Option<&[TunedStrategy]>,
    ) -> Result<Self> {
        let (text, file) = (read_small_text(path)?, path.display().to_string());
        let line =
            |at: usize| 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count() as u64;
        let document = DeTable::parse(&text).map_err(|error| {
            let line = error.span().map(|span| line(span.start));
            let found =
                line.and_then(|line| text.lines().nth(line as usize - 1)).unwrap_or_default();
            Error::input(
                &file,
                line,
                format!("{}, in {}", error.message(), excerpt(found.as_bytes())),
            )
        })?;
        let mut reader = Reader {
            folder: folder_of(path),
            strategies,
            problems: Vec::new(),
            doubts: Vec::new(),
        };
        let (entries, names) = reader.read(document.get_ref(), only);
        let timing =
            Value::all(document.get_ref()).into_iter().find(|value| value.key == "throughput");
        let timing = timing.map(|table| TimingPlan::read(table, reader.folder, &names)).transpose();
        let timing = timing.unwrap_or_else(|problem| {
            reader.problems.push(problem);
            None
        });
        reader.problems.sort_by_key(|problem| problem.at);
        if let [first, rest @ ..] = &reader.problems[..] {
            let rest = rest
                .iter()
                .map(|problem| format!("\n{file}, line {}: {}", line(problem.at), problem.message));
            return Err(Error::input(
                &file,
                Some(line(first.at)),
                first.message.clone() + &rest.collect::<String>(),
            ));
        }
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        reader.doubts.sort_by_key(|doubt| doubt.at);
        let notices = reader
            .doubts
            .iter()
            .map(|doubt| format!("{file}, line {}: {}", line(doubt.at), doubt.message))
            .collect();
        match only.iter().find(|name| !names.contains(&name.as_str())) {
            _ if names.is_empty() => {
                Err(Error::input(&file, None, "there is no [[dataset]] in it"))
            }
            Some(name) => Err(Error::input(&file, None, unknown("dataset", name, &names))),
            None => Ok(Self { entries, timing, notices, is_partial: !only.is_empty() }),
        }
    }

    /// Makes sure that the results can be written to `out`.
    pub fn prepare(&self, out: &Path) -> Result<()> {
        self.timing.iter().try_for_each(|plan| plan.check_apart_from(out))?;
        let runs: Vec<_> = self.entries.iter().flat_map(Entry::variants).collect();
        prepare(out, runs.iter().map(|run| &*run.name), self.timing.is_some())
    }
}

impl Reader<'_> {
    /// The datasets that have no mistake, and the names of all datasets.
    fn read(&mut self, document: &DeTable<'_>, only: &[String]) -> (Vec<Entry>, Vec<String>) {
        let experiment = Experiment::new();
        let mut defaults = Entry {
            name: String::new(),
            is_wanted: true,
            source: Input::Paths(Vec::new(), String::new()),
            is_sorted: false,
            memory: DEFAULT_MEMORY,
            seeds: vec![experiment.seed],
            experiment,
            published: None,
            roots: vec![Root::Peripheral],
            trees: vec![None],
            random_roots: 0,
        };
        let (datasets, top): (Vec<_>, Vec<_>) =
            Value::all(document).into_iter().partition(|value| value.key == "dataset");
        self.apply(&top, &["dataset", "throughput"], &mut defaults);

        let (mut entries, mut names, mut runs) = (Vec::<Entry>::new(), Vec::new(), HashSet::new());
        let tables = datasets
            .first()
            .map_or(Ok(Vec::new()), |all| all.list(|dataset| Ok((dataset, dataset.table()?))));
        for (dataset, values) in
            tables.map_err(|problem| self.problems.push(problem)).unwrap_or_default()
        {
            let given = |key: &str| values.iter().find(|value| value.key == key);
            let name = given("name").and_then(|name| name.text().ok()).map(str::to_owned);
            let paths = || given("path")?.list(|path| Ok(path.text()?.into())).ok();
            let name = name.or_else(|| Some(crate::input::common_name(&paths()?)));
            names.extend(name.clone());
            let is_wanted =
                only.is_empty() || name.as_ref().is_some_and(|name| only.contains(name));
            let mut entry = Entry { name: name.unwrap_or_default(), is_wanted, ..defaults.clone() };
            let before = self.problems.len();
            self.apply(&values, &DATASET_KEYS, &mut entry);
            if let Some(strategies) = self.strategies {
                entry.experiment = entry.experiment.tuned_strategies(strategies.iter().copied());
            }
            let refusal = Lineup::of(&entry.experiment).check(&entry.experiment.model).err();
            let mistake = match (given("path"), given("generate")) {
                _ if self.problems.len() > before => None,
                (None, None) | (Some(_), Some(_)) => {
                    Some("a dataset needs either `path` or `generate`".into())
                }
                _ if refusal.is_some() => refusal.map(|error| error.to_string()),
                _ if entry.name.is_empty() => Some("the dataset needs a `name`".into()),
                _ => {
                    let twin = entry
                        .variants()
                        .into_iter()
                        .find(|variant| !runs.insert(variant.name.clone()));
                    twin.map(|variant| format!("there are two runs named {:?}", variant.name))
                }
            };
            self.problems.extend(mistake.map(|message| dataset.problem(message)));
            if self.problems.len() == before {
                self.doubts.extend(unused_tables(&values, std::slice::from_ref(&entry)));
                entries.push(entry);
            } else if !is_wanted {
                self.problems.truncate(before);
            }
        }
        self.doubts.extend(unused_tables(&top, &entries));
        (entries, names)
    }

    /// Sets what the `values` say. `extra_keys` are allowed here besides the shared keys.
    fn apply(&mut self, values: &[Value<'_>], extra_keys: &[&str], entry: &mut Entry) {
        let shared = shared();
        let known: Vec<_> =
            extra_keys.iter().copied().chain(shared.iter().map(String::as_str)).collect();
        for &value in values {
            let is_twin = values.iter().any(|other| {
                value.key.strip_suffix('s') == Some(other.key)
                    && ["root", "seed", "tree"].contains(&other.key)
            });
            let result =
                match value.key {
                    key if DATASET_KEYS.contains(&key) && !known.contains(&key) => {
                        Err(value.problem(format!("`{key}` belongs in a [[dataset]]")))
                    }
                    key if !known.contains(&key) => Err(value.problem(format!(
                        "unknown key `{key}`{}",
                        match did_you_mean(key, known.iter().copied()) {
                            hint if hint.is_empty() => format!(" (known: {})", known.join(", ")),
                            hint => hint,
                        }
                    ))),
                    key if is_twin => Err(value
                        .problem(format!("give `{key}` or `{}`, not both", &key[..key.len() - 1]))),
                    "throughput" => Ok(()),
                    "strategies" => {
                        self.set_strategies(value, entry);
                        Ok(())
                    }
                    _ => set(self.folder, value, entry),
                };
            self.doubts.extend(not_a_count(value).filter(|_| result.is_ok()));
            self.problems.extend(result.err());
        }
    }

    /// Reports every unknown strategy in the list, and not just the first.
    fn set_strategies(&mut self, value: Value<'_>, entry: &mut Entry) {
        let mut strategies = Vec::new();
        let mut add = |item: Value<'_>| {
            for name in item.text()?.split(',') {
                match name.parse::<TunedStrategy>() {
                    Ok(strategy) => strategies.push(strategy),
                    Err(error) => self.problems.push(item.problem(error)),
                }
            }
            Ok(())
        };
        let listed = value.list(&mut add);
        self.problems.extend(listed.err());
        entry.experiment = entry.experiment.clone().tuned_strategies(strategies);
    }
}
