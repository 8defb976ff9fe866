//! `timings.json`: each stage's time and rate, and the peak memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, Once};
use std::time::{Duration, Instant};

use serde_json::json;

use super::memory;
use super::parallel::lock;
use super::progress::{Progress, Stage};

/// Only the command watches the memory, since the process is then its own.
static WATCHER: Once = Once::new();
static PEAK_ANONYMOUS: AtomicU64 = AtomicU64::new(0);

pub struct Timings {
    started: Instant,
    /// Each stage with its units and time, summed if it runs more than once.
    stages: Mutex<Vec<(Stage, u64, Duration)>>,
}

/// The peak of the memory that is not a mapped file. The system keeps none, so it is sampled.
fn sample_anonymous() -> Option<u64> {
    let bytes = memory::anonymous()?;
    Some(PEAK_ANONYMOUS.fetch_max(bytes, Relaxed).max(bytes))
}

impl Timings {
    pub fn new() -> Self {
        Self { started: Instant::now(), stages: Mutex::default() }
    }

    /// Starts to watch the memory.
    pub fn watch(&self) {
        WATCHER.call_once(|| {
            let _ = std::thread::Builder::new().stack_size(1 << 16).spawn(|| {
                while sample_anonymous().is_some() {
                    std::thread::sleep(Duration::from_millis(10));
                }
            });
        });
    }

    pub fn record(&self, stage: Stage, units: u64, time: Duration) {
        let mut stages = lock(&self.stages);
        match stages.iter_mut().find(|(known, ..)| known.name == stage.name) {
            Some((_, all_units, all_time)) => {
                (*all_units, *all_time) = (*all_units + units, *all_time + time)
            }
            None => stages.push((stage, units, time)),
        }
    }

    pub fn stages(&self) -> Vec<(Stage, u64, Duration)> {
        lock(&self.stages).clone()
    }

    pub fn file(&self) -> (String, Vec<u8>) {
        let stage = |&(stage, count, time): &(Stage, u64, Duration)| {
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
            "peak_anonymous_bytes": WATCHER.is_completed().then(sample_anonymous).flatten(),
            "peak_resident_bytes": memory::peak_resident(),
            "stages": lock(&self.stages).iter().map(stage).collect::<Vec<_>>(),
        });
        ("timings.json".into(), format!("{timings:#}\n").into_bytes())
    }
}

/// Times the stages of work whose progress goes on to somebody else.
pub struct Timed<'a> {
    pub timings: Timings,
    inner: &'a dyn Progress,
    current: Mutex<Option<(Stage, Instant)>>,
    units: AtomicU64,
    passes_messages: bool,
}

impl<'a> Timed<'a> {
    pub fn new(inner: &'a dyn Progress) -> Self {
        Self {
            timings: Timings::new(),
            inner,
            current: Mutex::default(),
            units: 0.into(),
            passes_messages: true,
        }
    }

    /// For work that is being repeated, whose messages have been seen.
    pub fn stages_of(inner: &'a dyn Progress) -> Self {
        Self { passes_messages: false, ..Self::new(inner) }
    }
}

impl Progress for Timed<'_> {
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
            self.timings.record(stage, self.units.swap(0, Relaxed), started.elapsed());
        }
        self.inner.finish();
    }

    fn notice(&self, message: &str) {
        if self.passes_messages {
            self.inner.notice(message);
        }
    }

    fn status(&self, message: &str) {
        if self.passes_messages {
            self.inner.status(message);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.inner.is_cancelled()
    }
}
