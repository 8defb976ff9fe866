//! The `grid` of a config, which gives a dataset a run for every combination of some settings.
//!
//! Each combination becomes an `Entry` of its own. Seeds, roots and trees are the exception: an entry
//! has lists of those, since its runs share one open graph.

use std::path::Path;

use super::dataset::Entry;
use super::keys::{set, set_of_generator, shared, singular};
use super::values::{Checked, Value};
use crate::base::words::{grouped, unknown};
use crate::eval::Lineup;
use crate::report::is_pooled;
use crate::search::{Label, Strategy, TunedStrategy};

/// The most runs that the grids of one config may have. The report holds all their rows in memory.
pub const MOST_RUNS: u64 = 10_000;

/// What a key of a grid sets.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    /// The seeds, the roots or the trees.
    List,
    Key,
    Generator,
    Parameter(Strategy),
}

/// One key of a grid, with its values.
#[derive(Clone)]
pub struct Axis<'a> {
    /// The whole key, such as `generate.k`.
    pub key: String,
    target: Target,
    /// The list as it is written. Its `key` is the last part of the whole key.
    pub list: Value<'a>,
    values: Vec<Value<'a>>,
}

/// Every key that a grid can have.
pub fn keys() -> Vec<String> {
    let generator = "kind vertices edges legs k l seed sorted".split(' ');
    let parameters = Strategy::ALL.iter().flat_map(|strategy| {
        strategy.parameters().iter().map(move |parameter| format!("{strategy}.{parameter}"))
    });
    let generator = generator.map(|setting| format!("generate.{setting}"));
    shared().into_iter().chain(["path".into()]).chain(generator).chain(parameters).collect()
}

/// Reads a grid. A dotted key may be quoted or not.
pub fn read<'a>(grid: Value<'a>) -> Checked<Vec<Axis<'a>>> {
    let (known, mut axes) = (keys(), Vec::<Axis<'a>>::new());
    for outer in grid.table()? {
        let (prefix, lists) = match outer.table() {
            Ok(inner) => (format!("{}.", outer.key), inner),
            Err(_) => (String::new(), vec![outer]),
        };
        for list in lists {
            let key = format!("{prefix}{}", list.key);
            if !known.contains(&key) {
                let known = Vec::from_iter(known.iter().map(String::as_str));
                return Err(list.problem(unknown("key of a grid", &key, &known)));
            } else if axes.iter().any(|axis| axis.sets(&key)) {
                return Err(list.problem(format!("the grid has `{key}` twice")));
            }
            let target = match key.split_once('.') {
                Some(("generate", _)) => Target::Generator,
                Some((name, _)) => Target::Parameter(Label::named(name).strategy),
                None if ["seed", "root", "tree"].contains(&singular(&key)) => Target::List,
                None => Target::Key,
            };
            let list = list.with_key(list.key.rsplit('.').next().unwrap_or_default());
            axes.push(Axis { key, target, list, values: list.list(Ok)? });
        }
    }
    Ok(axes)
}

impl Axis<'_> {
    pub fn sets(&self, key: &str) -> bool {
        singular(&self.key) == singular(key)
    }

    /// Whether the dataset has the generator or the strategy that this key is about.
    pub fn suits(&self, entry: &Entry) -> bool {
        match self.target {
            Target::Generator => entry.recipe.is_some(),
            Target::Parameter(strategy) => Lineup::of(&entry.experiment)
                .built_in
                .iter()
                .any(|label| label.strategy == strategy),
            Target::List | Target::Key => true,
        }
    }

    fn apply(&self, value: Value<'_>, folder: &Path, entry: &mut Entry) -> Checked<()> {
        if !self.suits(entry) {
            let owner = self.key.split('.').next().unwrap_or_default();
            return Err(value.problem(format!("`{}` is for a dataset with `{owner}`", self.key)));
        }
        match self.target {
            Target::List | Target::Key => set(folder, value, entry),
            Target::Generator => set_of_generator(value, entry),
            Target::Parameter(strategy) => {
                let tuned = |label: &Label| match label.strategy == strategy {
                    true => format!("{label}:{}={}", value.key, value.spelled()).parse(),
                    false => Ok(TunedStrategy(*label)),
                };
                let all: Result<Vec<_>, _> =
                    Lineup::of(&entry.experiment).built_in.iter().map(tuned).collect();
                let all = all.map_err(|error| value.problem(error))?;
                entry.experiment = entry.experiment.clone().tuned_strategies(all);
                Ok(())
            }
        }
    }
}

/// An entry for each combination of the axes' values. `runs` counts the runs of all grids so far.
pub fn expand(
    mut base: Entry,
    axes: &[Axis<'_>],
    folder: &Path,
    runs: &mut u64,
) -> Checked<Vec<Entry>> {
    let (lists, mut axes): (Vec<_>, Vec<_>) =
        axes.iter().partition(|axis| axis.target == Target::List);
    lists.iter().try_for_each(|axis| axis.apply(axis.list, folder, &mut base))?;
    if let Some(first) = axes.first().or(lists.first()) {
        let sizes = axes.iter().map(|axis| axis.values.len() as u64);
        *runs = runs.saturating_add(sizes.fold(base.run_count(), u64::saturating_mul));
        if *runs > MOST_RUNS {
            return Err(first.list.problem(format!(
                "this grid brings the config to {} runs, and the limit is {}; split it into several \
                 configs",
                grouped(*runs),
                grouped(MOST_RUNS)
            )));
        }
    }
    // Runs that are pooled must follow one another. A parameter must come after the keys that decide
    // which strategies there are.
    axes.sort_by_key(|axis| (is_pooled(&axis.key), matches!(axis.target, Target::Parameter(_))));
    axes.into_iter().try_fold(vec![base], |entries, axis| {
        let with_value = |(entry, &value): (&Entry, &Value<'_>)| {
            let mut entry = entry.clone();
            axis.apply(value, folder, &mut entry)?;
            entry
                .varied
                .extend((axis.values.len() > 1).then(|| (axis.key.clone(), value.spelled())));
            Ok(entry)
        };
        let all =
            entries.iter().flat_map(|entry| axis.values.iter().map(move |value| (entry, value)));
        all.map(with_value).collect()
    })
}
