//! Runs a strategy for the paper's oracle one query at a time. To find the next query, the strategy
//! is run from the start against the answers so far, which takes microseconds.

use super::interface::{Policy, State};
use crate::search::belief::Posterior;
use crate::search::prior::{Profile, Weights, blur};
use crate::search::query::{Answer, Reply};
use crate::search::settings::model::Model;
use crate::search::settings::strategy::Strategy;
use crate::search::strategies::oracle::{DirectionOracle, StoppedAt};
use crate::search::strategies::{Plain, weighted};
use crate::store::Tables;
use crate::tree::Vertex;

pub struct Replay<'t> {
    tables: Tables<'t>,
    strategy: Strategy,
    start: Vertex,
    profile: Profile,
    /// The starting weights, if `weighted` starts from several guesses and not one prediction.
    prior: Option<Weights>,
}

impl<'t> Replay<'t> {
    pub fn new(tables: Tables<'t>, model: &Model, strategy: Strategy, start: Vertex) -> Self {
        let profile = model.profile().clone();
        let prior = model.prior.as_ref().map(|prior| blur(&tables.shape, &profile, &prior.shares));
        Self { tables, strategy, start, profile, prior }
    }
}

impl Policy for Replay<'_> {
    fn next_query(&self, state: &State<'_>, _: &Posterior) -> Option<Vertex> {
        let oracle = &mut Recorded(&state.replies);
        let Err(stop) = match (&self.prior, self.strategy, state.replies.last()) {
            // `trace` just asks the last answer, so a long walk need not be replayed for each
            // query.
            (_, Strategy::Trace, Some(&(_, Answer::Toward(next)))) => return Some(next),
            (Some(prior), ..) => weighted::halve(&self.tables.shape, prior, oracle),
            _ => Plain::new(self.tables, &self.profile).run(self.strategy, self.start, oracle),
        };
        Some(stop.at)
    }
}

/// An oracle that repeats the recorded answers. It stops the strategy at the first vertex that has
/// no answer yet, or is the target.
struct Recorded<'a>(&'a [Reply]);

impl DirectionOracle for Recorded<'_> {
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt> {
        match self.0.iter().find(|reply| reply.0 == vertex) {
            Some(&(_, Answer::Toward(next))) if next != vertex => Ok(next),
            _ => Err(StoppedAt { at: vertex }),
        }
    }
}
