//! An oracle that knows the target, but errs and skips as a real one might.

use super::answer::{Answer, Question};
use super::chance::{Chance, ErrorRate};
use super::model::Model;
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::tree::{Shape, Vertex};

/// How a simulated oracle falls short.
#[derive(Clone, Copy, Default)]
pub struct Faults {
    /// How often it is wrong, if that is not the rate that the search is told.
    pub error_rate: Option<f64>,
    /// The share of the vertices that it cannot test. They are drawn anew for each search.
    pub skip_rate: Option<f64>,
}

impl Faults {
    /// Fails if they are out of range or the search could not survive them.
    pub fn check(self, model: &Model) -> Result<()> {
        model.check()?;
        // An oracle that is wrong either way half of the time tells nothing, and no search would
        // end.
        let is_one_sided = model.error_rate == Some(ErrorRate::OneSided);
        let kind = if is_one_sided { Chance::TrueErrorRate } else { Chance::ErrorRate };
        self.error_rate.map(|rate| kind.check(rate)).transpose()?;
        self.skip_rate.map(|rate| Chance::SkipRate.check(rate)).transpose()?;
        if self.wrong_share(model) > 0.0 && !model.is_noisy() {
            return Err(Error::Invalid(
                "a search can only be given wrong answers if it allows for them; give it an error \
                 rate above 0, or `learn`"
                    .into(),
            ));
        }
        Ok(())
    }

    /// What is allowed, but may not be what was meant.
    pub fn doubt(self, model: &Model) -> Option<&'static str> {
        (matches!(model.error_rate, Some(ErrorRate::Learn | ErrorRate::OneSided))
            && self.error_rate.is_none())
        .then_some(
            "the error rate is to be learned, but no simulated answer is wrong; give a true error \
             rate for that (--true-error-rate, or `true_error_rate` in a config)",
        )
    }

    pub fn wrong_share(self, model: &Model) -> f64 {
        match (self.error_rate, model.error_rate) {
            (Some(rate), _) | (None, Some(ErrorRate::Known(rate))) => rate,
            _ => 0.0,
        }
    }

    /// Whether the answers depend on a seed.
    pub fn are_random(self, model: &Model) -> bool {
        self.wrong_share(model) > 0.0 || self.skip_rate.is_some_and(|rate| rate > 0.0)
    }
}

pub struct Simulated<'a> {
    shape: Shape<'a>,
    question: Question,
    target: Vertex,
    wrong_share: f64,
    /// It never says yes wrongly.
    is_one_sided: bool,
    skip_rate: f64,
    /// With the number of a query or a vertex, it names a random stream. So an answer does not
    /// depend on those before it, and a resumed search gets the same ones.
    key: u64,
}

impl<'a> Simulated<'a> {
    /// `stream` is different for each search.
    pub fn new(
        shape: Shape<'a>,
        model: &Model,
        faults: Faults,
        target: Vertex,
        stream: [u64; 3],
    ) -> Self {
        Self {
            shape,
            question: model.question,
            target,
            wrong_share: faults.wrong_share(model),
            is_one_sided: model.error_rate == Some(ErrorRate::OneSided),
            skip_rate: faults.skip_rate.unwrap_or(0.0),
            key: twox_hash::XxHash3_64::oneshot(bytemuck::bytes_of(&stream)),
        }
    }

    /// The answer to the query that follows `asked` others.
    pub fn answer(&self, vertex: Vertex, asked: usize) -> Answer<Vertex> {
        if self.skip_rate > 0.0
            && Random::new([self.key, vertex.0.into(), 1]).unit() < self.skip_rate
        {
            return Answer::Skip;
        }
        let mut random = Random::new([self.key, asked as u64, 0]);
        let is_wrong = random.unit() < self.wrong_share;
        if self.question == Question::Under {
            let truth = self.shape.is_under(self.target, vertex);
            return Answer::under(if truth { !is_wrong } else { is_wrong && !self.is_one_sided });
        }
        let truth = self.shape.toward(vertex, self.target);
        let others =
            || self.shape.neighbours(vertex).chain([vertex]).filter(|&other| other != truth);
        let mut wrong = || others().nth(random.below(others().count().max(1) as u64) as usize);
        Answer::Toward(is_wrong.then(&mut wrong).flatten().unwrap_or(truth))
    }
}
