//! Long work on threads of its own, while the calling thread shows its progress and heeds Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kspine::{Progress, Stage};
use pyo3::prelude::*;

use crate::errors::OrRaise;

const TICK: Duration = Duration::from_millis(50);
/// After an interrupt, [`detached`] waits this long for the work to end, and then leaves it running.
const GRACE: Duration = Duration::from_secs(1);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the calling thread shares with the work: a setting, and what the work has reported and the
/// calling thread has not yet passed on.
#[derive(Default)]
pub struct Events {
    /// The number of threads that the work may use. 0 means one for each core.
    pub threads: usize,
    stage: Mutex<Option<Stage>>,
    units: AtomicU64,
    /// Each message, after the name of the listener's method that takes it.
    messages: Mutex<Vec<(&'static str, String)>>,
    is_cancelled: AtomicBool,
    has_ended: Mutex<bool>,
    ended: Condvar,
}

impl Progress for Events {
    fn start(&self, stage: Stage) {
        self.units.store(0, Relaxed);
        *lock(&self.stage) = Some(stage);
    }

    fn advance(&self, units: u64) {
        self.units.fetch_add(units, Relaxed);
    }

    fn notice(&self, message: &str) {
        lock(&self.messages).push(("notice", message.to_owned()));
    }

    fn status(&self, message: &str) {
        lock(&self.messages).push(("status", message.to_owned()));
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

/// When this is dropped, it signals that the work has ended, even if a panic ended it.
struct Ending<'a>(&'a Events);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        *lock(&self.0.has_ended) = true;
        self.0.ended.notify_all();
    }
}

impl Events {
    fn work<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        let _ending = Ending(self);
        work(self)
    }

    /// Waits for a tick without the GIL, and returns whether the work has ended.
    fn wait(&self, py: Python<'_>) -> bool {
        py.detach(|| {
            let waited =
                self.ended.wait_timeout_while(lock(&self.has_ended), TICK, |ended| !*ended);
            *waited.unwrap_or_else(PoisonError::into_inner).0
        })
    }

    /// Passes on what has been reported.
    pub fn tell(&self, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        let (messages, stage) = (std::mem::take(&mut *lock(&self.messages)), *lock(&self.stage));
        for (method, message) in messages {
            listener.call_method1(method, (message,))?;
        }
        if let Some(Stage { name, unit, total, .. }) = stage {
            listener.call_method1("update", (name, unit, self.units.load(Relaxed), total))?;
        }
        Ok(())
    }

    /// Passes on progress until the work has ended. If Python raises an exception meanwhile, this
    /// cancels the work, waits for it for at most `patience`, and returns the exception.
    fn watch(&self, listener: &Bound<'_, PyAny>, patience: Duration) -> PyResult<()> {
        let py = listener.py();
        let error = loop {
            let has_ended = self.wait(py);
            match py.check_signals().and_then(|()| self.tell(listener)) {
                Err(error) => break error,
                Ok(()) if has_ended => return Ok(()),
                Ok(()) => {}
            }
        };
        self.is_cancelled.store(true, Relaxed);
        let started = Instant::now();
        // The first exception is the one to raise.
        let _ = listener.call_method0("interrupt");
        while !self.wait(py) && started.elapsed() < patience {}
        Err(error)
    }
}

fn events(listener: &Bound<'_, PyAny>) -> PyResult<Events> {
    Ok(Events { threads: listener.getattr("threads")?.extract()?, ..Events::default() })
}

fn outcome<T>(joined: std::thread::Result<kspine::Result<T>>) -> PyResult<T> {
    joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).or_raise()
}

/// Runs work that borrows from the caller. Even after Ctrl-C, this must wait until the work ends.
pub fn scoped<T: Send>(
    listener: &Bound<'_, PyAny>,
    work: impl FnOnce(&Events) -> kspine::Result<T> + Send,
) -> PyResult<T> {
    let events = events(listener)?;
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, || events.work(work))?;
        events.watch(listener, Duration::MAX)?;
        outcome(listener.py().detach(|| thread.join()))
    })
}

/// Runs work that owns all that it needs. So after Ctrl-C this returns soon, whatever the work does.
pub fn detached<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    work: impl FnOnce(&Events) -> kspine::Result<T> + Send + 'static,
) -> PyResult<T> {
    let events = Arc::new(events(listener)?);
    let shared = Arc::clone(&events);
    let thread = std::thread::Builder::new().spawn(move || shared.work(work))?;
    events.watch(listener, GRACE)?;
    outcome(listener.py().detach(|| thread.join()))
}
