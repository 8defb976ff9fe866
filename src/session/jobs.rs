//! Several queries under way at once, each on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::Scope;

use crossbeam_channel::{Receiver, Sender};

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::tree::Vertex;

/// More would only take time to plan.
pub const MOST_JOBS: usize = 256;

/// One query. As a [`Progress`], it is also cancelled once its answer is not needed.
#[derive(Clone)]
pub struct Job<'a> {
    /// No two that are under way have the same. It counts from 0.
    pub slot: usize,
    /// In the order of their starts.
    pub number: usize,
    vertex: Vertex,
    is_needless: Arc<AtomicBool>,
    progress: &'a dyn Progress,
}

impl Job<'_> {
    pub fn is_needless(&self) -> bool {
        self.is_needless.load(SeqCst)
    }
}

impl Progress for Job<'_> {
    fn notice(&self, message: &str) {
        self.progress.notice(message);
    }

    fn status(&self, message: &str) {
        self.progress.status(message);
    }

    fn is_cancelled(&self) -> bool {
        self.is_needless() || self.progress.is_cancelled()
    }
}

pub struct Pool<'s, 'e, T> {
    scope: &'s Scope<'s, 'e>,
    slots: Vec<Option<Job<'e>>>,
    started: usize,
    sender: Sender<(usize, Result<T>)>,
    receiver: Receiver<(usize, Result<T>)>,
    progress: &'e dyn Progress,
}

/// Lends `work` a pool whose numbers go on from `started`. What still runs afterwards is cancelled,
/// and waited for.
pub fn with_pool<'e, T: Send + 'e, R>(
    (slots, started): (usize, usize),
    progress: &'e dyn Progress,
    work: impl for<'s> FnOnce(Pool<'s, 'e, T>) -> R,
) -> R {
    let ((sender, receiver), slots) = (crossbeam_channel::unbounded(), vec![None; slots]);
    std::thread::scope(|scope| work(Pool { scope, slots, started, sender, receiver, progress }))
}

impl<'s, T: Send + 's> Pool<'s, '_, T> {
    /// The first result to come. `plan` is given the queries that are under way, and says which
    /// should be: at least one, and at most so many. `task` makes the work of each new one.
    pub fn next<W: FnOnce(&Job<'_>) -> Result<T> + Send + 's>(
        &mut self,
        plan: impl FnOnce(&[Vertex], usize) -> Vec<Vertex>,
        task: impl Fn(Vertex, &Job<'_>) -> W,
    ) -> Result<(Vertex, T)> {
        let running = || self.slots.iter().flatten().filter(|job| !job.is_needless());
        let mut wanted = plan(&Vec::from_iter(running().map(|job| job.vertex)), self.slots.len());
        for job in running() {
            match wanted.iter().position(|&vertex| vertex == job.vertex) {
                Some(at) => _ = wanted.remove(at),
                None => job.is_needless.store(true, SeqCst),
            }
        }
        let mut wanted = wanted.into_iter();
        loop {
            // A result that is waiting may change the plan. A cancelled job keeps its slot until
            // it has ended.
            while self.receiver.is_empty()
                && let Some(slot) = self.slots.iter().position(Option::is_none)
                && let Some(vertex) = wanted.next()
            {
                self.start(slot, vertex, &task)?;
            }
            let (slot, result) = self.receiver.recv().map_err(|_| Error::Cancelled)?;
            if let Some(job) = self.slots[slot].take().filter(|job| !job.is_needless()) {
                return Ok((job.vertex, result?));
            }
        }
    }

    fn start<W: FnOnce(&Job<'_>) -> Result<T> + Send + 's>(
        &mut self,
        slot: usize,
        vertex: Vertex,
        task: impl Fn(Vertex, &Job<'_>) -> W,
    ) -> Result<()> {
        self.started += 1;
        let (number, sender, progress) = (self.started, self.sender.clone(), self.progress);
        let job = Job { slot, number, vertex, is_needless: Arc::default(), progress };
        self.slots[slot] = Some(job.clone());
        let work = task(vertex, &job);
        let run = move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&job)));
            let failed = |_| Err(Error::Failed("a job has failed unexpectedly".into()));
            let _ = sender.send((slot, result.unwrap_or_else(failed)));
        };
        let started = std::thread::Builder::new().spawn_scoped(self.scope, run);
        started.map(drop).map_err(|error| Error::io("start a job", error))
    }
}

impl<T> Drop for Pool<'_, '_, T> {
    fn drop(&mut self) {
        self.slots.iter().flatten().for_each(|job| job.is_needless.store(true, SeqCst));
    }
}
