//! Runs a *measure*, a command that prints a number. It finds the number's level at each end, which
//! of the two levels a commit is on, and how far the number jumps at the culprit.

use std::sync::Mutex;
use std::time::Instant;

use super::calibration::{Calibration, Comparison, Measurement, Reading, compare, median, shown};
use super::context::TestContext;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::check_cancelled;
use crate::base::words::{counted, excerpt};
use crate::search::{Answer, Search};
use crate::session::{CommandContext, Ending, QueryJob, Script, with_pool};
use crate::tree::Vertex;

/// To judge a jump, a commit needs the runs of as many votes as it had answers in the search, but
/// within these limits.
const MIN_VOTES: usize = 1;
const MAX_VOTES: usize = 3;

pub struct Measure<'a> {
    context: &'a TestContext<'a>,
    script: &'a Script,
    calibration: Calibration,
    /// The readings taken by this process. A journal keeps no numbers, since the levels may drift
    /// before a bisection is resumed.
    readings: Mutex<Vec<(Vertex, Reading)>>,
}

/// How the number changes from the culprit's parents to the culprit.
pub enum Jump {
    Measured {
        /// The jump at the culprit, as a share of the whole change between the ends.
        share: f64,
        /// Text for a message, such as `goes from 1 to 2 there, and from 1 to 3 between the ends`.
        description: String,
    },
    /// The culprit cannot be measured, or none of its parents can.
    Unknown,
}

/// Runs the measure once. Returns `None` if it exits with 125, which skips the commit.
fn run_once(
    context: &TestContext<'_>,
    script: &Script,
    vertex: Vertex,
    job: &QueryJob<'_>,
) -> Result<Option<Measurement>> {
    let started = Instant::now();
    let reading = match script.run(context, vertex, job)? {
        Ending::TimedOut => Reading::Timeout,
        Ending::Crashed => Reading::Crash,
        Ending::Exited(status, _) if status.code() == Some(125) => return Ok(None),
        Ending::Exited(status, _) if !status.success() => {
            let what = format!("failed ({status}); to skip a commit, make it exit with 125");
            return Err(script.failure(context.id(vertex), what));
        }
        Ending::Exited(_, output) => Reading::Number(
            last_number(&output).map_err(|what| script.failure(context.id(vertex), what))?,
        ),
    };
    let share_of_limit =
        script.timeout.map_or(0.0, |limit| started.elapsed().div_duration_f64(limit));
    Ok(Some(Measurement { reading, share_of_limit }))
}

fn last_number(output: &str) -> Result<f64, String> {
    let last = output.lines().map(str::trim).rfind(|line| !line.is_empty());
    last.and_then(|line| line.parse().ok()).filter(|number: &f64| number.is_finite()).ok_or_else(
        || {
            format!(
                "must end its output with a line that is just a number, but printed {}",
                last.map_or("nothing".into(), |line| excerpt(line.as_bytes()))
            )
        },
    )
}

impl<'a> Measure<'a> {
    /// Measures the old and the new end until they are seen to differ, and fails if they do not.
    /// The ends take turns, so that a machine that grows slower affects both alike. Each turn is
    /// two runs, which halves the rebuilding.
    pub fn new(
        context: &'a TestContext<'a>,
        script: &'a Script,
        ends: [Vertex; 2],
        jobs: usize,
    ) -> Result<Self> {
        let (progress, [old, new]) = (context.git.progress, ends.map(|end| context.show(end)));
        progress.status(&format!("Measuring the ends, {old} and {new}."));
        let mut runs = [Vec::new(), Vec::new()];
        let (calibration, do_differ) = with_pool(jobs, 0, progress, |mut pool| {
            loop {
                match compare(&runs) {
                    Comparison::Differ(calibration) => return Ok((calibration, true)),
                    Comparison::Alike(calibration) => return Ok((calibration, false)),
                    Comparison::Open => {}
                }
                let plan = |running: &[Vertex], jobs| {
                    let started = runs[0].len() + runs[1].len() + running.len();
                    let new = (started..).map(|turn| ends[turn.div_ceil(2) % 2]);
                    running.iter().copied().chain(new).take(jobs).collect()
                };
                let next = pool.next(plan, |end, _| move |job| run_once(context, script, end, job));
                let (end, run) = check_cancelled(progress).and(next)?;
                let what = "gave no number, but the two ends must";
                let run = run.ok_or_else(|| script.failure(context.id(end), what))?;
                progress.status(&format!("{:.12}: {}", context.id(end), run.reading));
                runs[usize::from(end == ends[1])].push(run);
            }
        })?;
        let [before, after] = calibration.ends.map(shown);
        let count = counted((runs[0].len() + runs[1].len()) as u64, "run", "runs");
        if !do_differ {
            return Err(Error::NoTarget(format!(
                "the two ends do not differ by more than their noise: after {count}, the median is \
                 {before} at {old} and {after} at {new}. Check the ends, or make the measure \
                 steadier."
            )));
        }
        progress
            .status(&format!("After {count}, the good level is {before} and the bad one {after}."));
        let readings = ends.into_iter().zip(runs);
        let readings =
            readings.flat_map(|(end, runs)| runs.into_iter().map(move |run| (end, run.reading)));
        Ok(Self { context, script, calibration, readings: Mutex::new(readings.collect()) })
    }

    /// Runs the measure at a commit until one side of the border has a majority. Returns that side
    /// as an answer, and the readings as text for a message.
    pub fn vote(&self, vertex: Vertex, job: &QueryJob<'_>) -> Result<(Answer<Vertex>, String)> {
        let (mut votes, mut shown) = ([0; 2], Vec::new());
        while !votes.contains(&self.calibration.majority) {
            let Some(Measurement { reading, .. }) =
                run_once(self.context, self.script, vertex, job)?
            else {
                return Ok((Answer::Skip, String::new()));
            };
            lock(&self.readings).push((vertex, reading));
            votes[usize::from(self.calibration.is_new(self.calibration.value(reading)))] += 1;
            shown.push(reading.to_string());
        }
        Ok((Answer::under(votes[1] > votes[0]), format!(" ({})", shown.join(", "))))
    }

    fn values_at(&self, vertex: Vertex) -> Vec<f64> {
        let readings = lock(&self.readings);
        let at_vertex = readings.iter().filter(|reading| reading.0 == vertex);
        at_vertex.map(|reading| self.calibration.value(reading.1)).collect()
    }

    /// The median reading at a commit. The commit is measured first if it has too few readings, as
    /// after a resume, or if it was cleared only by an answer at a later commit.
    fn level_at(&self, vertex: Vertex, search: &Search<'_>, jobs: usize) -> Result<Option<f64>> {
        let (progress, replies) = (self.context.git.progress, &search.state.replies);
        let votes =
            replies.iter().filter(|reply| reply.0 == vertex).count().clamp(MIN_VOTES, MAX_VOTES);
        with_pool(jobs, 0, progress, |mut pool| {
            while search.state.prices.can_ask(vertex)
                && self.values_at(vertex).len() < votes * self.calibration.majority
            {
                let next = pool.next(|_, _| vec![vertex], |_, _| move |job| self.vote(vertex, job));
                let (_, (answer, shown)) = check_cancelled(progress).and(next)?;
                if answer == Answer::Skip {
                    break;
                }
                progress.status(&format!(
                    "Checking the change at {:.12}{shown}",
                    self.context.id(vertex)
                ));
            }
            let values = self.values_at(vertex);
            Ok((!values.is_empty()).then(|| median(&values)))
        })
    }

    /// How the number changes from the culprit's parent to the culprit. A merge is compared with
    /// the parent whose level is furthest toward the new level.
    pub fn jump_at(&self, culprit: Vertex, search: &Search<'_>, jobs: usize) -> Result<Jump> {
        let (calibration, mut parents) = (&self.calibration, Vec::new());
        for parent in search.setup().dag.iter().flat_map(|dag| dag.next_below(culprit)) {
            parents.extend(self.level_at(parent, search, jobs)?);
        }
        let before = parents
            .into_iter()
            .max_by(|&a, &b| calibration.share(a).total_cmp(&calibration.share(b)));
        let Some((before, after)) = before.zip(self.level_at(culprit, search, jobs)?) else {
            return Ok(Jump::Unknown);
        };
        let share = calibration.share(after) - calibration.share(before);
        let [before, after, old, new] =
            [before, after, calibration.ends[0], calibration.ends[1]].map(shown);
        let description = format!(
            "goes from {before} to {after} there, and from {old} to {new} between the ends"
        );
        Ok(Jump::Measured { share, description })
    }
}
