//! Reads the datasets of a config, and collects every mistake in them.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::dataset::{Entry, Input};
use super::doubts::{not_a_count, unused_tables};
use super::grid::{self, Axis};
use super::keys::{DATASET_KEYS, set, shared, singular};
use super::values::{Checked, Problem, Value};
use crate::base::words::did_you_mean;
use crate::eval::Lineup;
use crate::search::TunedStrategy;

/// The keys that may stand only at the top, and are read elsewhere.
const TOP_KEYS: [&str; 4] = ["dataset", "throughput", "plot", "recorded"];

#[derive(Default)]
pub struct Datasets {
    /// The entries of the datasets that have no mistake.
    pub entries: Vec<Entry>,
    /// The names of all datasets, in their order.
    pub names: Vec<String>,
    pub problems: Vec<Problem>,
    pub doubts: Vec<Problem>,
}

pub struct Reader<'a> {
    folder: &'a Path,
    /// The datasets to run. If there are none, all are run.
    only: &'a [String],
    /// The strategies that replace the config's.
    strategies: Option<&'a [TunedStrategy]>,
    /// The study has strategies of the user's own, so it needs no built-in one.
    has_custom: bool,
    found: Datasets,
    run_names: HashSet<String>,
    grid_runs: u64,
    /// The keys of the top level's grid that some dataset has taken or overridden.
    used_axes: BTreeSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(
        folder: &'a Path,
        only: &'a [String],
        strategies: Option<&'a [TunedStrategy]>,
        has_custom: bool,
    ) -> Self {
        let (found, run_names, grid_runs, used_axes) = Default::default();
        Self { folder, only, strategies, has_custom, found, run_names, grid_runs, used_axes }
    }

    /// `top` has the values of the whole document.
    pub fn read(mut self, top: &[Value<'_>]) -> Datasets {
        let mut defaults = Entry::default();
        let axes = self.apply(top, &TOP_KEYS, &mut defaults);
        let datasets = top.iter().find(|value| value.key == "dataset");
        let tables = datasets.map(|all| all.list(|dataset| Ok((dataset, dataset.table()?))));
        for (dataset, values) in tables.and_then(|tables| self.keep(tables)).unwrap_or_default() {
            self.add_dataset(dataset, &values, defaults.clone(), &axes);
        }
        if self.found.problems.is_empty() && self.only.is_empty() {
            let unused = axes.iter().filter(|axis| !self.used_axes.contains(&axis.key));
            self.found.problems.extend(unused.map(|axis| {
                axis.list.problem(format!("no dataset has what `{}` would set", axis.key))
            }));
        }
        self.found.doubts.extend(unused_tables(top, &self.found.entries));
        self.found
    }

    /// The value, or else `None` after noting the mistake.
    fn keep<T>(&mut self, checked: Checked<T>) -> Option<T> {
        checked.map_err(|problem| self.found.problems.push(problem)).ok()
    }

    fn add_dataset<'v>(
        &mut self,
        dataset: Value<'v>,
        values: &[Value<'v>],
        mut base: Entry,
        top_axes: &[Axis<'v>],
    ) {
        let given = |key: &str| values.iter().copied().find(|value| value.key == key);
        let name = given("name").and_then(|name| name.text().ok()).map(str::to_owned);
        let paths = || given("path")?.list(|path| Ok(path.text()?.into())).ok();
        let name = name.or_else(|| Some(crate::input::common_name(&paths()?)));
        self.found.names.extend(name.clone());
        base.is_wanted =
            self.only.is_empty() || name.as_ref().is_some_and(|name| self.only.contains(name));
        base.graph = name.unwrap_or_default();

        let (before, is_wanted) = (self.found.problems.len(), base.is_wanted);
        let dataset_axes = self.apply(values, &DATASET_KEYS, &mut base);
        if let Some(strategies) = self.strategies {
            base.experiment = base.experiment.tuned_strategies(strategies.iter().copied());
        }
        let mut axes = Vec::from_iter(top_axes.iter().filter(|axis| axis.suits(&base)).cloned());
        self.used_axes.extend(axes.iter().map(|axis| axis.key.clone()));
        axes.retain(|axis| {
            !values.iter().any(|value| axis.sets(value.key))
                && !dataset_axes.iter().any(|other| axis.sets(&other.key))
        });
        axes.extend(dataset_axes);
        axes.retain(|axis| self.strategies.is_none() || axis.key != "strategies");

        if self.found.problems.len() == before {
            let entries = grid::expand(base, &axes, self.folder, &mut self.grid_runs);
            let finish = |entry| self.finish(entry, dataset, given("generate"));
            let entries =
                entries.and_then(|all| all.into_iter().map(finish).collect::<Checked<Vec<_>>>());
            if let Some(entries) = self.keep(entries) {
                self.found.doubts.extend(unused_tables(values, &entries));
                self.found.entries.extend(entries);
            }
        }
        if !is_wanted {
            self.found.problems.truncate(before);
        }
    }

    /// Makes the entry's generator, and checks the settings that must go together.
    fn finish(
        &mut self,
        mut entry: Entry,
        dataset: Value<'_>,
        generate: Option<Value<'_>>,
    ) -> Checked<Entry> {
        let has_path = matches!(&entry.source, Input::Paths(paths, _) if !paths.is_empty());
        if has_path == entry.recipe.is_some() {
            return Err(dataset.problem("a dataset needs either `path` or `generate`"));
        }
        let which =
            if entry.varied.is_empty() { String::new() } else { format!("in {}: ", entry.name()) };
        let problem = |value: Value<'_>, error| value.problem(format!("{which}{error}"));
        if let Some((recipe, value)) = entry.recipe.as_ref().zip(generate) {
            let generator = recipe.check().map_err(|error| problem(value, error))?;
            entry.source = Input::Generated(generator.into());
        }
        let lineup = Lineup::of(&entry.experiment);
        lineup.check(&entry.experiment.model).map_err(|error| problem(dataset, error))?;
        if entry.graph.is_empty() {
            return Err(dataset.problem("the dataset needs a `name`"));
        }
        match entry.variants().into_iter().find(|run| !self.run_names.insert(run.name.clone())) {
            Some(run) => Err(dataset.problem(format!("there are two runs named {:?}", run.name))),
            None => Ok(entry),
        }
    }

    /// Sets what the `values` say, and returns their grid. `extra_keys` are allowed here besides the
    /// shared keys.
    fn apply<'v>(
        &mut self,
        values: &[Value<'v>],
        extra_keys: &[&str],
        entry: &mut Entry,
    ) -> Vec<Axis<'v>> {
        let grid = values.iter().find(|value| value.key == "grid");
        let axes = grid.and_then(|&grid| self.keep(grid::read(grid))).unwrap_or_default();
        let shared = shared();
        let known =
            extra_keys.iter().copied().chain(["grid"]).chain(shared.iter().map(String::as_str));
        let known = Vec::from_iter(known);
        for &value in values {
            let key = value.key;
            let is_twin =
                key != singular(key) && values.iter().any(|other| other.key == singular(key));
            let fault = if !known.contains(&key) {
                why_unknown(key, &known)
            } else if is_twin {
                format!("give `{key}` or `{}`, not both", singular(key))
            } else if axes.iter().any(|axis| axis.sets(key)) {
                format!("`{key}` is in the grid too; give it in one place")
            } else {
                let is_elsewhere = key == "grid" || TOP_KEYS.contains(&key);
                let is_empty = key == "strategies" && self.has_custom && value.is_empty_list();
                if is_empty {
                    entry.experiment = entry.experiment.clone().strategies([]);
                } else if key == "strategies" {
                    self.set_strategies(value, entry);
                } else if !is_elsewhere && self.keep(set(self.folder, value, entry)).is_some() {
                    self.found.doubts.extend(not_a_count(value));
                }
                continue;
            };
            self.found.problems.push(value.problem(fault));
        }
        axes
    }

    /// Reports every unknown strategy in the list, and not just the first.
    fn set_strategies(&mut self, value: Value<'_>, entry: &mut Entry) {
        let mut strategies = Vec::new();
        for item in self.keep(value.list(Ok)).unwrap_or_default() {
            for name in self.keep(item.text()).into_iter().flat_map(|text| text.split(',')) {
                strategies.extend(
                    self.keep(name.parse::<TunedStrategy>().map_err(|error| item.problem(error))),
                );
            }
        }
        entry.experiment = entry.experiment.clone().tuned_strategies(strategies);
    }
}

fn why_unknown(key: &str, known: &[&str]) -> String {
    match did_you_mean(key, known.iter().copied()) {
        _ if DATASET_KEYS.contains(&key) => format!("`{key}` belongs in a [[dataset]]"),
        hint if hint.is_empty() => format!("unknown key `{key}` (known: {})", known.join(", ")),
        hint => format!("unknown key `{key}`{hint}"),
    }
}
