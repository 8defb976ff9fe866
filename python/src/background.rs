//! Long work on threads of its own, while the calling thread shows its progress and heeds Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kspine::{Progress, Stage};
use pyo3::prelude::*;

use crate::errors::OrRaise;

const TICK: Duration = Duration::from_millis(50);
/// How long work that has been interrupted is waited for, if it can be left to end by itself.
const GRACE: Duration = Duration::from_secs(1);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the work has reported, until the calling thread passes it on.
#[derive(Default)]
pub struct Events {
    /// How many the work may use. With 0, it is one a core.
    pub threads: usize,
    stage: Mutex<Option<Stage>>,
    units: AtomicU64,
    /// Each with the listener's method for it.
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

/// Says that the work has ended, also by a panic.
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

    /// Returns once the work has ended; or, with an exception, once it has had `patience` to.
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

/// For work that borrows, which must be waited for to its end.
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

/// For work that owns what it needs, so that Ctrl-C returns soon whatever it is doing.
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
