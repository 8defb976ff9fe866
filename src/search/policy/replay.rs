//! Runs a strategy for the paper's oracle one query at a time. To find the next query, the strategy
//! is run from the start against the answers so far, which takes microseconds.

use super::interface::{Policy, State};
use crate::search::belief::Posterior;
use crate::search::prior::{Profile, Weights};
use crate::search::query::{Answer, Reply};
use crate::search::settings::model::Model;
use crate::search::settings::strategy::Strategy;
use crate::search::strategies::label::Label;
use crate::search::strategies::oracle::{DirectionOracle, StoppedAt};
use crate::search::strategies::{Plain, minimax, weighted};
use crate::store::Tables;
use crate::tree::Vertex;

pub struct Replay<'t> {
    tables: Tables<'t>,
    label: Label,
    start: Vertex,
    profile: Profile,
    prepared: Prepared,
}

/// What a strategy works out once, and not for each query.
enum Prepared {
    Nothing,
    /// The starting weights, if `weighted` starts from several guesses and not one prediction.
    Weights(Weights),
    Minimax(minimax::Plan),
}

impl<'t> Replay<'t> {
    pub fn new(tables: Tables<'t>, model: &Model, label: Label, start: Vertex) -> Self {
        let (profile, parameters) = (model.profile().clone(), label.parameters);
        let prepared = match (label.strategy, &model.prior) {
            (Strategy::Weighted, Some(prior)) => Prepared::Weights(weighted::first_weights(
                &tables.shape,
                &profile,
                &prior.shares,
                parameters,
            )),
            (Strategy::Minimax, _) => {
                let mut plan = minimax::Plan::default();
                plan.prepare(&tables, parameters, start);
                Prepared::Minimax(plan)
            }
            _ => Prepared::Nothing,
        };
        Self { tables, label, start, profile, prepared }
    }

    /// For `minimax`, the `c` of its guarantee.
    pub fn constant(&self) -> Option<u32> {
        if let Prepared::Minimax(plan) = &self.prepared { Some(plan.constant) } else { None }
    }

    /// The query that follows these answers.
    pub fn after(&self, replies: &[Reply]) -> Vertex {
        // `trace` just asks the last answer, so a long walk need not be replayed for each query.
        if let (Strategy::Trace, Some(&(_, Answer::Toward(next)))) =
            (self.label.strategy, replies.last())
        {
            return next;
        }
        let oracle = &mut Recorded { replies, used: vec![false; replies.len()] };
        let Err(stop) = match &self.prepared {
            Prepared::Weights(prior) => weighted::halve(&self.tables.shape, prior, oracle),
            Prepared::Minimax(plan) => plan.search(&self.tables, oracle),
            Prepared::Nothing => {
                Plain::new(self.tables, &self.profile).run_tuned(self.label, self.start, oracle)
            }
        };
        stop.at
    }
}

impl Policy for Replay<'_> {
    fn next_query(&self, state: &State<'_>, _: &Posterior) -> Option<Vertex> {
        Some(self.after(&state.replies))
    }
}

/// An oracle that repeats the recorded answers. It stops the strategy at the first vertex that has
/// no answer yet, or is the target. Each answer is given once, so a vertex that the strategy asks
/// twice is a query twice.
struct Recorded<'a> {
    replies: &'a [Reply],
    used: Vec<bool>,
}

impl DirectionOracle for Recorded<'_> {
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt> {
        let mut all = self.replies.iter().zip(&mut self.used);
        match all.find(|(reply, is_used)| reply.0 == vertex && !**is_used) {
            Some((&(_, Answer::Toward(next)), is_used)) if next != vertex => {
                *is_used = true;
                Ok(next)
            }
            _ => Err(StoppedAt { at: vertex }),
        }
    }
}
