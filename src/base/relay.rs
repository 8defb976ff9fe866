//! A [`Progress`] that forwards events to another one, and records how long each stage takes.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde_json::json;

use super::memory;
use super::parallel::lock;
use super::progress::{Progress, Stage};
use super::thread_times::{ProcessorTimes, ThreadMeter};

type TimesByStage = HashMap<&'static str, ProcessorTimes>;

pub struct Relay<'a> {
    inner: &'a dyn Progress,
    /// The text to put before each notice and status message. If it is `None`, messages are
    /// dropped.
    prefix: Option<String>,
    started: Instant,
    current: Mutex<Option<(Stage, Instant)>>,
    units: AtomicU64,
    /// Each stage with its units of work and its time. Stages with the same name are added up.
    stages: Mutex<Vec<(Stage, u64, Duration)>>,
    /// If processor times are measured: those of the current stage, and the sums for each name.
    threads: Option<Mutex<(Option<ThreadMeter>, TimesByStage)>>,
}

impl<'a> Relay<'a> {
    pub fn new(inner: &'a dyn Progress) -> Self {
        Self { prefix: Some(String::new()), ..Self::mute(inner) }
    }

    pub fn named(name: &str, inner: &'a dyn Progress) -> Self {
        Self { prefix: Some(format!("{name}: ")), ..Self::mute(inner) }
    }

    /// A relay that drops messages. It is for repeated work, whose messages the user has already
    /// seen.
    pub fn mute(inner: &'a dyn Progress) -> Self {
        let (current, units, stages) = Default::default();
        Self { inner, prefix: None, started: Instant::now(), current, units, stages, threads: None }
    }

    /// Runs `work` with a relay, and returns the content of `timings.json` too. This also measures the
    /// memory and the processor time of the whole process. So it is for the command, and not for a
    /// library that has a host program.
    pub fn measuring<T>(inner: &'a dyn Progress, work: impl FnOnce(&Self) -> T) -> (T, String) {
        let (relay, mut samples) =
            (Self { threads: Some(Mutex::default()), ..Self::new(inner) }, 0);
        let sample = || {
            samples += 1;
            if let Some(threads) = relay.threads.as_ref().filter(|_| samples % 5 == 0) {
                lock(threads).0.iter_mut().for_each(ThreadMeter::sample);
            }
        };
        let (result, peak) = memory::peak_and_samples_during(|| work(&relay), sample);
        (result, relay.timings(peak))
    }

    pub fn stages(&self) -> Vec<(Stage, u64, Duration)> {
        lock(&self.stages).clone()
    }

    /// The content of `timings.json`, with the peak of the process's anonymous memory if that is known.
    pub fn timings(&self, peak_anonymous: Option<u64>) -> String {
        let stage = |(stage, count, time): (Stage, u64, Duration)| {
            let seconds = time.as_secs_f64();
            let times =
                self.threads.as_ref().and_then(|threads| lock(threads).1.get(stage.name).copied());
            json!({
                "name": stage.name,
                "seconds": seconds,
                "count": count,
                "unit": stage.unit,
                "per_second": (count as f64 / seconds).round(),
                "cpu_seconds": times.map(|times| times.all_threads),
                "busiest_thread_seconds": times.and_then(|times| times.busiest_thread),
            })
        };
        let timings = json!({
            "threads": rayon::current_num_threads(),
            "seconds": self.started.elapsed().as_secs_f64(),
            "peak_anonymous_bytes": peak_anonymous,
            "peak_resident_bytes": memory::peak_resident(),
            "stages": self.stages().into_iter().map(stage).collect::<Vec<_>>(),
        });
        format!("{timings:#}\n")
    }
}

impl Progress for Relay<'_> {
    fn start(&self, stage: Stage) {
        *lock(&self.current) = Some((stage, Instant::now()));
        self.threads.iter().for_each(|threads| lock(threads).0 = Some(ThreadMeter::start()));
        self.inner.start(stage);
    }

    fn advance(&self, units: u64) {
        self.units.fetch_add(units, Relaxed);
        self.inner.advance(units);
    }

    fn finish(&self) {
        if let Some((stage, started)) = lock(&self.current).take() {
            let (units, time) = (self.units.swap(0, Relaxed), started.elapsed());
            if let Some((meter, sums)) = self.threads.as_ref().map(lock).as_deref_mut() {
                sums.entry(stage.name)
                    .or_default()
                    .add(meter.take().map(ThreadMeter::finish).unwrap_or_default());
            }
            let mut stages = lock(&self.stages);
            match stages.iter_mut().find(|(known, ..)| known.name == stage.name) {
                Some((_, total_units, total_time)) => {
                    *total_units += units;
                    *total_time += time;
                }
                None => stages.push((stage, units, time)),
            }
        }
        self.inner.finish();
    }

    fn notice(&self, message: &str) {
        if let Some(prefix) = &self.prefix {
            self.inner.notice(&format!("{prefix}{message}"));
        }
    }

    fn status(&self, message: &str) {
        if let Some(prefix) = &self.prefix {
            self.inner.status(&format!("{prefix}{message}"));
        }
    }

    fn is_cancelled(&self) -> bool {
        self.inner.is_cancelled()
    }
}
