//! A command's answers: the exit status of a test, or the number of a measure.

use super::bench::Bench;
use super::measure::{Jump, Measure};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::search::{Answer, Density, Search};
use crate::session::{Job, Prober, Role, Script};
use crate::tree::Vertex;

pub struct ByScript<'a> {
    bench: &'a Bench<'a>,
    script: &'a Script,
    jobs: usize,
    /// For a measure, once the ends have been compared.
    measure: Option<Measure<'a>>,
}

impl<'a> ByScript<'a> {
    pub fn new(bench: &'a Bench<'a>, script: &'a Script, jobs: usize) -> Self {
        Self { bench, script, jobs, measure: None }
    }

    /// If the command is a measure, compares the two ends, unless that has been done.
    pub fn calibrate(&mut self, search: &Search<'_>) -> Result<()> {
        if self.script.role == Role::Measure && self.measure.is_none() {
            let bottom = search.setup().dag.map_or(Vertex::ROOT, |dag| dag.bottom);
            self.measure =
                Some(Measure::new(self.bench, self.script, [bottom, Vertex::ROOT], self.jobs)?);
        }
        Ok(())
    }

    /// If the command is a measure, how its number changes at the commit that was found.
    pub fn jump_at(&mut self, culprit: Vertex, search: &Search<'_>) -> Result<Option<Jump>> {
        self.calibrate(search)?;
        self.measure.as_ref().map(|measure| measure.jump_at(culprit, search, self.jobs)).transpose()
    }
}

impl Prober for ByScript<'_> {
    fn begin(&self, search: &Search<'_>, vertex: Vertex, job: &Job<'_>) -> Vertex {
        job.status(&self.bench.announce(search, vertex, job.number));
        search.last_to_say(self.bench.sought.answer(Answer::No))
    }

    fn probe(&self, [vertex, control]: [Vertex; 2], job: &Job<'_>) -> Result<Answer<Vertex>> {
        let (bench, sought) = (self.bench, self.bench.sought);
        let found = match &self.measure {
            Some(measure) => measure.vote(vertex, job),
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
