//! Timing searches, with their sampling.

use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::eval::experiment::Experiment;
use crate::eval::sampling::distances::Samples;
use crate::eval::sampling::draws::BATCH;
use crate::search::Label;
use crate::store::Tree;

/// 1, 2, 4 and so on, and then as many threads as the current pool has.
pub fn usual_thread_counts() -> Vec<usize> {
    let most = rayon::current_num_threads();
    (0..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]).collect()
}

/// Times one strategy at one distance, any number of times.
pub struct Stopwatch<'a> {
    experiment: Experiment<'a>,
    threads: usize,
    /// As many as it has last taken to fill the time.
    samples: u64,
}

impl<'a> Stopwatch<'a> {
    pub fn new(
        experiment: &Experiment<'a>,
        strategy: Label,
        distance: u64,
        threads: usize,
    ) -> Self {
        let experiment = Experiment { is_timed: true, progress: &(), ..experiment.clone() };
        Self { experiment: experiment.only(&[strategy]).distances([distance]), threads, samples: 0 }
    }

    /// Searches a second, in a run that takes at least this long.
    pub fn rate(&mut self, tree: &Tree, least: Duration) -> Result<u64> {
        let round = self.threads as u64 * if tree.is_graph() { 16 } else { BATCH };
        loop {
            self.samples = self.samples.max(1).next_multiple_of(round);
            let experiment = self.experiment.clone().samples(Samples::Count(self.samples));
            let seconds = on_threads(self.threads, || {
                let started = Instant::now();
                match experiment.run_logged(tree, None)?.rows.is_empty() {
                    true => Err(Error::Invalid(
                        "the graph has no pairs at a distance that is to be timed".into(),
                    )),
                    false => Ok(started.elapsed().as_secs_f64()),
                }
            })?;
            if seconds >= least.as_secs_f64() {
                return Ok((self.samples as f64 / seconds) as u64);
            }
            self.samples =
                (self.samples as f64 * (1.3 * least.as_secs_f64() / seconds).min(30.0)) as u64;
        }
    }
}
