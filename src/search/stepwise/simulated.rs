//! An oracle that knows the target, but errs and skips as a real one might.

use super::driver::{Respondent, Response};
use super::search::Search;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::search::query::Answer;
use crate::tree::Vertex;

pub struct Simulated {
    target: Vertex,
    /// Together with the number of a query or a vertex, this seeds a random stream. So an answer
    /// does not depend on earlier draws, and a resumed search gets the same answers.
    key: u64,
}

impl Simulated {
    /// `stream` seeds the errors and skips, and should differ for each search.
    pub fn new(target: Vertex, stream: [u64; 3]) -> Self {
        Self { target, key: twox_hash::XxHash3_64::oneshot(bytemuck::bytes_of(&stream)) }
    }
}

impl Respondent<'_> for Simulated {
    fn respond(&mut self, search: &Search<'_>, vertex: Vertex) -> Result<Response> {
        let (model, state) = (&search.setup().model, &search.state);
        let is_skipped = |rate| Random::new([self.key, vertex.0.into(), 1]).unit() < rate;
        if model.faults.skip_rate.is_some_and(is_skipped) {
            return Ok(Response::Answer(Answer::Skip));
        }
        let truth = state.space.truth(vertex, self.target);
        let mut random = Random::new([self.key, state.replies.len() as u64, 0]);
        let is_wrong = random.unit() < model.true_error_rates()[usize::from(truth == Answer::No)];
        let mut others = if is_wrong { state.space.answers(vertex) } else { Vec::new() };
        others.retain(|&other| other != truth);
        let wrong = others.get(random.below(others.len().max(1) as u64) as usize);
        Ok(Response::Answer(*wrong.unwrap_or(&truth)))
    }
}
