//! Runs a Python function as a `CustomStrategy`. The function makes its queries through `ask`,
//! which finds the oracle of the current search in a thread-local variable.

use std::sync::Mutex;

use kspine::{CustomStrategy, Oracle, Stop, View};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::background::lock;

type Ask<'a> = dyn FnMut(&str) -> Option<String> + 'a;

// The oracle is only borrowed, so Python must not be able to keep a reference to it. Python reaches
// it through this thread-local, which is set only while the thread is in a search.
scoped_tls_hkt::scoped_thread_local!(static mut ORACLE: for<'a> &'a mut Ask<'a>);

type Guesses<'a> = dyn Fn() -> Vec<(String, f64)> + 'a;
scoped_tls_hkt::scoped_thread_local!(static GUESSES: for<'a> &'a Guesses<'a>);

/// The guesses of this thread's search, each with its share of the weight.
#[pyfunction]
pub fn guesses() -> PyResult<Vec<(String, f64)>> {
    let guesses = GUESSES.is_set().then(|| GUESSES.with(|guesses| guesses()));
    guesses.ok_or_else(|| PyRuntimeError::new_err("this thread is not in a search"))
}

/// The answer at a vertex in this thread's search, or `None` if the search has ended.
#[pyfunction]
pub fn ask(vertex: &str) -> PyResult<Option<String>> {
    if !ORACLE.is_set() {
        return Err(PyRuntimeError::new_err(
            "`ask` works only in the search and the thread that it was given to",
        ));
    }
    Ok(ORACLE.with(|ask| ask(vertex)))
}

pub struct Function {
    pub name: String,
    pub version: Option<String>,
    /// The Python function that runs one search. Its argument is the id of the prediction.
    pub search: Py<PyAny>,
    /// The first exception that the function raised. Later searches fail at once, so that the
    /// experiment soon ends.
    pub raised: Mutex<Option<PyErr>>,
}

impl Function {
    pub fn new((name, search): (String, Py<PyAny>)) -> Self {
        Self { name, version: None, search, raised: Mutex::default() }
    }
}

impl CustomStrategy for Function {
    fn name(&self) -> &str {
        &self.name
    }

    fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    fn search(
        &self,
        tree: &View<'_>,
        prediction: u32,
        oracle: &mut Oracle<'_>,
    ) -> Result<(), Stop> {
        if lock(&self.raised).is_some() {
            return Err(oracle.fail("an earlier search raised an exception"));
        }
        let (mut stops, guesses) = (0, oracle.guesses());
        let guesses =
            || guesses.iter().map(|&(guess, share)| (tree.id(guess).to_owned(), share)).collect();
        let mut ask = |id: &str| {
            // One query after the search has ended is enough to fail it, so later ones are not
            // passed on. After very many, the oracle would unwind the stack, which must not happen
            // through Python's frames.
            let answer = match tree.vertex(id) {
                _ if stops > 1 => return None,
                Some(vertex) => oracle.ask(vertex),
                None => {
                    Err(oracle.fail(format!("it asked {id:?}, which is not a vertex of the tree")))
                }
            };
            answer.inspect_err(|_| stops += 1).ok().map(|next| tree.id(next).to_owned())
        };
        let called = Python::try_attach(|py| {
            let call = || self.search.call1(py, (tree.id(prediction),)).map(drop);
            GUESSES.set(&guesses, || ORACLE.set(&mut ask, call))
        });
        match called {
            Some(Ok(())) => Ok(()),
            Some(Err(error)) => {
                let stop = oracle.fail(format!("it raised {error}"));
                lock(&self.raised).get_or_insert(error);
                Err(stop)
            }
            None => Err(oracle.fail("Python is shutting down")),
        }
    }

    fn around_batch(&self, searches: &mut dyn FnMut()) {
        Python::try_attach(|_| searches());
    }
}
