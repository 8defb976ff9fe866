//! The one loop that drives a search, whoever answers: a simulation, a command or a person.
//!
//! ```text
//!      ┌────────── query ◀── policy ◀── stopping rule ──▶ found, tied, or no target
//!      ▼                       │             ▲
//! respondent                 space           │
//!      │                       │             │
//!      └─▶ answer ─▶ the targets it fits ─▶ belief
//!             └─▶ answer log (the journal)
//! ```
//!
//! | Part | Its job | What varies |
//! |---|---|---|
//! | `Respondent` | Answers a query, undoes or quits | A simulation, a person, or commands |
//! | `Space` | Says which targets an answer fits; finds a good question | Tree, DAG or graph |
//! | `Belief` | Multiplies the prior by the answers' likelihood | The kinds of oracle allowed for |
//! | `Policy` | Chooses the next query | `Greedy`, `Halving` or `Replay` |
//! | `AnswerLog` | Keeps the answers | A journal, or nothing |
//!
//! A pool of commands may answer out of turn. The space gives the targets as ranges of vertex
//! numbers, and the belief works range by range. `Greedy` is the strategy `bayes`, and `Halving` is
//! `centroid` and `weighted` on a graph with cycles. `Replay` runs a plain strategy against the
//! answers so far, and a user's strategy is replayed in the same way. So the code that experiments
//! measure is the code that does real searches.
//!
//! A policy keeps no state, and a belief takes answers in any order. So a search is a function of
//! its settings and its answers. An undo, a resumed journal and a refined prior all just give the
//! same answers to a new search.

use super::search::Search;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::search::prior::Density;
use crate::search::query::{Answer, Reply};
use crate::tree::Vertex;

pub enum Response {
    Answer(Answer<Vertex>),
    /// The answer at a given vertex, which need not be the pending query. For example, it may be
    /// another query of the same [plan](Search::plan).
    Reply(Reply),
    /// More has become known about the vertices. These factors on the prior replace
    /// `Setup::factors`.
    Reweigh(Density),
    Undo,
    Quit,
}

/// Whoever answers the queries.
pub trait Respondent<'t> {
    fn respond(&mut self, search: &Search<'t>, vertex: Vertex) -> Result<Response>;

    /// Called when the search has refused an answer. If this returns `Ok`, the query is asked
    /// again.
    fn refused(&mut self, error: Error) -> Result<()> {
        Err(error)
    }
}

/// Where answers are kept. `()` keeps none.
pub trait AnswerLog {
    /// Called after the search has taken an answer.
    fn add(&mut self, _: &Search<'_>) -> Result<()> {
        Ok(())
    }

    /// Called before the search takes back its last answer.
    fn take_back(&mut self, _: &Search<'_>) -> Result<()> {
        Ok(())
    }
}

impl AnswerLog for () {}

impl<'t> Search<'t> {
    /// Asks `respondent` until the search is over, the respondent quits, or it has responded
    /// `turns` times.
    pub(crate) fn drive(
        &mut self,
        respondent: &mut impl Respondent<'t>,
        log: &mut impl AnswerLog,
        turns: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        for _ in 0..turns {
            let Some(vertex) = self.pending() else { break };
            check_cancelled(progress)?;
            let response = respondent.respond(self, vertex);
            // Cancellation is checked again before the response is used. The signal that cancels
            // the work may also have reached the respondent, and changed its answer.
            let mut take = |search: &mut Self, reply| match search.take(&[reply]) {
                Ok(()) => search.keep(log),
                Err(error) => respondent.refused(error),
            };
            match check_cancelled(progress).and(response)? {
                Response::Quit => break,
                Response::Answer(answer) => take(self, (vertex, answer))?,
                Response::Reply(reply) => take(self, reply)?,
                Response::Undo => {
                    log.take_back(self)?;
                    self.undo();
                }
                Response::Reweigh(factors) => self.reweigh(factors)?,
            }
            if self.is_watching
                && self.pending().is_some()
                && let Some(warning) = self.misfit()
            {
                progress.notice(&warning);
                self.is_watching = false;
            }
        }
        Ok(())
    }

    /// Adds the last answer to the log. If that fails, the search takes the answer back.
    pub(crate) fn keep(&mut self, log: &mut impl AnswerLog) -> Result<()> {
        log.add(self).inspect_err(|_| _ = self.undo())
    }
}
