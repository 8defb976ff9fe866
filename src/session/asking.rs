//! Answers a session's queries by running a program, for one query or several at a time. A
//! [`Prober`] finds each answer on a thread of a [`Pool`], and `Search::plan` chooses the queries.

use super::jobs::{MOST_JOBS, Pool, QueryJob, with_pool};
use super::saved::Session;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::search::{Answer, Density, Respondent, Response, Search};
use crate::tree::Vertex;

/// Finds the answer at a vertex, usually by running a command.
pub trait Prober: Sync {
    /// Announces a job as it starts. Returns the job's *control*: a vertex at which a test should
    /// pass, and which can show whether the test itself is broken.
    fn begin(&self, search: &Search<'_>, vertex: Vertex, job: &QueryJob<'_>) -> Vertex;

    /// Finds the answer at `vertex`. It runs on the job's own thread.
    fn probe(&self, vertex: Vertex, control: Vertex, job: &QueryJob<'_>) -> Result<Answer<Vertex>>;

    /// Whether the answers are exit statuses. A broken command has an exit status too, so such
    /// answers need extra checks.
    fn is_test(&self) -> bool;

    /// New factors on the prior, if the prober has learned more about the vertices.
    fn reweigh(&self, _: &Search<'_>) -> Result<Option<Density>> {
        Ok(None)
    }
}

struct PoolRespondent<'s, 'e> {
    prober: &'e dyn Prober,
    pool: Pool<'s, 'e, Answer<Vertex>>,
}

impl PoolRespondent<'_, '_> {
    fn next(
        &mut self,
        search: &Search<'_>,
        plan: impl FnOnce(&[Vertex], usize) -> Vec<Vertex>,
    ) -> Result<(Vertex, Answer<Vertex>)> {
        let prober = self.prober;
        self.pool.next(plan, |vertex, job| {
            let control = prober.begin(search, vertex, job);
            move |job| prober.probe(vertex, control, job)
        })
    }
}

impl Respondent<'_> for PoolRespondent<'_, '_> {
    fn respond(&mut self, search: &Search<'_>, _: Vertex) -> Result<Response> {
        match self.prober.reweigh(search)? {
            Some(factors) => Ok(Response::Reweigh(factors)),
            None => {
                self.next(search, |running, jobs| search.plan(running, jobs)).map(Response::Reply)
            }
        }
    }
}

impl Session<'_> {
    /// Lets `prober` answer, with up to `jobs` queries at once, until the search is over or `turns`
    /// responses have been taken.
    pub(crate) fn ask(
        &mut self,
        prober: &dyn Prober,
        jobs: usize,
        turns: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        if !(1..=MOST_JOBS).contains(&jobs) {
            return Err(Error::Invalid(format!("`jobs = …` must be from 1 to {MOST_JOBS}")));
        }
        let earlier = self.search().history().len();
        with_pool(jobs, earlier, progress, |pool| {
            self.drive(&mut PoolRespondent { prober, pool }, turns, progress)
        })?;
        // If all the answers from before this call were alike, and no new one is like them, the
        // test may have been broken and mended since. So the last of those queries is run again.
        let search = self.search();
        let lone = search.lone_answer(earlier).filter(|_| prober.is_test() && turns > 1);
        let Some(then) = lone else { return Ok(()) };
        let now = with_pool(1, search.history().len(), progress, |pool| {
            PoolRespondent { prober, pool }.next(search, |_, _| vec![then.0])
        });
        if check_cancelled(progress).and(now)? == then {
            return Ok(());
        }
        progress.notice("The test no longer answers as it did, so the search starts again.");
        while self.undo()? {}
        self.ask(prober, jobs, turns, progress)
    }
}
