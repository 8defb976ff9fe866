//! A command that prints a number: its levels at the two ends, the side that a commit is on, and
//! how far the number jumps at the culprit.

use std::sync::Mutex;
use std::time::Instant;

use super::bench::Bench;
use super::levels::{Comparison, Levels, Reading, Run, compare, median, shown};
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::check_cancelled;
use crate::base::words::{counted, excerpt};
use crate::search::{Answer, Search};
use crate::session::{Ending, Job, Place, Script, with_pool};
use crate::tree::Vertex;

/// To judge a jump, a commit is measured for as many votes as it has had in the search, but for at
/// least the first of these and at most the second.
const VOTES: [usize; 2] = [1, 3];

pub struct Measure<'a> {
    bench: &'a Bench<'a>,
    script: &'a Script,
    levels: Levels,
    /// Those of this command alone. A journal keeps no numbers, since levels drift.
    readings: Mutex<Vec<(Vertex, Reading)>>,
}

/// How the number changes from the culprit's parents to the culprit.
pub enum Jump {
    Measured {
        /// Of the whole change between the ends.
        share: f64,
        /// Such as `goes from 1 to 2 there, and from 1 to 3 between the ends`.
        description: String,
    },
    /// The culprit or all its parents cannot be measured.
    Unknown,
}

/// One run, or none if the commit is to be skipped.
fn run_once(
    bench: &Bench<'_>,
    script: &Script,
    vertex: Vertex,
    job: &Job<'_>,
) -> Result<Option<Run>> {
    let started = Instant::now();
    let reading = match script.run(bench, vertex, job)? {
        Ending::TimedOut => Reading::Timeout,
        Ending::Crashed => Reading::Crash,
        Ending::Exited(status, _) if status.code() == Some(125) => return Ok(None),
        Ending::Exited(status, _) if !status.success() => {
            let what = format!("failed ({status}); to skip a commit, make it exit with 125");
            return Err(script.failure(bench.id(vertex), what));
        }
        Ending::Exited(_, output) => Reading::Number(
            last_number(&output).map_err(|what| script.failure(bench.id(vertex), what))?,
        ),
    };
    let share_of_limit =
        script.timeout.map_or(0.0, |limit| started.elapsed().div_duration_f64(limit));
    Ok(Some(Run { reading, share_of_limit }))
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
    /// Measures the old and the new end until they differ. They take turns, so that a machine that
    /// grows slower affects both alike, and by twos, which halves the rebuilding.
    pub fn new(
        bench: &'a Bench<'a>,
        script: &'a Script,
        ends: [Vertex; 2],
        jobs: usize,
    ) -> Result<Self> {
        let (progress, [old, new]) = (bench.git.progress, ends.map(|end| bench.show(end)));
        progress.status(&format!("Measuring the ends, {old} and {new}."));
        let mut runs = [Vec::new(), Vec::new()];
        let (levels, do_differ) = with_pool((jobs, 0), progress, |mut pool| {
            loop {
                match compare(&runs) {
                    Comparison::Differ(levels) => return Ok((levels, true)),
                    Comparison::Alike(levels) => return Ok((levels, false)),
                    Comparison::Open => {}
                }
                let plan = |running: &[Vertex], jobs| {
                    let started = runs[0].len() + runs[1].len() + running.len();
                    let new = (started..).map(|turn| ends[turn.div_ceil(2) % 2]);
                    running.iter().copied().chain(new).take(jobs).collect()
                };
                let next = pool.next(plan, |end, _| move |job| run_once(bench, script, end, job));
                let (end, run) = check_cancelled(progress).and(next)?;
                let what = "gave no number, but the two ends must";
                let run = run.ok_or_else(|| script.failure(bench.id(end), what))?;
                progress.status(&format!("{:.12}: {}", bench.id(end), run.reading));
                runs[usize::from(end == ends[1])].push(run);
            }
        })?;
        let [before, after] = levels.ends.map(shown);
        let count = counted((runs[0].len() + runs[1].len()) as u64, "run", "runs");
        if !do_differ {
            return Err(Error::NoTarget(format!(
                "the two ends do not differ by more than their noise: after {count}, the median is \
                 {before} at {old} and {after} at {new}. Check the ends, or make the measure steadier."
            )));
        }
        progress
            .status(&format!("After {count}, the good level is {before} and the bad one {after}."));
        let readings = ends.into_iter().zip(runs);
        let readings =
            readings.flat_map(|(end, runs)| runs.into_iter().map(move |run| (end, run.reading)));
        Ok(Self { bench, script, levels, readings: Mutex::new(readings.collect()) })
    }

    /// The side on which most runs fall, and their numbers as they are shown.
    pub fn vote(&self, vertex: Vertex, job: &Job<'_>) -> Result<(Answer<Vertex>, String)> {
        let (mut votes, mut shown) = ([0; 2], Vec::new());
        while !votes.contains(&self.levels.majority) {
            let Some(Run { reading, .. }) = run_once(self.bench, self.script, vertex, job)? else {
                return Ok((Answer::Skip, String::new()));
            };
            lock(&self.readings).push((vertex, reading));
            votes[usize::from(self.levels.is_new(self.levels.value(reading)))] += 1;
            shown.push(reading.to_string());
        }
        Ok((Answer::under(votes[1] > votes[0]), format!(" ({})", shown.join(", "))))
    }

    fn values_at(&self, vertex: Vertex) -> Vec<f64> {
        let readings = lock(&self.readings);
        let at_vertex = readings.iter().filter(|reading| reading.0 == vertex);
        at_vertex.map(|reading| self.levels.value(reading.1)).collect()
    }

    /// The median at a commit. It is measured first if its numbers are missing: after a resume, or
    /// if only an answer at a later commit has cleared it.
    fn level_at(&self, vertex: Vertex, search: &Search<'_>, jobs: usize) -> Result<Option<f64>> {
        let (progress, replies) = (self.bench.git.progress, &search.state.replies);
        let votes =
            replies.iter().filter(|reply| reply.0 == vertex).count().clamp(VOTES[0], VOTES[1]);
        with_pool((jobs, 0), progress, |mut pool| {
            while search.state.prices.can_ask(vertex)
                && self.values_at(vertex).len() < votes * self.levels.majority
            {
                let next = pool.next(|_, _| vec![vertex], |_, _| move |job| self.vote(vertex, job));
                let (_, (answer, shown)) = check_cancelled(progress).and(next)?;
                if answer == Answer::Skip {
                    break;
                }
                progress.status(&format!(
                    "Checking the change at {:.12}{shown}",
                    self.bench.id(vertex)
                ));
            }
            let values = self.values_at(vertex);
            Ok((!values.is_empty()).then(|| median(&values)))
        })
    }

    /// A merge is compared with the parent that is nearest to the new level.
    pub fn jump_at(&self, culprit: Vertex, search: &Search<'_>, jobs: usize) -> Result<Jump> {
        let (levels, mut parents) = (&self.levels, Vec::new());
        for parent in search.setup().dag.iter().flat_map(|dag| dag.next_below(culprit)) {
            parents.extend(self.level_at(parent, search, jobs)?);
        }
        let before =
            parents.into_iter().max_by(|&a, &b| levels.share(a).total_cmp(&levels.share(b)));
        let Some((before, after)) = before.zip(self.level_at(culprit, search, jobs)?) else {
            return Ok(Jump::Unknown);
        };
        let share = levels.share(after) - levels.share(before);
        let [before, after, old, new] = [before, after, levels.ends[0], levels.ends[1]].map(shown);
        let description = format!(
            "goes from {before} to {after} there, and from {old} to {new} between the ends"
        );
        Ok(Jump::Measured { share, description })
    }
}
