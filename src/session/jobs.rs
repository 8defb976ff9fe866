//! A pool that keeps several queries under way at once, each on a thread of its own, and cancels
//! those whose answers are no longer needed.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::Scope;

use crossbeam_channel::{Receiver, Sender};

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::tree::Vertex;

/// The most queries at once. More would only take longer to plan.
pub const MOST_JOBS: usize = 256;

/// One query that is under way. As a [`Progress`], it reports being cancelled when the whole search
/// is, and also once its answer is no longer needed.
#[derive(Clone)]
pub struct QueryJob<'a> {
    /// The job's index in the pool, from 0. Jobs that are under way together have different slots.
    pub slot: usize,
    /// The job's serial number, in the order in which the jobs were started.
    pub number: usize,
    vertex: Vertex,
    is_needless: Arc<AtomicBool>,
    progress: &'a dyn Progress,
}

impl QueryJob<'_> {
    pub fn is_needless(&self) -> bool {
        self.is_needless.load(SeqCst)
    }
}

impl Progress for QueryJob<'_> {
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
    slots: Vec<Option<QueryJob<'e>>>,
    started: usize,
    sender: Sender<(usize, Result<T>)>,
    receiver: Receiver<(usize, Result<T>)>,
    progress: &'e dyn Progress,
}

/// Calls `work` with a pool of `slots` slots, whose first job gets the number `started + 1`. Any
/// jobs that still run when `work` returns are cancelled, and waited for.
pub fn with_pool<'e, T: Send + 'e, R>(
    slots: usize,
    started: usize,
    progress: &'e dyn Progress,
    work: impl for<'s> FnOnce(Pool<'s, 'e, T>) -> R,
) -> R {
    let ((sender, receiver), slots) = (crossbeam_channel::unbounded(), vec![None; slots]);
    std::thread::scope(|scope| work(Pool { scope, slots, started, sender, receiver, progress }))
}

impl<'s, T: Send + 's> Pool<'s, '_, T> {
    /// Brings the running jobs in line with a plan, and waits for the next result that is still
    /// needed. `plan` is given the queries that are under way and the number of slots. It returns
    /// the queries that should be under way: at least one, and at most one for each slot. `task`
    /// returns the closure to run for each new query.
    pub fn next<W: FnOnce(&QueryJob<'_>) -> Result<T> + Send + 's>(
        &mut self,
        plan: impl FnOnce(&[Vertex], usize) -> Vec<Vertex>,
        task: impl Fn(Vertex, &QueryJob<'_>) -> W,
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
            // No job is started while a result is waiting, since that result may change the plan. A
            // cancelled job keeps its slot until it has ended.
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

    fn start<W: FnOnce(&QueryJob<'_>) -> Result<T> + Send + 's>(
        &mut self,
        slot: usize,
        vertex: Vertex,
        task: impl Fn(Vertex, &QueryJob<'_>) -> W,
    ) -> Result<()> {
        self.started += 1;
        let (number, sender, progress) = (self.started, self.sender.clone(), self.progress);
        let job = QueryJob { slot, number, vertex, is_needless: Arc::default(), progress };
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
