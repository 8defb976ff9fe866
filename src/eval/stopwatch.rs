//! Timing searches, together with the drawing of their pairs.

use std::time::{Duration, Instant};

use super::run::Run;
use super::sampling::distances::Samples;
use super::sampling::draws::SAMPLES_A_STREAM;
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::search::Label;

/// Every run starts by numbering the pairs, which takes time in proportion to the tree. A measurement
/// lasts at least this many times as long, or on a large tree it would measure little else.
const TIMES_THE_START: f64 = 10.0;

/// A shorter start than this lengthens no measurement, so that whoever asks for quick ones gets them.
const BRIEF_START: f64 = 0.02;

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
    /// The seconds that a run of one sample takes, once that is known.
    start_seconds: Option<f64>,
}

impl<'a> Stopwatch<'a> {
    pub fn new(run: &Run<'a>, strategy: Label, distances: &[u64], threads: usize) -> Self {
        let mut run = run.only(&[strategy]).drawn_at(distances.iter().copied());
        (run.is_timed, run.experiment.progress) = (true, &());
        Self { run, threads, samples: 0, start_seconds: None }
    }

    /// The number of samples a distance with which an ordinary run takes the `least` time.
    pub fn samples_to_fill(mut self, least: Duration) -> Result<u64> {
        self.run.is_timed = false;
        self.rate(least).map(|_| self.samples)
    }

    /// The searches a second. It raises the number of samples until a run takes the `least` time.
    pub fn rate(&mut self, least: Duration) -> Result<f64> {
        let start_seconds =
            self.start_seconds.map_or_else(|| Ok::<_, Error>(self.time(1)?.1), Ok)?;
        self.start_seconds = Some(start_seconds);
        let for_start =
            if start_seconds > BRIEF_START { TIMES_THE_START * start_seconds } else { 0.0 };
        let least = least.as_secs_f64().max(for_start);
        // Every thread gets the same number of samples.
        let step =
            self.threads as u64 * if self.run.tree.is_graph() { 16 } else { SAMPLES_A_STREAM };
        loop {
            self.samples = self.samples.max(1).next_multiple_of(step);
            let (searches, seconds) = self.time(self.samples)?;
            if seconds >= least {
                return Ok(searches as f64 / seconds);
            }
            self.samples = (self.samples as f64 * (1.3 * least / seconds).min(30.0)) as u64;
        }
    }

    /// The number of searches in a run of this many samples a distance, and its seconds.
    fn time(&mut self, samples: u64) -> Result<(u64, f64)> {
        self.run.experiment.samples = Some(Samples::Count(samples));
        on_threads(self.threads, || {
            let started = Instant::now();
            match self.run.collect(None)?.rows.len() as u64 {
                0 => Err(Error::Invalid(
                    "the graph has no pairs at a distance that is to be timed".into(),
                )),
                distances => Ok((distances * samples, started.elapsed().as_secs_f64())),
            }
        })
    }
}
