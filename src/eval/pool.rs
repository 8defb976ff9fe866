//! The worker pool: a producer, workers and a collector, joined by bounded channels.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crossbeam_channel::bounded;

use crate::base::error::{Error, Result, panic_message};

/// Hands a job to the pool, waiting while the pool is full. Fails once the run has ended.
pub type Submit<'a, J> = dyn FnMut(J) -> Result<()> + 'a;

/// Runs `produce` on a thread of its own, and each job that it submits on one of `threads` workers.
/// `collect` runs on the calling thread, and gets the results in the order of the jobs. The first
/// error from any of the three ends the run, and so does a panic.
pub fn run<J: Send, R: Send, W: FnMut(J) -> Result<R>>(
    threads: usize,
    produce: impl FnOnce(&mut Submit<'_, J>) -> Result<()> + Send,
    new_worker: impl Fn() -> W + Sync,
    mut collect: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    // Each job holds a ticket until it is collected, which bounds the results that wait their turn.
    let in_flight = 4 * threads;
    let (take_ticket, tickets) = bounded::<()>(in_flight);
    let (send_job, jobs) = bounded::<(u64, J)>(in_flight);
    let (send_result, results) = bounded::<(u64, Result<R>)>(in_flight);
    let ended = || Error::Failed("the run has ended".into());
    let no_thread = |error| Error::io("start a thread", error);
    std::thread::scope(|scope| {
        for _ in 0..threads {
            let (jobs, send_result, new_worker) = (jobs.clone(), send_result.clone(), &new_worker);
            let work = move || {
                let mut worker = new_worker();
                for (number, job) in &jobs {
                    if send_result.send((number, guarded(|| worker(job)))).is_err() {
                        break;
                    }
                }
                // The producer may be waiting for something that a queued job holds.
                jobs.into_iter().for_each(drop);
            };
            std::thread::Builder::new().spawn_scoped(scope, work).map_err(no_thread)?;
        }
        drop((jobs, send_result));
        let producer = move || {
            let mut numbers = 0..;
            guarded(|| {
                produce(&mut |job| {
                    take_ticket.send(()).map_err(|_| ended())?;
                    send_job.send((numbers.next().unwrap_or_default(), job)).map_err(|_| ended())
                })
            })
        };
        let producer =
            std::thread::Builder::new().spawn_scoped(scope, producer).map_err(no_thread)?;

        // Leaving early drops these two receivers, which stops the other threads.
        let (tickets, mut waiting, mut next) = (tickets, BTreeMap::new(), 0);
        for (number, result) in results {
            waiting.insert(number, result?);
            while let Some(result) = waiting.remove(&next) {
                collect(result)?;
                next += 1;
                let _ = tickets.try_recv();
            }
        }
        producer.join().unwrap_or_else(|_| Err(ended()))
    })
}

/// Turns a panic into an error.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(Error::Failed(format!("a worker failed: {}", panic_message(&*panic))))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn endless(
        work: impl Fn(u64) -> Result<u64> + Sync,
        collect: impl FnMut(u64) -> Result<()>,
    ) -> String {
        run(2, |submit| (0..).try_for_each(submit), || &work, collect).unwrap_err().to_string()
    }

    #[test]
    fn results_come_in_the_order_of_the_jobs() {
        let mut seen = Vec::new();
        let collect = |square| {
            seen.push(square);
            Ok(())
        };
        run(2, |submit| (0..500u64).try_for_each(submit), || |job| Ok(job * job), collect).unwrap();
        assert_eq!(seen, (0..500).map(|job| job * job).collect::<Vec<u64>>());
    }

    #[test]
    fn a_failure_frees_a_producer_that_waits_for_its_queued_jobs() {
        let produce = |submit: &mut Submit<'_, crossbeam_channel::Sender<()>>| {
            let (held, all_dropped) = bounded(0);
            let submitted = (0..4 * 2).try_for_each(|_| submit(held.clone()));
            drop(held);
            all_dropped.recv().unwrap_err();
            submitted
        };
        let slow = |_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            Ok(())
        };
        let failed = run(2, produce, || slow, |()| Err(Error::Failed("full".into())));
        assert_eq!(failed.unwrap_err().to_string(), "full");
    }

    #[test]
    fn a_failure_anywhere_ends_an_endless_run_with_its_error() {
        let fail_at_77 =
            |job| if job == 77 { Err(Error::Failed("job 77".into())) } else { Ok(job) };
        assert_eq!(endless(fail_at_77, |_| Ok(())), "job 77");
        assert_eq!(endless(Ok, |job| fail_at_77(job).map(drop)), "job 77");
        let panicking = |job| if job == 77 { panic!("boom") } else { Ok(job) };
        assert_eq!(endless(panicking, |_| Ok(())), "a worker failed: boom");
        let producer =
            run(2, |_: &mut Submit<'_, u64>| fail_at_77(77).map(drop), || Ok, |_| Ok(()));
        assert_eq!(producer.unwrap_err().to_string(), "job 77");
    }
}
