//! Finding out about one commit: by a test, by a measure, or from a person.

use std::process::Command;
use std::sync::Mutex;

use super::git::Git;
use super::history::{Commits, Hunches, Kind};
use super::levels::{Comparison, Levels, compare, median};
use super::places::WorkTrees;
use super::verdict::{Readings, Sought};
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::{Progress, check_cancelled};
use crate::base::words::{counted, excerpt, percent, significant};
use crate::search::{Answer, Density, Respondent, Response, Search};
use crate::session::{Job, Place, Prober, Role, Script, with_pool};
use crate::tree::Vertex;

/// What every way of finding out has in common.
pub struct Bench<'a> {
    pub git: &'a Git,
    pub commits: &'a Commits,
    pub hunches: &'a Hunches<'a>,
    pub trees: &'a WorkTrees<'a>,
    pub sought: Sought,
}

impl Bench<'_> {
    /// The commit, and where the search stands.
    fn announce(&self, search: &Search<'_>, vertex: Vertex, number: usize) -> String {
        let (posterior, shown) = (search.posterior(), self.show(vertex));
        let state = match search.likeliest().filter(|_| search.setup().model.is_noisy()) {
            Some((id, share)) => format!("The likeliest is {id:.12}, at {}", percent(share)),
            None => {
                let left = posterior.credible(None).into_iter();
                let left = left.filter(|&own| self.commits.kind(own) != Kind::Beyond).count();
                format!("{} left", counted(left as u64, "commit is", "commits are"))
            }
        };
        let tests = counted(search.queries_left(), "test", "tests");
        let remark = match self.commits.kind(vertex) {
            Kind::Beyond => format!(", to check the {} end", self.sought.ends()[0]),
            _ if vertex == Vertex::ROOT => format!(", the {} end", self.sought.ends()[1]),
            _ => String::new(),
        };
        format!("{state}, with about {tests} to go.\nTest {number}: {shown}{remark}")
    }
}

impl Place for Bench<'_> {
    fn id(&self, vertex: Vertex) -> &str {
        self.commits.tree.id(vertex)
    }

    fn show(&self, vertex: Vertex) -> String {
        self.git.show(self.id(vertex))
    }

    fn enter(&self, vertex: Vertex, job: &Job<'_>, shell: &mut Command) -> Result<String> {
        self.trees.enter(self.id(vertex), job.slot, shell).map(|()| String::new())
    }

    fn leave(&self, job: &Job<'_>) -> Result<()> {
        self.trees.leave(job.slot)
    }
}

/// Someone who is told about the commit that is checked out, and judges it.
pub type Judge<'a> = dyn FnMut(&Search<'_>, &str) -> Result<Response> + 'a;

pub struct ByHand<'a, 'j>(pub &'a Bench<'a>, pub &'a mut Judge<'j>);

impl Respondent<'_> for ByHand<'_, '_> {
    fn respond(&mut self, search: &Search<'_>, vertex: Vertex) -> Result<Response> {
        let Self(bench, judge) = self;
        if let Some(factors) = bench.hunches.reweigh(search)? {
            return Ok(Response::Reweigh(factors));
        }
        bench.trees.visit(bench.id(vertex), 0)?;
        judge(search, &bench.announce(search, vertex, search.history().len() + 1))
    }
}

pub struct ByScript<'a> {
    bench: &'a Bench<'a>,
    script: &'a Script,
    /// For a measure, once the ends have been compared.
    levels: Option<Levels>,
    values: Mutex<Vec<(Vertex, f64)>>,
}

impl<'a> ByScript<'a> {
    pub fn new(bench: &'a Bench<'a>, script: &'a Script) -> Self {
        Self { bench, script, levels: None, values: Mutex::default() }
    }

    /// The number that one run prints, or else the answer that it gives without one.
    fn measure(&self, vertex: Vertex, job: &Job<'_>) -> Result<Result<f64, Answer<Vertex>>> {
        let Some((status, output)) = self.script.run(self.bench, vertex, job)? else {
            return Ok(Err(Answer::Yes));
        };
        let last = output.lines().map(str::trim).rfind(|line| !line.is_empty());
        let value = last.and_then(|line| line.parse().ok()).filter(|own: &f64| own.is_finite());
        let what = match (status.code(), value) {
            (Some(125), _) => return Ok(Err(Answer::Skip)),
            (Some(0), Some(value)) => {
                lock(&self.values).push((vertex, value));
                return Ok(Ok(value));
            }
            (Some(0), None) => format!(
                "must end its output with a line that is just a number, but printed {}",
                last.map_or("nothing".into(), |line| excerpt(line.as_bytes()))
            ),
            _ => format!("failed ({status}); to skip a commit, make it exit with 125"),
        };
        Err(self.script.failure(self.bench.id(vertex), what))
    }

    /// Measures the old and the new end until they differ. They take turns, so that a machine that
    /// grows slower affects both alike, and by twos, which halves the rebuilding.
    pub fn calibrate(
        &mut self,
        ends: [Vertex; 2],
        jobs: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        let [old, new] = ends.map(|end| self.bench.show(end));
        progress.status(&format!("Measuring the ends, {old} and {new}."));
        let (mut values, this) = ([Vec::new(), Vec::new()], &*self);
        let levels = with_pool((jobs, 0), progress, |mut pool| {
            loop {
                match compare(&values) {
                    Comparison::Differ(levels) => return Ok(Some(levels)),
                    Comparison::Alike => return Ok(None),
                    Comparison::Open => {}
                }
                let plan = |running: &[Vertex], jobs| {
                    let started = values[0].len() + values[1].len() + running.len();
                    let new = (started..).map(|turn| ends[turn.div_ceil(2) % 2]);
                    running.iter().copied().chain(new).take(jobs).collect()
                };
                let next = pool.next(plan, |end, _| move |job| this.measure(end, job));
                let (end, value) = check_cancelled(progress).and(next)?;
                let what = "gave no number, but the two ends must";
                let value = value.map_err(|_| this.script.failure(this.bench.id(end), what))?;
                progress.status(&format!("{:.12}: {value}", this.bench.id(end)));
                values[usize::from(end == ends[1])].push(value);
            }
        });
        let levels = levels?;
        let [before, after] = values.each_ref().map(|own| significant(median(own)));
        let runs = counted((values[0].len() + values[1].len()) as u64, "run", "runs");
        if levels.is_none() {
            return Err(Error::NoTarget(format!(
                "the two ends do not differ by more than their noise: after {runs}, the median is \
                 {before} at {old} and {after} at {new}. Check the ends, or make the measure steadier."
            )));
        }
        progress
            .status(&format!("After {runs}, the good level is {before} and the bad one {after}."));
        self.levels = levels;
        Ok(())
    }

    /// What was measured, if anything was.
    pub fn readings(&self) -> Option<Readings> {
        self.levels.map(|levels| Readings { levels, values: lock(&self.values).clone() })
    }

    /// The side on which most runs fall, and their numbers as they are shown.
    fn weigh(
        &self,
        vertex: Vertex,
        levels: Levels,
        job: &Job<'_>,
    ) -> Result<(Answer<Vertex>, String)> {
        let (mut votes, mut shown) = ([0; 2], Vec::new());
        while !votes.contains(&levels.majority) {
            match self.measure(vertex, job)? {
                Ok(value) => {
                    votes[usize::from(levels.is_new(value))] += 1;
                    shown.push(value.to_string());
                }
                Err(answer) => return Ok((answer, String::new())),
            }
        }
        Ok((Answer::under(votes[1] > votes[0]), format!(" ({})", shown.join(", "))))
    }
}

impl Prober for ByScript<'_> {
    fn begin(&self, search: &Search<'_>, vertex: Vertex, job: &Job<'_>) -> Vertex {
        job.status(&self.bench.announce(search, vertex, job.number));
        search.last_to_say(self.bench.sought.answer(Answer::No))
    }

    fn probe(&self, [vertex, control]: [Vertex; 2], job: &Job<'_>) -> Result<Answer<Vertex>> {
        let (bench, sought) = (self.bench, self.bench.sought);
        let found = match self.levels {
            Some(levels) => self.weigh(vertex, levels, job),
            None => {
                let fails = self.script.test(bench, [vertex, control], job);
                fails.map(|fails| (sought.answer(fails), String::new()))
            }
        };
        match &found {
            _ if job.is_needless() => job.status(&format!("Test {} is cancelled.", job.number)),
            Ok((answer, shown)) => {
                job.status(&format!("Test {}: {}{shown}", job.number, sought.word(*answer)));
            }
            Err(_) => {}
        }
        found.map(|found| found.0)
    }

    fn is_test(&self) -> bool {
        self.script.role == Role::Test
    }

    fn reweigh(&self, search: &Search<'_>) -> Result<Option<Density>> {
        self.bench.hunches.reweigh(search)
    }
}
