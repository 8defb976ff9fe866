//! A [`Progress`] that forwards events to another one, and records how long each stage takes.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde_json::json;

use super::memory;
use super::parallel::lock;
use super::progress::{Progress, Stage};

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
        Self { inner, prefix: None, started: Instant::now(), current, units, stages }
    }

    pub fn stages(&self) -> Vec<(Stage, u64, Duration)> {
        lock(&self.stages).clone()
    }

    /// The content of `timings.json`. Only the command passes `peak_anonymous`, the peak of the
    /// process's anonymous memory: when kspine is a library, that figure would include the host
    /// program's memory.
    pub fn timings(&self, peak_anonymous: Option<u64>) -> String {
        let stage = |(stage, count, time): (Stage, u64, Duration)| {
            let seconds = time.as_secs_f64();
            json!({
                "name": stage.name,
                "seconds": seconds,
                "count": count,
                "unit": stage.unit,
                "per_second": (count as f64 / seconds).round(),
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
        self.inner.start(stage);
    }

    fn advance(&self, units: u64) {
        self.units.fetch_add(units, Relaxed);
        self.inner.advance(units);
    }

    fn finish(&self) {
        if let Some((stage, started)) = lock(&self.current).take() {
            let (units, time) = (self.units.swap(0, Relaxed), started.elapsed());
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
