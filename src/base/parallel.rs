//! Helpers for work on a rayon thread pool, chiefly jobs that run in parallel but commit their
//! results in order.
//!
//! Threads take job numbers from a shared counter. A job waits on a condition variable until all
//! earlier jobs have ended, so each thread holds at most one uncommitted result.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::error::{Error, Result};

/// Locks a mutex, ignoring poison: the panic that poisoned it is reported where its thread is
/// joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a new pool of `threads` threads. If `threads` is 0, it uses the pool that the
/// caller is in, or else a new pool with a thread for each core.
///
/// Every public function that works in parallel comes through here, so rayon's global pool is never
/// started. The threads of the global pool would be missing after a fork.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if threads == 0 && rayon::current_thread_index().is_some() {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?.install(work)
}

/// Drops a value on a background thread. Closing a scratch file of several gigabytes mostly waits
/// for the disk, and the caller need not wait too.
pub fn drop_aside(value: impl Send + 'static) {
    let _ = std::thread::Builder::new().spawn(move || drop(value));
}

/// Splits `items` into chunks, and calls `work` with the index of each chunk's first item and the
/// chunk. The chunks run in parallel if the caller is in a rayon pool. Otherwise all the items are
/// one chunk.
pub fn for_shares<T: Send>(items: &mut [T], work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    const SHARE: usize = 1 << 14;
    if rayon::current_thread_index().is_none() {
        return work(0, items);
    }
    items.par_chunks_mut(SHARE).enumerate().for_each(|(index, share)| work(index * SHARE, share));
}

/// Cuts consecutive parts of these lengths from the start of `items`, each after the index of its first.
pub fn split_by_lengths<T>(
    mut items: &mut [T],
    lengths: impl Iterator<Item = usize>,
) -> Vec<(usize, &mut [T])> {
    let all = items.len();
    lengths.filter_map(|length| Some((all - items.len(), items.split_off_mut(..length)?))).collect()
}

/// Gives jobs access to the shared state `T` one at a time, in the order of their numbers.
struct Turnstile<T> {
    state: Mutex<TurnState<T>>,
    moved: Condvar,
}

struct TurnState<T> {
    /// The number of the job whose turn it is, or `None` once a job has failed.
    current_job: Option<usize>,
    shared: T,
}

/// One job's handle for committing its result to the shared state. Dropping the handle lets the
/// next job commit.
pub struct Turn<'a, T> {
    turnstile: &'a Turnstile<T>,
    job: usize,
    has_succeeded: bool,
}

impl<T> Turn<'_, T> {
    /// Waits for all earlier jobs to end, then runs `commit` on the shared state. Does nothing if
    /// an earlier job failed.
    pub fn commit(&self, commit: impl FnOnce(&mut T) -> Result<()>) -> Result<()> {
        let mut state = self.wait();
        if state.current_job.is_some() { commit(&mut state.shared) } else { Ok(()) }
    }

    fn wait(&self) -> MutexGuard<'_, TurnState<T>> {
        let waiting =
            |state: &mut TurnState<T>| state.current_job.is_some_and(|job| job != self.job);
        let state = lock(&self.turnstile.state);
        self.turnstile.moved.wait_while(state, waiting).unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Drop for Turn<'_, T> {
    // Runs on a panic too, so that later jobs never wait for a turn that cannot come.
    fn drop(&mut self) {
        let mut state = self.wait();
        state.current_job = state.current_job.filter(|_| self.has_succeeded).map(|job| job + 1);
        self.turnstile.moved.notify_all();
    }
}

/// Runs jobs `0..jobs` on the current rayon pool, and returns `shared` once they have all committed
/// to it in order. Each thread reuses one `B` as its buffers. The first error ends the work.
pub fn in_order<B: Default, T: Send>(
    jobs: usize,
    shared: T,
    work: impl Fn(usize, &mut B, &Turn<'_, T>) -> Result<()> + Sync,
) -> Result<T> {
    in_order_on(rayon::current_num_threads(), jobs, shared, work)
}

/// As [`in_order`], on at most `threads` threads.
pub fn in_order_on<B: Default, T: Send>(
    threads: usize,
    jobs: usize,
    shared: T,
    work: impl Fn(usize, &mut B, &Turn<'_, T>) -> Result<()> + Sync,
) -> Result<T> {
    let turnstile = Turnstile {
        state: Mutex::new(TurnState { current_job: Some(0), shared }),
        moved: Condvar::new(),
    };
    let next = AtomicUsize::new(0);
    (0..threads.min(jobs)).into_par_iter().try_for_each(|_| {
        let mut buffers = B::default();
        loop {
            let job = next.fetch_add(1, Ordering::Relaxed);
            if job >= jobs {
                return Ok(());
            }
            let mut turn = Turn { turnstile: &turnstile, job, has_succeeded: false };
            work(job, &mut buffers, &turn).inspect_err(|_| next.store(jobs, Ordering::Relaxed))?;
            turn.has_succeeded = true;
        }
    })?;
    Ok(turnstile.state.into_inner().unwrap_or_else(PoisonError::into_inner).shared)
}
