//! Experiments, sweeps and their reports.

use std::path::PathBuf;
use std::sync::Arc;

use kspine::{Experiment, Sweep, TunedStrategy};
use pyo3::prelude::*;

use crate::background::{detached, lock, scoped};
use crate::errors::OrRaise;
use crate::setup::{Rows, Setup};
use crate::strategy::Function;
use crate::tree::Tree;

#[pyclass(frozen, module = "kspine._native")]
pub struct Report(kspine::Report);

#[pymethods]
impl Report {
    /// As JSON: a list of each row's dataset and its other columns.
    fn rows(&self) -> String {
        serde_json::json!(self.0.rows().collect::<Vec<_>>()).to_string()
    }

    fn failures(&self) -> Vec<(&str, &str)> {
        self.0.failures().collect()
    }

    fn files(&self, py: Python<'_>) -> PyResult<Vec<(String, Vec<u8>)>> {
        py.detach(|| self.0.files()).or_raise()
    }

    fn tables(&self) -> String {
        self.0.to_string()
    }
}

#[pyfunction]
pub fn save_files(
    folder: PathBuf,
    files: Vec<(String, Vec<u8>)>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<()> {
    scoped(listener, |events| kspine::__save_files(&folder, &files, events))
}

fn built_in(names: Option<Vec<String>>) -> kspine::Result<Option<Vec<TunedStrategy>>> {
    names.map(|names| names.iter().map(|name| name.parse()).collect()).transpose()
}

type Guesses = Vec<(String, f64)>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Plan {
    name: String,
    distances: Option<Vec<u64>>,
    samples: Option<String>,
    seed: u64,
    guesses: Option<u32>,
    pairs: Option<Rows<(String, String)>>,
    /// Each search's guesses with their weights, and its target.
    searches: Option<Vec<(Guesses, String)>>,
    targets: Option<Vec<String>>,
    strategies: Option<Vec<String>>,
    /// The version of each function, in their order, where it has one.
    versions: Vec<Option<String>>,
    true_error_rate: Option<f64>,
    false_alarm_rate: Option<f64>,
    skip_rate: Option<f64>,
    log: Option<PathBuf>,
}

#[pyfunction]
pub fn run(
    setup: &Setup,
    plan: Plan,
    functions: Vec<(String, Py<PyAny>)>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Report> {
    let versioned = |(function, version)| Function { version, ..Function::new(function) };
    let functions: Arc<[_]> =
        functions.into_iter().zip(plan.versions.clone()).map(versioned).collect();
    let (owned, shared) = (Arc::clone(&setup.0), Arc::clone(&functions));
    let report = detached(listener, move |events| {
        let (tree, parts) = (&owned.borrow_owner().0, owned.borrow_dependent());
        let mut experiment = Experiment::new()
            .setup(&parts.setup)
            .seed(plan.seed)
            .threads(events.threads)
            .progress(events);
        experiment =
            built_in(plan.strategies)?.into_iter().fold(experiment, Experiment::tuned_strategies);
        experiment = plan.log.into_iter().fold(experiment, Experiment::log);
        let samples = plan.samples.as_deref().map(str::parse).transpose()?;
        experiment = samples.into_iter().fold(experiment, Experiment::samples);
        experiment = plan.distances.into_iter().fold(experiment, Experiment::distances);
        experiment = plan.true_error_rate.into_iter().fold(experiment, Experiment::true_error_rate);
        experiment =
            plan.false_alarm_rate.into_iter().fold(experiment, Experiment::false_alarm_rate);
        experiment = plan.skip_rate.into_iter().fold(experiment, Experiment::skip_rate);
        experiment =
            shared.iter().fold(experiment, |experiment, function| experiment.custom(function));
        experiment = match plan.pairs {
            Some(Rows::File(path)) => experiment.stream_pairs(path, &parts.names),
            Some(Rows::Listed(pairs)) => experiment.pairs(tree, pairs)?,
            None => experiment,
        };
        experiment = plan.guesses.into_iter().fold(experiment, Experiment::guesses);
        if let Some(searches) = plan.searches {
            experiment = experiment.searches(tree, searches)?;
        } else if let Some(targets) = plan.targets {
            experiment = experiment.targets(tree, targets)?;
        }
        experiment.report(tree, &plan.name).map(Report)
    });
    let py = listener.py();
    report.inspect_err(|error| {
        // Only a `StrategyError` gets the strategy's exception as its cause. After Ctrl-C, that
        // exception is merely how the strategy was stopped.
        if error.value(py).hasattr("strategy").unwrap_or(false) {
            error
                .set_cause(py, functions.iter().find_map(|function| lock(&function.raised).take()));
        }
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Sweeping {
    out: Option<PathBuf>,
    only: Vec<String>,
    /// Each is a `KEY=VALUE`.
    set: Vec<String>,
    shard: Option<(u64, u64)>,
    memory: Option<u64>,
    scratch: Option<PathBuf>,
    strategies: Option<Vec<String>>,
    /// The version of each function, in their order.
    versions: Vec<String>,
    /// A function that is given each tree before the strategies search that tree.
    on_tree: Py<PyAny>,
    /// The words that start the `kspine` command of this package.
    program: Vec<std::ffi::OsString>,
}

#[pyfunction]
pub fn sweep(
    config: PathBuf,
    settings: Sweeping,
    functions: Vec<(String, Py<PyAny>)>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Report> {
    let functions: Vec<_> = functions.into_iter().map(Function::new).collect();
    detached(listener, move |events| {
        let on_tree = |tree: &Arc<kspine::Tree>| {
            Python::try_attach(|py| {
                // This also clears what a function raised on the previous tree.
                let failure = settings.on_tree.call1(py, (Tree(Arc::clone(tree)),)).err();
                for function in &functions {
                    *lock(&function.raised) = failure.as_ref().map(|error| error.clone_ref(py));
                }
            });
        };
        let sweep = Sweep::new(config).only(settings.only).threads(events.threads).progress(events);
        let sweep = settings.set.into_iter().fold(sweep.program(settings.program), Sweep::set);
        let sweep = built_in(settings.strategies)?.into_iter().fold(sweep, Sweep::tuned_strategies);
        let versioned = functions.iter().zip(settings.versions);
        let sweep = versioned.fold(sweep, |sweep, (function, version)| {
            sweep.custom(function, version).on_tree(&on_tree)
        });
        let sweep = settings.out.into_iter().fold(sweep, Sweep::out);
        let sweep = settings
            .shard
            .into_iter()
            .fold(sweep, |sweep, (index, count)| sweep.shard(index, count));
        let sweep = settings.memory.into_iter().fold(sweep, Sweep::memory);
        settings.scratch.into_iter().fold(sweep, Sweep::scratch).run().map(Report)
    })
}
