//! The settings of searches, with the labels of their tree.

use std::path::PathBuf;
use std::sync::Arc;

use kspine::{Names, Profile, Progress, Table};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;

use crate::background::{detached, lock};
use crate::strategy::Function;
use crate::tree::Tree;

/// A table's rows, or its file.
#[derive(FromPyObject)]
pub enum Rows<T> {
    File(PathBuf),
    Listed(Vec<T>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    strategy: Option<String>,
    confirm: bool,
    oracle: Vec<(String, String)>,
    names: Option<Rows<(String, String)>>,
    history: Option<Rows<(String, String)>>,
    profile: Option<Rows<u64>>,
    prior: Option<Rows<(String, f64)>>,
    costs: Option<Rows<(String, f64)>>,
}

pub struct Parts<'t> {
    pub setup: kspine::Setup<'t>,
    pub names: Names<'t>,
}

self_cell::self_cell! {
    pub struct Owned {
        owner: (Arc<kspine::Tree>, Option<Function>),
        #[covariant]
        dependent: Parts,
    }
}

impl<'t> Parts<'t> {
    fn with<T>(
        self,
        (kind, rows): (Table, Option<Rows<T>>),
        take: impl FnOnce(kspine::Setup<'t>, Vec<T>) -> kspine::Result<kspine::Setup<'t>>,
        progress: &dyn Progress,
    ) -> kspine::Result<Self> {
        let setup = match rows {
            None => self.setup,
            Some(Rows::File(path)) => self.setup.read(kind, path, &self.names, progress)?,
            Some(Rows::Listed(rows)) => take(self.setup, rows)?,
        };
        Ok(Self { setup, names: self.names })
    }

    fn new(
        (tree, function): &'t (Arc<kspine::Tree>, Option<Function>),
        settings: Settings,
        progress: &dyn Progress,
    ) -> kspine::Result<Self> {
        let mut setup = kspine::Setup::new(tree).confirm(settings.confirm);
        settings.oracle.iter().try_for_each(|(key, text)| setup.set(key, text))?;
        if let Some(strategy) = settings.strategy {
            setup = setup.tuned_strategy(strategy.parse()?);
        }
        setup = function.iter().fold(setup, |setup, function| setup.custom(function));
        let names = match settings.names.unwrap_or(Rows::Listed(Vec::new())) {
            Rows::File(path) => Names::open(tree, path, progress)?,
            Rows::Listed(labels) => Names::new(tree, labels)?,
        };
        let profile = |setup: kspine::Setup<'t>, errors| Ok(setup.profile(Profile::fit(errors)?));
        Self { setup, names }
            .with((Table::History, settings.history), kspine::Setup::history, progress)?
            .with((Table::Profile, settings.profile), profile, progress)?
            .with((Table::Prior, settings.prior), kspine::Setup::prior, progress)?
            .with((Table::Costs, settings.costs), kspine::Setup::costs, progress)
    }
}

#[pyclass(frozen, module = "kspine._native")]
pub struct Setup(pub Arc<Owned>);

#[pymethods]
impl Setup {
    #[new]
    fn new(
        tree: &Tree,
        settings: Settings,
        function: Option<(String, Py<PyAny>)>,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let owner = (Arc::clone(&tree.0), function.map(Function::new));
        detached(listener, |events| {
            Owned::try_new(owner, |owner| Parts::new(owner, settings, events))
                .map(|owned| Self(owned.into()))
        })
    }

    /// Takes the exception that the user's strategy has raised. The strategy can then be called again.
    fn raised(&self, py: Python<'_>) -> Option<Py<PyBaseException>> {
        Some(lock(&self.0.borrow_owner().1.as_ref()?.raised).take()?.into_value(py))
    }

    fn label(&self, vertex: &str) -> Option<&str> {
        self.0.borrow_dependent().names.label(vertex)
    }
}
