//! The one loop that drives a search, whoever answers: a simulation, a command or a person.

use super::search::Search;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::search::prior::Density;
use crate::search::query::{Answer, Reply};
use crate::tree::Vertex;

pub enum Response {
    Answer(Answer<Vertex>),
    /// The answer to a query that was [planned](Search::plan) beside the next one.
    Reply(Reply),
    /// More is known about the vertices: these factors on the prior replace the setup's.
    Reweigh(Density),
    Undo,
    Quit,
}

/// Whoever answers the queries.
pub trait Respondent<'t> {
    fn respond(&mut self, search: &Search<'t>, vertex: Vertex) -> Result<Response>;

    /// The search has refused the answer. Unless this fails, the query comes again.
    fn refused(&mut self, error: Error) -> Result<()> {
        Err(error)
    }
}

/// Where answers are kept. `()` keeps none.
pub trait Record {
    /// The search has taken an answer.
    fn add(&mut self, _: &Search<'_>) -> Result<()> {
        Ok(())
    }

    /// It is about to take back its last one.
    fn take_back(&mut self, _: &Search<'_>) -> Result<()> {
        Ok(())
    }
}

impl Record for () {}

impl<'t> Search<'t> {
    /// Goes on until the search is over, the respondent quits, or it has had so many turns.
    pub(crate) fn drive(
        &mut self,
        respondent: &mut impl Respondent<'t>,
        record: &mut impl Record,
        turns: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        for _ in 0..turns {
            let Some(vertex) = self.pending() else { break };
            check_cancelled(progress)?;
            let response = respondent.respond(self, vertex);
            // What cancels the work may also have reached the respondent, and changed its answer.
            let mut take = |search: &mut Self, reply| match search.take(&[reply]) {
                Ok(()) => search.keep(record),
                Err(error) => respondent.refused(error),
            };
            match check_cancelled(progress).and(response)? {
                Response::Quit => break,
                Response::Answer(answer) => take(self, (vertex, answer))?,
                Response::Reply(reply) => take(self, reply)?,
                Response::Undo => record.take_back(self).map(|()| _ = self.undo())?,
                Response::Reweigh(factors) => self.reweigh(factors)?,
            }
            if self.is_watching && self.pending().is_some() {
                self.is_watching = self.misfit().inspect(|doubt| progress.notice(doubt)).is_none();
            }
        }
        Ok(())
    }

    /// Records the last answer, or else takes it back.
    pub(crate) fn keep(&mut self, record: &mut impl Record) -> Result<()> {
        record.add(self).inspect_err(|_| _ = self.undo())
    }
}
