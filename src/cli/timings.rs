//! `timings.json`: each stage's time and rate, and the peak memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, Once};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::base::memory;
use crate::base::parallel::lock;
use crate::base::progress::Stage;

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
        static WATCHER: Once = Once::new();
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
            "peak_anonymous_bytes": sample_anonymous(),
            "peak_resident_bytes": memory::peak_resident(),
            "stages": lock(&self.stages).iter().map(stage).collect::<Vec<_>>(),
        });
        ("timings.json".into(), format!("{timings:#}\n").into_bytes())
    }
}
