//! All that a search assumes about its oracle and its target, but for the prediction.

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::answer::Question;
use super::chance::ErrorRate;
use super::costs::Costs;
use super::needs::Need;
use super::prior::{Density, Guesses, History};
use super::weighted::Profile;
use crate::base::error::{Error, Result};
use crate::store::{Tree, no_root};
use crate::tree::{Shape, Vertex};

/// The confidence at which a search with an error rate stops, unless another is given.
const CONFIDENCE: f64 = 0.99;

/// Its tables belong to one tree.
#[derive(Clone, Default)]
pub struct Model {
    pub question: Question,
    pub error_rate: Option<ErrorRate>,
    pub confidence: Option<f64>,
    pub costs: Option<Arc<Costs>>,
    pub history: Option<Arc<History>>,
    pub prior: Option<Arc<Guesses>>,
    pub profile: Option<Profile>,
}

impl Model {
    pub fn profile(&self) -> &Profile {
        self.profile.as_ref().unwrap_or(Profile::standard())
    }

    pub fn is_noisy(&self) -> bool {
        self.error_rate.is_some_and(|rate| rate != ErrorRate::Known(0.0))
    }

    /// The probability at which a search stops. Without one, it goes on until it is certain.
    pub fn threshold(&self) -> Option<f64> {
        self.confidence.or(self.is_noisy().then_some(CONFIDENCE))
    }

    pub fn cost(&self, vertex: Vertex) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs.of(vertex))
    }

    /// What this asks of a strategy.
    pub fn needs(&self) -> Vec<Need> {
        Need::those([
            (self.question == Question::Under, Need::Under),
            (self.error_rate.is_some(), Need::ErrorRate),
            (self.confidence.is_some(), Need::Confidence),
            (self.costs.as_ref().is_some_and(|costs| costs.bars_some), Need::Bars),
            (self.costs.is_some(), Need::Costs),
            (self.history.is_some(), Need::History),
            (self.prior.is_some(), Need::Prior),
            (self.profile.is_some(), Need::Profile),
        ])
    }

    /// Fails if the settings do not go together.
    pub fn check(&self) -> Result<()> {
        if self.error_rate == Some(ErrorRate::OneSided) && self.question != Question::Under {
            return Err(Error::Invalid(
                "a one-sided error rate is for yes/no questions (--question under, --test)".into(),
            ));
        }
        Ok(())
    }

    /// Also fails if the question cannot be asked of this tree.
    pub fn check_tree(&self, tree: &Tree) -> Result<()> {
        self.check()?;
        if self.question == Question::Under && !tree.is_rooted() { Err(no_root()) } else { Ok(()) }
    }

    /// What `bayes` believes before its first query.
    pub fn belief(&self, shape: &Shape<'_>, prediction: Option<Vertex>) -> Density {
        let around = |guesses: &[(Vertex, f64)]| match &self.history {
            Some(history) => history.around(shape, self.profile.as_ref(), guesses),
            None => Density::blurred(shape, self.profile(), guesses),
        };
        match (prediction.map(|prediction| around(&[(prediction, 1.0)])), &self.prior) {
            (Some(near), None) => near,
            (Some(near), Some(prior)) => near.combine(shape, prior.density(shape), |a, b| a * b),
            (None, Some(prior)) if self.history.is_some() || self.profile.is_some() => {
                around(&prior.shares)
            }
            (None, Some(prior)) => prior.density(shape).clone(),
            (None, None) => match &self.history {
                Some(history) => history.targets(shape),
                None => Density::even(shape, 1.0),
            },
        }
    }

    /// The settings that are given, with a hash for each table. Stored work is keyed by these.
    pub fn describe(&self) -> Map<String, Value> {
        let hash = |fingerprint: u64| json!(format!("{fingerprint:016x}"));
        let settings = [
            ("prior", self.prior.as_ref().map(|prior| hash(prior.fingerprint))),
            ("profile", self.profile.as_ref().map(|profile| hash(profile.fingerprint()))),
            ("question", (self.question == Question::Under).then(|| json!(self.question))),
            (
                "error_rate",
                self.error_rate.map(|rate| match rate {
                    ErrorRate::Known(rate) => json!(rate),
                    _ => json!(rate.to_string()),
                }),
            ),
            ("confidence", self.confidence.map(|confidence| json!(confidence))),
            ("costs", self.costs.as_ref().map(|costs| hash(costs.fingerprint))),
            ("history", self.history.as_ref().map(|history| hash(history.fingerprint))),
        ];
        settings.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }
}
