//! Timing searches, together with the drawing of their pairs.

use std::time::{Duration, Instant};

use super::run::Run;
use super::sampling::distances::Samples;
use super::sampling::draws::SAMPLES_A_STREAM;
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::search::Label;

/// 1, 2, 4 and so on, and then as many threads as the current pool has.
pub fn usual_thread_counts() -> Vec<usize> {
    let most = rayon::current_num_threads();
    (0..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]).collect()
}

/// Times one strategy at some distances, any number of times.
pub struct Stopwatch<'a> {
    run: Run<'a>,
    threads: usize,
    /// The number of samples a distance that filled the time in the last measurement.
    samples: u64,
}

impl<'a> Stopwatch<'a> {
    pub fn new(run: &Run<'a>, strategy: Label, distances: &[u64], threads: usize) -> Self {
        let mut run = run.only(&[strategy]).drawn_at(distances.iter().copied());
        (run.is_timed, run.experiment.progress) = (true, &());
        Self { run, threads, samples: 0 }
    }

    /// The number of samples a distance with which an ordinary run takes the `least` time.
    pub fn samples_to_fill(mut self, least: Duration) -> Result<u64> {
        self.run.is_timed = false;
        self.rate(least).map(|_| self.samples)
    }

    /// The searches a second. It raises the number of samples until a run takes the `least` time.
    pub fn rate(&mut self, least: Duration) -> Result<f64> {
        // Every thread gets the same number of samples.
        let step =
            self.threads as u64 * if self.run.tree.is_graph() { 16 } else { SAMPLES_A_STREAM };
        loop {
            self.samples = self.samples.max(1).next_multiple_of(step);
            self.run.experiment.samples = Some(Samples::Count(self.samples));
            let (distances, seconds) = on_threads(self.threads, || {
                let started = Instant::now();
                let distances = self.run.collect(None)?.rows.len();
                if distances == 0 {
                    let message = "the graph has no pairs at a distance that is to be timed";
                    return Err(Error::Invalid(message.into()));
                }
                Ok((distances as f64, started.elapsed().as_secs_f64()))
            })?;
            if seconds >= least.as_secs_f64() {
                return Ok(distances * self.samples as f64 / seconds);
            }
            self.samples =
                (self.samples as f64 * (1.3 * least.as_secs_f64() / seconds).min(30.0)) as u64;
        }
    }
}
