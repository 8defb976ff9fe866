//! The native half of Python's `Search`. It holds a `Session` together with the setup that the
//! session borrows from, since a Python object cannot have a lifetime.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use kspine::{Answer, Error, OracleCommand, Picture, Session};
use pyo3::prelude::*;

use crate::background::{Events, scoped};
use crate::errors::OrRaise;
use crate::setup::{Owned, Rows, Setup};

self_cell::self_cell! {
    struct Running {
        owner: Arc<Owned>,
        #[covariant]
        dependent: Session,
    }
}

#[pyclass(module = "kspine._native")]
pub struct Search {
    running: Running,
    is_closed: bool,
}

/// An answer as Python passes it: a bool for a yes or a no, or a neighbour's id. Where it is
/// optional, `None` is a skip.
#[derive(FromPyObject, IntoPyObject)]
pub enum Said {
    Under(bool),
    Toward(String),
}

impl Search {
    fn search(&self) -> &kspine::Search<'_> {
        self.running.borrow_dependent().search()
    }

    fn change<T>(
        &mut self,
        change: impl for<'t> FnOnce(&'t Arc<Owned>, &mut Session<'t>) -> kspine::Result<T>,
    ) -> kspine::Result<T> {
        if self.is_closed {
            return Err(Error::Invalid("the search has been closed".into()));
        }
        self.running.with_dependent_mut(change)
    }
}

#[pymethods]
impl Search {
    #[new]
    fn new(
        setup: &Setup,
        prediction: Option<&str>,
        journal: Option<PathBuf>,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let events = Events::default();
        let running = listener.py().detach(|| {
            Running::try_new(Arc::clone(&setup.0), |owned| {
                let parts = owned.borrow_dependent();
                let search = parts
                    .setup
                    .search(prediction.map(|text| parts.names.resolve(text)).transpose()?)?;
                match journal {
                    Some(path) => Session::with_journal(search, path, &events),
                    None => Ok(Session::new(search)),
                }
            })
        });
        events.tell(listener)?;
        Ok(Self { running: running.or_raise()?, is_closed: false })
    }

    fn next_query(&self) -> Option<&str> {
        self.search().next_query()
    }

    fn answer(&mut self, py: Python<'_>, answer: Option<Said>) -> PyResult<()> {
        py.detach(|| {
            self.change(|_, session| match answer {
                Some(Said::Toward(text)) => session.answer(text),
                Some(Said::Under(is_under)) => {
                    session.reply(if is_under { Answer::Yes } else { Answer::No })
                }
                None => session.reply(Answer::Skip),
            })
        })
        .or_raise()
    }

    fn undo(&mut self, py: Python<'_>) -> PyResult<bool> {
        py.detach(|| self.change(|_, session| session.undo())).or_raise()
    }

    fn run(
        &mut self,
        command: String,
        is_test: bool,
        seconds: Option<f64>,
        jobs: usize,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        scoped(listener, |events| {
            let limit = seconds.map(Duration::try_from_secs_f64).transpose();
            let limit = limit.map_err(|_| {
                Error::Invalid("a timeout is a number of seconds, 0 or more".into())
            })?;
            self.change(|owned, session| {
                let command = if is_test {
                    OracleCommand::test(command)
                } else {
                    OracleCommand::new(command)
                };
                let command = limit.into_iter().fold(command.jobs(jobs), OracleCommand::timeout);
                command.names(&owned.borrow_dependent().names).progress(events).run(session)
            })
        })
    }

    /// Closes the journal, by moving the search to a session that has none.
    fn close(&mut self) {
        self.running
            .with_dependent_mut(|_, session| *session = Session::new(session.search().clone()));
        self.is_closed = true;
    }

    fn history(&self) -> Vec<(&str, Option<Said>)> {
        let said = |answer| match answer {
            Answer::Toward(id) => Some(Said::Toward(String::from(id))),
            Answer::Yes | Answer::No => Some(Said::Under(answer == Answer::Yes)),
            _ => None,
        };
        self.search().replies().map(|(vertex, answer)| (vertex, said(answer))).collect()
    }

    fn candidates(&self) -> u64 {
        self.search().candidates()
    }

    fn target(&self) -> Option<&str> {
        self.search().target()
    }

    fn outcome(&self) -> PyResult<Option<&str>> {
        self.search().outcome().or_raise()
    }

    fn guarantee(&self, distance: u64) -> Option<u64> {
        self.search().guarantee(distance)
    }

    fn premise(&self) -> Option<String> {
        self.search().premise()
    }

    fn doubts(&self) -> Vec<String> {
        self.search().doubts()
    }

    fn likeliest(&self) -> Option<(&str, f64)> {
        self.search().likeliest()
    }

    fn tied(&self) -> Vec<(&str, f64)> {
        self.search().tied()
    }

    fn picture(
        &self,
        coordinates: Option<Rows<(String, [f64; 2])>>,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<String> {
        scoped(listener, |events| {
            let picture =
                Picture::new(&self.running.borrow_owner().borrow_dependent().names, events);
            let picture = match coordinates {
                Some(Rows::File(path)) => picture.read_coordinates(path)?,
                Some(Rows::Listed(rows)) => picture.coordinates(rows)?,
                None => picture,
            };
            picture.svg(self.search())
        })
    }

    fn cost(&self) -> f64 {
        self.search().cost()
    }

    fn strategy(&self) -> String {
        self.search().tuned_strategy().to_string()
    }
}

#[pyfunction]
pub fn save_picture(svg: &str, path: PathBuf) -> PyResult<()> {
    kspine::Picture::save(svg, path).or_raise()
}
