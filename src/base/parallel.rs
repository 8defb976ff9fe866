//! Parallel work whose results are committed in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::error::{Error, Result};

/// Locks a mutex. A panic elsewhere surfaces where its thread is joined, so poison is ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a pool of so many threads. With 0 that is the pool that the caller is in, or else
/// one with a thread for each core. Every public entry to parallel work comes through here, so
/// rayon's global pool is never started: its threads would be missing after a fork.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if threads == 0 && rayon::current_thread_index().is_some() {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?.install(work)
}

/// Drops a value on a thread of its own. Freeing gigabytes of scratch file mostly waits for the
/// disk, and nothing need wait for that.
pub fn drop_aside(value: impl Send + 'static) {
    let _ = std::thread::Builder::new().spawn(move || drop(value));
}

/// Calls `work` on shares of `items`, each with the index of its first. It uses the pool that the
/// caller is in, if there is one.
pub fn for_shares<T: Send>(items: &mut [T], work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    const SHARE: usize = 1 << 14;
    if rayon::current_thread_index().is_none() {
        return work(0, items);
    }
    items.par_chunks_mut(SHARE).enumerate().for_each(|(index, share)| work(index * SHARE, share));
}

/// Lets jobs through to shared state `T` in the order of their numbers.
struct Turnstile<T> {
    /// The job whose turn it is, or `None` once a job has failed.
    state: Mutex<(Option<usize>, T)>,
    moved: Condvar,
}

/// One job's right to the shared state.
pub struct Turn<'a, T> {
    turnstile: &'a Turnstile<T>,
    job: usize,
    passed: bool,
}

impl<T> Turn<'_, T> {
    /// Waits for all earlier jobs to end, then runs `commit`. Does nothing if one of them failed.
    pub fn commit(&self, commit: impl FnOnce(&mut T) -> Result<()>) -> Result<()> {
        let mut state = self.wait();
        if state.0.is_some() { commit(&mut state.1) } else { Ok(()) }
    }

    fn wait(&self) -> MutexGuard<'_, (Option<usize>, T)> {
        let waiting = |state: &mut (Option<usize>, T)| state.0.is_some_and(|job| job != self.job);
        let state = lock(&self.turnstile.state);
        self.turnstile.moved.wait_while(state, waiting).unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Drop for Turn<'_, T> {
    // Runs on a panic too, so that later jobs never wait for a turn that cannot come.
    fn drop(&mut self) {
        let mut state = self.wait();
        state.0 = state.0.filter(|_| self.passed).map(|job| job + 1);
        self.turnstile.moved.notify_all();
    }
}

/// Runs jobs `0..jobs` on the current rayon pool, each thread with its own buffers `B`, and returns
/// the state that they committed to. The first error ends the work.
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
    let turnstile = Turnstile { state: Mutex::new((Some(0), shared)), moved: Condvar::new() };
    let next = AtomicUsize::new(0);
    (0..threads.min(jobs)).into_par_iter().try_for_each(|_| {
        let mut buffers = B::default();
        loop {
            let job = next.fetch_add(1, Ordering::Relaxed);
            if job >= jobs {
                return Ok(());
            }
            let mut turn = Turn { turnstile: &turnstile, job, passed: false };
            work(job, &mut buffers, &turn).inspect_err(|_| next.store(jobs, Ordering::Relaxed))?;
            turn.passed = true;
        }
    })?;
    Ok(turnstile.state.into_inner().unwrap_or_else(PoisonError::into_inner).1)
}
