//! Gets the answers from a command: from the exit status of a *test*, or from the number that a
//! *measure* prints.

use super::context::TestContext;
use super::measure::{Jump, Measure};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::search::{Answer, Density, Search};
use crate::session::{Prober, QueryJob, Role, Script};
use crate::tree::Vertex;

pub struct ByScript<'a> {
    context: &'a TestContext<'a>,
    script: &'a Script,
    jobs: usize,
    /// Set if the command is a measure, once the two ends have been compared.
    measure: Option<Measure<'a>>,
}

impl<'a> ByScript<'a> {
    pub fn new(context: &'a TestContext<'a>, script: &'a Script, jobs: usize) -> Self {
        Self { context, script, jobs, measure: None }
    }

    /// If the command is a measure, compares the two ends, unless that has been done.
    pub fn calibrate(&mut self, search: &Search<'_>) -> Result<()> {
        if self.script.role == Role::Measure && self.measure.is_none() {
            let bottom = search.setup().dag.map_or(Vertex::ROOT, |dag| dag.bottom);
            self.measure =
                Some(Measure::new(self.context, self.script, [bottom, Vertex::ROOT], self.jobs)?);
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
    fn begin(&self, search: &Search<'_>, vertex: Vertex, job: &QueryJob<'_>) -> Vertex {
        job.status(&self.context.announce(search, vertex, job.number));
        search.last_to_say(self.context.sought.answer(Answer::No))
    }

    fn probe(&self, vertex: Vertex, control: Vertex, job: &QueryJob<'_>) -> Result<Answer<Vertex>> {
        let (context, sought) = (self.context, self.context.sought);
        let found = match &self.measure {
            Some(measure) => measure.vote(vertex, job),
            None => {
                let fails = self.script.test(context, vertex, control, job);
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
        self.context.hunches.reweigh(search)
    }
}
