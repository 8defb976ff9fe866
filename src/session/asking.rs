//! Answering a session's queries by a program, one or several at a time.

use super::jobs::{Job, MOST_JOBS, Pool, with_pool};
use super::saved::Session;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::search::{Answer, Density, Respondent, Response, Search};
use crate::tree::Vertex;

/// What finds the answer at a vertex.
pub trait Prober: Sync {
    /// Announces a job as it starts. Returns its *control*, a vertex at which a test should pass.
    fn begin(&self, search: &Search<'_>, vertex: Vertex, job: &Job<'_>) -> Vertex;

    /// On the job's own thread, with the vertex and its control.
    fn probe(&self, vertices: [Vertex; 2], job: &Job<'_>) -> Result<Answer<Vertex>>;

    /// Whether it answers by an exit status, which a broken command also has.
    fn is_test(&self) -> bool;

    /// New factors on the prior, if it has any.
    fn reweigh(&self, _: &Search<'_>) -> Result<Option<Density>> {
        Ok(None)
    }
}

struct Asking<'s, 'e> {
    prober: &'e dyn Prober,
    pool: Pool<'s, 'e, Answer<Vertex>>,
}

impl Asking<'_, '_> {
    fn next(
        &mut self,
        search: &Search<'_>,
        plan: impl FnOnce(&[Vertex], usize) -> Vec<Vertex>,
    ) -> Result<(Vertex, Answer<Vertex>)> {
        let prober = self.prober;
        self.pool.next(plan, |vertex, job| {
            let control = prober.begin(search, vertex, job);
            move |job| prober.probe([vertex, control], job)
        })
    }
}

impl Respondent<'_> for Asking<'_, '_> {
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
    /// Goes on until the search is over, or for so many turns.
    pub(crate) fn ask(
        &mut self,
        prober: &dyn Prober,
        (jobs, turns): (usize, usize),
        progress: &dyn Progress,
    ) -> Result<()> {
        if !(1..=MOST_JOBS).contains(&jobs) {
            return Err(Error::Invalid(format!("`jobs = …` must be from 1 to {MOST_JOBS}")));
        }
        let earlier = self.search().history().len();
        with_pool((jobs, earlier), progress, |pool| {
            self.drive(&mut Asking { prober, pool }, turns, progress)
        })?;
        // A test that only ever gave one answer may have been broken, and mended since.
        let search = self.search();
        let lone = search.lone_answer(earlier).filter(|_| prober.is_test() && turns > 1);
        let Some(then) = lone else { return Ok(()) };
        let now = with_pool((1, search.history().len()), progress, |pool| {
            Asking { prober, pool }.next(search, |_, _| vec![then.0])
        });
        if check_cancelled(progress).and(now)? == then {
            return Ok(());
        }
        progress.notice("The test no longer answers as it did, so the search starts again.");
        while self.undo()? {}
        self.ask(prober, (jobs, turns), progress)
    }
}
