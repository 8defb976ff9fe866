//! A strategy for the paper's oracle, a step at a time.
//!
//! It holds nothing but the answers. The next query is found by running the strategy from the start
//! against them, which takes microseconds.

use super::candidates::Candidates;
use super::model::Model;
use super::oracle::Replay;
use super::searcher::Searcher;
use super::strategy::Strategy;
use super::trace;
use super::weighted::{self, Weights};
use crate::store::Tables;
use crate::tree::{Shape, Vertex};

#[derive(Clone)]
enum Plan {
    Predicted(Strategy, Vertex),
    Prior(Weights),
}

#[derive(Clone)]
pub struct Replayed {
    plan: Plan,
    answers: Vec<(Vertex, Vertex)>,
    pub candidates: Candidates,
}

impl Replayed {
    pub fn new(
        shape: &Shape<'_>,
        model: &Model,
        strategy: Strategy,
        prediction: Option<Vertex>,
    ) -> Self {
        let plan = match &model.prior {
            Some(prior) => Plan::Prior(weighted::blur(shape, model.profile(), &prior.shares)),
            None => Plan::Predicted(strategy, prediction.unwrap_or(Vertex::ROOT)),
        };
        Self { plan, answers: Vec::new(), candidates: Candidates::default() }
    }

    /// The vertex that has answered that it is the target.
    pub fn found(&self) -> Option<Vertex> {
        self.answers.last().filter(|(vertex, answer)| vertex == answer).map(|last| last.0)
    }

    pub fn next_query(&self, tables: Tables<'_>, model: &Model) -> Vertex {
        let Err(stop) = match (&self.plan, self.answers.last()) {
            // A walk has no memory, so a long one need not be retraced at every step.
            (Plan::Predicted(Strategy::Trace, _), Some(&(_, answer))) => {
                trace::search(answer, &mut Replay(&[]))
            }
            (&Plan::Predicted(strategy, prediction), _) => {
                Searcher::new(tables, model).run(strategy, prediction, &mut Replay(&self.answers))
            }
            (Plan::Prior(weights), _) => {
                weighted::halve(&tables.shape, weights, &mut Replay(&self.answers))
            }
        };
        stop.at
    }

    /// Whether some candidate fits this answer.
    pub fn admits(&self, shape: &Shape<'_>, vertex: Vertex, answer: Vertex) -> bool {
        match self.candidates.implied_answer(shape, vertex) {
            Some(implied) => answer == implied,
            None => self.candidates.contains(shape, answer),
        }
    }

    /// Takes the answer to the next query, which it must admit.
    pub fn tell(&mut self, shape: &Shape<'_>, vertex: Vertex, answer: Vertex) {
        if answer != vertex && self.candidates.contains(shape, vertex) {
            self.candidates.narrow(shape, vertex, answer);
        }
        self.answers.push((vertex, answer));
    }
}
