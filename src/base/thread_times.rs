//! Measures the processor time of this process during a stage, and that of its busiest thread.
//!
//! With enough cores, a stage takes at least as long as its busiest thread works. So that time tells
//! how well a run would scale, even on a machine with few cores.

use std::collections::HashMap;

use super::load::processor_seconds;

/// Linux reports a thread's time in hundredths of a second, on every architecture that Rust supports.
const TICKS_A_SECOND: f64 = 100.0;

#[derive(Clone, Copy, Default)]
pub struct ProcessorTimes {
    pub all_threads: f64,
    /// It is known only on Linux.
    pub busiest_thread: Option<f64>,
}

impl ProcessorTimes {
    /// Adds the times of a later stage.
    pub fn add(&mut self, later: Self) {
        self.all_threads += later.all_threads;
        self.busiest_thread =
            later.busiest_thread.map(|time| time + self.busiest_thread.unwrap_or(0.0));
    }
}

pub struct ThreadMeter {
    processor_seconds: f64,
    /// The ticks of each thread at the start, and when it was last seen.
    ticks: HashMap<u32, [u64; 2]>,
}

/// The id of each thread of this process, with the processor time that it has had.
fn threads() -> impl Iterator<Item = (u32, u64)> {
    std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten().filter_map(|entry| {
        let status = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        // The times in user and in system mode are the 12th and 13th fields after the thread's name.
        let times = status.rsplit_once(") ")?.1.split(' ').skip(11).take(2);
        let ticks = times.map(|field| field.parse::<u64>().ok()).sum::<Option<u64>>()?;
        Some((entry.file_name().to_str()?.parse().ok()?, ticks))
    })
}

impl ThreadMeter {
    pub fn start() -> Self {
        let ticks = threads().map(|(id, ticks)| (id, [ticks; 2])).collect();
        Self { processor_seconds: processor_seconds(), ticks }
    }

    /// A thread that ends takes its time with it, so call this often.
    pub fn sample(&mut self) {
        threads().for_each(|(id, ticks)| self.ticks.entry(id).or_default()[1] = ticks);
    }

    pub fn finish(mut self) -> ProcessorTimes {
        self.sample();
        let most = self.ticks.values().map(|[first, last]| last.saturating_sub(*first)).max();
        ProcessorTimes {
            all_threads: processor_seconds() - self.processor_seconds,
            busiest_thread: most.map(|ticks| ticks as f64 / TICKS_A_SECOND),
        }
    }
}
