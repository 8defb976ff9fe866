//! Runs several tasks in turns on one thread, so that their waits for memory overlap.
//!
//! A task is an `async` function that prefetches what it is about to read, and then awaits
//! [`pause`]. The other tasks run while the memory arrives. Nothing else is ever awaited, so no
//! runtime is needed.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// Lets the other tasks have their turns.
#[inline(always)]
pub fn pause() -> impl Future<Output = ()> {
    let mut has_paused = false;
    std::future::poll_fn(move |_| match std::mem::replace(&mut has_paused, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
}

/// Runs one task to its end.
#[inline(always)]
pub fn run_alone<T>(task: impl Future<Output = T>) -> T {
    let mut task = pin!(task);
    loop {
        if let Poll::Ready(result) = task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
    }
}

/// Runs the tasks in turns until all have ended.
pub fn run_together<F: Future<Output = ()>>(tasks: impl IntoIterator<Item = F>) {
    let mut tasks: Vec<Pin<Box<F>>> = tasks.into_iter().map(Box::pin).collect();
    let context = &mut Context::from_waker(Waker::noop());
    while !tasks.is_empty() {
        tasks.retain_mut(|task| task.as_mut().poll(context).is_pending());
    }
}
